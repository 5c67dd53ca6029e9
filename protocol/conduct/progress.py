"""Where a round stands: its step, how many more communities it needs, whom to nudge, and what a steward can do."""

from collections.abc import Iterable
from dataclasses import dataclass

from protocol.conduct.participant import Participant
from protocol.conduct.waiting import absentees, awaited_children, wait_for_joins
from protocol.ledger.envelope import authors
from protocol.ledger.keys import fingerprint
from protocol.rounds.attempts import Attempt, Frozen, Succession, shortfall
from protocol.words.facts import Fact
from protocol.words.findings import Date, Finding, Names, Quote, Span, found, name, with_names_quoted
from protocol.words.kinds import Action, Kind
from protocol.words.layers import Layer


@dataclass(frozen=True)
class Step:
    """`phase` is join, freeze, ready, lock or reveal; or stopped, if nothing will happen unless a steward acts."""

    phase: str
    awaited: Names
    needed: int
    advice: Finding


@dataclass(frozen=True)
class Progress:
    attempt: Attempt
    convenor: str
    step: Step


def round_progress(node: Participant, succession: Succession | None = None) -> Progress | None:
    """Of the given round, or of the open one that has most support."""

    def standing(one: Succession) -> tuple[bool, bool, bool, int]:
        leading = node.patience.leading(one)
        is_ours = bool(leading and (leading.convenor in node.graph or node.key in one.steps))
        return is_ours, one.is_fresh, bool(one.freezes), node.archive.logs.index[one.attempts[-1].id]

    is_asked = succession is not None
    succession = succession or max(node.history.open_successions(), key=standing, default=None)
    if succession is None:
        return None
    leading = node.patience.leading(succession)
    attempt = leading or succession.highest
    if not (is_asked or _concerns(node, attempt, is_live=leading is not None)):
        return None
    if leading is None:
        step = _stopped(node, attempt)
    elif frozen := succession.decided or leading.frozen:
        step = _after_freeze(node, frozen)
    else:
        step = _before_freeze(node, leading)
    return Progress(attempt, _named(node, [attempt.convenor])[0], step)


def _concerns(node: Participant, attempt: Attempt, *, is_live: bool) -> bool:
    """Not another federation's round, nor an extra one that came to nothing while our term is running."""
    if len(attempt.graph.charters) == 1 and node.graph.edges:
        return False
    if attempt.convenor not in node.graph:
        return node.key in attempt.succession.base and bool(attempt.succession.follows or attempt.freezes)
    proposal, sitting = attempt.proposal, node.history.sitting_draw(node.key)
    is_extra = proposal.early or proposal.mid_term
    return is_live or not (is_extra and sitting and node.now < sitting.ends)


def _named(node: Participant, keys: Iterable[bytes]) -> Names:
    keys = list(keys)
    return node.graph.named(keys) if all(key in node.graph for key in keys) else node.archive.links.named(keys)


def _stopped(node: Participant, attempt: Attempt) -> Step:
    who = _named(node, [attempt.convenor])
    if fault := node.history.faults().get(attempt.convenor):
        return Step("stopped", who, 0, found(Kind.CONVENOR_AT_FAULT, Action.DROP_CONVENOR, who=who, fault=fault))
    for cancel in attempt.cancels[:1]:
        if not cancel.body.reason:
            return Step("stopped", Names(), 0, found(Fact.CALLED_OFF))
        if cancel.author == node.key:
            stored = found(Kind.OWN_REASON, reason=with_names_quoted(cancel.body.reason, attempt.graph.names.values()))
            return Step("stopped", Names(), 0, node.convenor.obstacles.get(attempt, stored))
        return Step("stopped", Names(), 0, found(Fact.CALLED_OFF_SAYING, reason=Quote(cancel.body.reason)))
    return Step("join", who, 0, found(Kind.AWAITS_RETRY, who=who))


def _before_freeze(node: Participant, attempt: Attempt) -> Step:
    succession, joined = attempt.succession, authors(attempt.joins)
    electorates, absent = attempt.electorates_now, absentees(node, attempt, joined)
    needed = shortfall(joined, electorates)
    drawing = awaited_children(node, attempt) if node.archive.circle and not succession.locks else {}
    if drawing and not _is_asking(node, attempt):
        who, head = _named(node, drawing), _named(node, [attempt.convenor])
        date = Date(max(drawing.values()), max(drawing.values()) - attempt.record.clock)
        return Step("join", who, needed, found(Layer.AWAITS_OFFERS, Action.NUDGE, who=who, head=head, date=date))
    if needed:
        awaited = _named(node, absent | _short_of(joined, electorates))
        action = Action.APPROVE_THERE if _is_asking(node, attempt) else _way_on(attempt, joined)
        return Step("join", awaited, needed, found(Kind.AWAITS_JOINS, action, who=awaited, needed=needed))
    if unlisted := _named(node, (key for key in absent if not (node.archive.circle or node.archive.rosters.last(key)))):
        return Step("join", unlisted, 0, found(Kind.AWAITS_ROSTERS, who=unlisted))
    convenor = _named(node, [attempt.convenor])
    if absent and not succession.locks:
        action = Action.APPROVE_THERE if _is_asking(node, attempt) else Action.NUDGE
        values = {"who": _named(node, absent), "convenor": convenor, "wait": Span(wait_for_joins(attempt))}
        return Step("join", _named(node, absent), 0, found(Kind.AWAITS_LAST_JOINS, action, **values))
    return Step("freeze", convenor, 0, found(Kind.AWAITS_FREEZE, who=convenor))


def _after_freeze(node: Participant, frozen: Frozen) -> Step:
    draw = frozen.draw
    if frozen.is_decided and draw.lender:
        said = node.archive.heads.said.get(node.key, {}).get(draw.lender)
        lender = name(said.body.name if said else fingerprint(draw.lender))
        return Step("reveal", lender, 1, found(Layer.AWAITS_TOSS, who=lender))
    if frozen.is_decided:
        revealed = authors(filter(draw.is_true_reveal, draw.reveals))
        awaited, needed = _named(node, set(draw.keyholders) - revealed), max(1, draw.threshold - len(revealed))
        advice = found(Kind.AWAITS_REVEALS, Action.NUDGE_OR_FRESH, who=awaited, needed=needed)
        return Step("reveal", awaited, needed, advice)
    is_locking = bool(frozen.locks) or frozen.is_quorum(frozen.readies)
    signed = authors(frozen.locks if is_locking else frozen.readies)
    awaited, needed = _named(node, _short_of(signed, frozen.electorates)), shortfall(signed, frozen.electorates)
    kind = Kind.AWAITS_LOCKS if is_locking else Kind.AWAITS_READIES
    advice = found(kind, Action.NUDGE_OR_FRESH, who=awaited, needed=needed)
    return Step("lock" if is_locking else "ready", awaited, needed, advice)


def _short_of(signed: set[bytes], electorates: Iterable[frozenset[bytes]]) -> set[bytes]:
    return {key for voters in electorates if shortfall(signed, [voters]) for key in voters - signed}


def _way_on(attempt: Attempt, joined: set[bytes]) -> Action:
    """Dropping a community takes it out of a first draw, but never out of the base of a later one."""
    is_bound = attempt.succession.follows or attempt.succession.freezes
    return Action.NUDGE_OR_FRESH if is_bound and shortfall(joined, [attempt.succession.base]) else Action.NUDGE_OR_DROP


def _is_asking(node: Participant, attempt: Attempt) -> bool:
    """As far as others can tell, some communities will not join without their stewards' word."""
    proposal, follows, graph = attempt.proposal, attempt.succession.follows, attempt.graph
    if proposal.fresh or (node.now < follows.ends if follows else proposal.early):
        return True

    def asks(key: bytes) -> bool:
        path = node.history.moves.path(key)
        is_moved = path.last is not follows and node.history.moves.is_tied(path, graph, follows)
        is_changed = is_moved or proposal.term_seconds < node.history.agreed_seconds(key)
        return graph.charter(key).asks_first or (is_changed and not proposal.mid_term)

    return any(map(asks, graph.communities - authors(attempt.joins) - authors(attempt.succession.approvals)))
