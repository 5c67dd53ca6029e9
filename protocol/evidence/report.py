"""A draw in plain words: what was checked, and what a careful reader should know about it."""

from collections.abc import Iterator

from protocol.evidence.export import attempts_leading_to
from protocol.ledger.keys import fingerprint
from protocol.ledger.ledger import Ledger
from protocol.rounds.attempts import Attempt, authors
from protocol.terms.outcome import Draw
from protocol.terms.sitting import Sitting
from protocol.words.phrases import counted, day, listed


def checks_made(ledger: Ledger, sitting: Sitting) -> list[str]:
    frozen, logs = sitting.main.frozen, ledger.logs
    rosters = sum(len(root.frozen.rosters) for root in sitting.roots)
    people = sum(sum(root.plan.federation.sizes) for root in sitting.roots)
    methods = "+".join(dict.fromkeys(draw.plan.method for draw in sitting.draws))
    confirmed = sum(key in draw.confirmed_by() for key, draw in sitting.drawn_in.items())
    return [
        f"Signatures: all {len(logs.journal):,} entries, from {counted(len(logs.by_author), 'node')}, are signed "
        "and follow one another without a gap. Both ends signed every edge.",
        *(_round(ledger, draw) for draw in sorted(sitting.draws, key=lambda draw: draw is not sitting.main)),
        f"Rosters: {counted(rosters, 'roster')} with {counted(people, 'person', 'people')} in all, and the plan, "
        "were frozen before the seed existed.",
        f"Seed: it comes from the secrets of {counted(len(frozen.keyholders), 'community', 'communities')}, each "
        "pledged before the freeze, and the revealed shares match the pledges.",
        f"Assemblies: all {len(sitting.drawn_in)} were drawn again from the seed, by the method "
        f"{methods}, and {confirmed} of the nodes signed the same result.",
        f"Vacancies: {len(sitting.vacancies) or 'none'} declared when the record was exported.",
    ]


def _round(ledger: Ledger, draw: Draw) -> str:
    frozen, convenor = draw.frozen, draw.frozen.attempt.convenor
    return (
        f"Round: term {frozen.term} was convened by {frozen.graph.names[convenor]}, whose key is "
        f"{fingerprint(convenor)}, on about {day(frozen.began)}. It took "
        f"{counted(len(attempts_leading_to(ledger, frozen)), 'attempt')}, and drew "
        f"{listed(frozen.graph.named(draw.drawn))} with the seed {draw.seed.hex()[:16]}..."
    )


def cautions(ledger: Ledger, sitting: Sitting) -> list[str]:
    notes: list[str] = []
    for draw in sitting.draws:
        title = f"In the draw convened by {draw.graph.names[draw.frozen.attempt.convenor]}: "
        notes += (title * (len(sitting.draws) > 1) + note for note in _about_round(ledger, draw))
    false_shares = authors(
        one for draw in sitting.draws for one in draw.frozen.reveals if not draw.frozen.is_true_reveal(one)
    )
    faults = (
        dict.fromkeys(false_shares, "revealed a false share, which was left out") | sitting.faults() | ledger.faults
    )
    notes += sorted(f"{sitting.names[key]} {fault}." for key, fault in faults.items() if key in sitting.names)
    seated = sitting.assemblies()
    for key, draw in sitting.drawn_in.items():
        if empty := draw.seats(key) - len(seated[key]):
            notes.append(f"{sitting.names[key]} has {counted(empty, 'empty seat')}: nobody is left to fill in.")
    if sitting.vacancies:
        notes += (
            f"After vacancies, {share.child} holds {counted(share.held, 'seat')} in {share.parent}, under its floor."
            for share in sitting.shares()
            if share.held < share.floor
        )
    return list(dict.fromkeys(notes))


def outcome(attempt: Attempt) -> str:
    frozen, names = attempt.frozen, attempt.graph.names
    if frozen and frozen.seed:
        return "Drawn."
    if frozen and frozen.readies and not frozen.is_doomed:
        spoken = frozen.ready_nodes if not frozen.suffices(frozen.ready_nodes) else authors(frozen.reveals)
        silent = listed(attempt.graph.named(set(frozen.keyholders) - spoken)) or "a keyholder"
        return f"Unfinished, for want of word from {silent}, who may have seen its result."
    first = attempt.withdrawals[:1] if frozen or not attempt.cancels else []
    left = [f"{names[one.author]} withdrew, as {one.body.reason.rstrip('.')}." for one in first]
    return " ".join([*left, *(cancel.body.reason for cancel in attempt.cancels[:1])]) or "Not finished."


def _about_round(ledger: Ledger, draw: Draw) -> Iterator[str]:
    frozen, graph = draw.frozen, draw.graph
    for attempt in attempts_leading_to(ledger, frozen):
        if attempt is not frozen.attempt:
            title = f"Attempt {attempt.proposal.attempt} at term {attempt.proposal.term}"
            yield f"{title}, by {attempt.graph.names[attempt.convenor]}: {outcome(attempt)}"
    if draw.bases:
        newcomer = graph.names[frozen.attempt.convenor]
        yield f"{newcomer} began in mid-term, and drew from its children's sitting assemblies."
    approvers = graph.named(key for key, join in frozen.joins.items() if join.body.approved)
    if frozen.attempt.proposal.early and (approvers or len(graph.charters) == 1):
        yield f"Term {frozen.term} was drawn early, with the approval of {listed(approvers) or 'its steward'}."
    elif approvers:
        yield f"Joined by their stewards' approval, and not by themselves: {listed(approvers)}."
    if absent := graph.named(set(graph.communities) - frozen.joins.keys()):
        yield f"Absent or not approving, and drawn from their last signed roster: {listed(absent)}."
    if unmatched := draw.electorate.unmatched:
        yield f"Not matched against the other rosters: {listed(unmatched)}. Anyone also on another counts twice."
    if differing := draw.electorate.census.differently_named:
        yield (
            f"{counted(differing, 'address is', 'addresses are')} on several rosters under different names, and "
            "each counts as one person. If two people share one, list both on one roster to tell them apart."
        )
    if len(frozen.keyholders) == 1:
        yield "Only one community held the dice, so the seed rests on the honesty of its steward."
    elif len(frozen.keyholders) == 2:
        yield "With only two communities, either could have stopped the round after a look; the record would show it."
