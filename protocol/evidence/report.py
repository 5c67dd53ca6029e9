"""What was checked in a term's draws, and what a careful reader should know about them."""

from collections.abc import Iterator, Sequence

from protocol.evidence.caveats import caveats
from protocol.format1 import story
from protocol.format1.attempts import OldDraw
from protocol.ledger.envelope import authors
from protocol.ledger.keys import fingerprint
from protocol.rounds.attempts import DealtDraw
from protocol.terms.archive import Archive
from protocol.terms.outcome import Outcome
from protocol.terms.sitting import Sitting
from protocol.words.facts import Fact
from protocol.words.findings import Date, Finding, Span, found, name
from protocol.words.layers import Layer


def checks_made(records: Sequence[tuple[Archive, Sitting]]) -> Iterator[Finding]:
    """The signatures of records that reach back alike are counted together."""
    by_opening: dict[int | None, list[Archive]] = {}
    for archive, sitting in records:
        draws = (one for outcome in sitting.outcomes for one in outcome.draw.lineage())
        term = next(one.term for one in draws if one.follows is archive.bygone) if archive.bygone else None
        by_opening.setdefault(term, []).append(archive)
    for term, archives in by_opening.items():
        entries = sum(len(one.logs.journal) for one in archives)
        nodes = len({key for one in archives for key in one.logs.by_author})
        kind = Fact.CHECKED_SIGNATURES if term is None else Fact.CHECKED_SINCE
        yield found(kind, entries=entries, nodes=nodes, term=term)
    for record in records:
        yield from _checks_of_draws(*record)


def _checks_of_draws(archive: Archive, sitting: Sitting) -> Iterator[Finding]:
    draw = sitting.main.draw
    yield from (_round(archive, one) for one in sorted(sitting.outcomes, key=lambda one: one is not sitting.main))
    people = sum(sum(one.plan.federation.sizes) for one in sitting.roots or sitting.circles)
    if draw.head:
        yield found(Layer.CHECKED_OFFERS, count=len(draw.offers), people=people)
    else:
        yield found(Fact.CHECKED_ROSTERS, rosters=sum(len(root.draw.rosters) for root in sitting.roots), people=people)
    if isinstance(draw, DealtDraw):
        base = draw.attempt.succession.base
        kind = Fact.CHECKED_SUCCESSOR if draw.follows else Fact.CHECKED_FIRST
        last = draw.follows.term if draw.follows else 0
        yield found(kind, last=last, locked=len(base & draw.backers.keys()), base=len(base))
        yield found(Fact.CHECKED_SEED, dealers=len(draw.dealings), holders=len(draw.keyholders))
    else:
        yield found(Fact.OLD_CHECKED_SEED, holders=len(draw.keyholders))
    methods = "+".join(dict.fromkeys(one.plan.method for one in sitting.outcomes))
    drawn = {key: one for key, one in sitting.drawn_in.items() if not sitting.is_offered(key)}
    confirmed = sum(key in one.confirmed_by() for key, one in drawn.items())
    yield found(Fact.CHECKED_ASSEMBLIES, count=len(drawn), method=methods, confirmed=confirmed)
    vacancies = len(sitting.vacancies) + len(sitting.passed_up())
    yield found(Fact.CHECKED_VACANCIES, count=vacancies) if vacancies else found(Fact.NO_VACANCIES)


def _round(archive: Archive, outcome: Outcome) -> Finding:
    draw = outcome.draw
    older = story.attempts_leading_to(archive.old_rounds, draw) if isinstance(draw, OldDraw) else []
    return found(
        Fact.CHECKED_ROUND,
        term=draw.term,
        who=draw.graph.named([draw.convenor]),
        key=fingerprint(draw.convenor),
        date=Date(draw.began),
        length=Span(draw.term_seconds),
        attempts=len(draw.attempt.succession.attempts if isinstance(draw, DealtDraw) else older),
        drawn=draw.graph.named([draw.head] if draw.head else outcome.drawn),
        seed=outcome.seed.hex()[:16],
    )


def cautions(archive: Archive, sitting: Sitting) -> Iterator[Finding]:
    for outcome in sitting.outcomes:
        who = name(sitting.name_in(outcome, outcome.draw.convenor))
        for note in _about_draw(archive, outcome):
            yield found(Fact.IN_DRAW, who=who, note=note) if len(sitting.outcomes) > 1 else note
    draws = [outcome.draw for outcome in sitting.outcomes]
    false_shares = authors(one for draw in draws for one in draw.reveals if not draw.is_true_reveal(one))
    faults = dict.fromkeys(false_shares, found(Fact.FALSE_SHARE)) | sitting.faults() | archive.faults
    names = {key: archive.links.named([key])[0] for draw in draws for key in draw.keyholders} | sitting.names
    for key in sorted(faults.keys() & names.keys(), key=names.__getitem__):
        yield found(Fact.AT_FAULT, who=name(names[key]), fault=faults[key])
    seated = sitting.assemblies()
    for key, outcome in sitting.drawn_in.items():
        if not sitting.is_offered(key) and (empty := outcome.seats(key) - len(seated[key])):
            yield found(Fact.EMPTY_SEATS, who=name(sitting.names[key]), count=empty)
    for share in sitting.shares() if sitting.main.changes or sitting.vacancies else ():
        if share.held < share.floor:
            yield found(Fact.UNDER_FLOOR, child=name(share.child), held=share.held, parent=name(share.parent))


def _about_draw(archive: Archive, outcome: Outcome) -> Iterator[Finding]:
    draw, graph, electorate = outcome.draw, outcome.graph, outcome.electorate
    if isinstance(draw, DealtDraw):
        yield from caveats(archive, draw, outcome)
    elif isinstance(draw, OldDraw):
        yield from story.caveats(archive.old_rounds, draw, electorate)
    if draw.bases:
        yield found(Fact.MID_TERM, who=graph.named([draw.convenor]))
    if electorate.unmatched:
        yield found(Fact.UNMATCHED, who=graph.named(electorate.unmatched))
    if doubtful := electorate.census.doubtful:
        yield found(Fact.DOUBTFUL, count=len(doubtful), merged=sum(merged for _, _, merged in doubtful))
    if draw.lender:
        yield found(Layer.LENT_DICE)
    elif len(draw.keyholders) <= 2:
        yield found(Fact.ONE_KEYHOLDER if len(draw.keyholders) == 1 else Fact.TWO_KEYHOLDERS)
