"""Whatever a convenor could choose in a draw, and that bears on anyone's chance, named for the reader of its result."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from protocol.evidence.circle_caveats import circle_caveats, slack
from protocol.ledger.envelope import Record, authors
from protocol.ledger.records import Accept, Admit, Charter, Freeze, Lock, Roster, Seat, Unlink
from protocol.rounds.attempts import Attempt, DealtDraw
from protocol.rounds.draw import Draw
from protocol.terms.archive import Archive
from protocol.terms.circle import CircleOutcome
from protocol.terms.outcome import Outcome
from protocol.words.facts import Fact
from protocol.words.findings import Date, Finding, Quote, Span, found
from protocol.words.phrases import DAY, HOUR

_SHORT_TERM_SECONDS = 28 * DAY
_LONGEST_ROUND_SECONDS = 14 * DAY


@dataclass
class _Elsewhere:
    """The draws outside this one's line that its nodes had sat on, or had signed for since, with who had."""

    sat: dict[Draw, set[bytes]]
    signed: dict[Draw, set[bytes]]


def fate(attempt: Attempt) -> Finding:
    succession, frozen = attempt.succession, attempt.frozen
    if frozen and frozen.draw.seed:
        return found(Fact.DRAWN if frozen.reveals else Fact.CARRIED)
    for cancel in attempt.cancels[:1]:
        reason = cancel.body.reason
        return found(Fact.CALLED_OFF_SAYING, reason=Quote(reason)) if reason else found(Fact.CALLED_OFF)
    if not attempt.joins and succession.opened:
        return found(Fact.NOT_TAKEN_UP)
    is_overtaken = succession.opened or any(one.joins and one.rank > attempt.rank for one in succession.attempts)
    return found(Fact.REPLACED if is_overtaken else Fact.NOT_FINISHED)


def caveats(archive: Archive, draw: DealtDraw, outcome: Outcome) -> Iterator[Finding]:
    for one in sorted(draw.attempt.succession.attempts, key=lambda one: one.rank):
        if one is not draw.attempt:
            who = archive.links.named([one.convenor])
            yield found(Fact.OTHER_ATTEMPT, attempt=one.number, term=one.proposal.term, who=who, fate=fate(one))
    elsewhere = _elsewhere(archive, draw)
    if not draw.bases:
        yield from _about_succession(archive, draw, elsewhere)
    yield from _about_dates(archive, draw, [draw.follows] if draw.follows else list(elsewhere.sat) * draw.is_fresh)
    yield from _about_graph(archive, draw)
    if isinstance(outcome, CircleOutcome):
        yield from circle_caveats(archive, draw, outcome)
    else:
        yield from _about_rosters(archive, draw)
    before = (one for one in outcome.vacancies if one.clock < draw.locked_at and _came_first(archive, one, draw))
    if draw.bases and (missed := [one for one in before if one.id not in draw.vacancies_before]):
        yield found(Fact.VACANCIES_LEFT_OUT, count=len(missed), who=archive.links.named(authors(missed)))
    if twins := {one.convenor for one in archive.rounds.draws.values() if _is_twin(one, draw)}:
        yield found(Fact.MID_TERM_TWIN, who=archive.links.named(twins))


def _is_twin(other: Draw, draw: Draw) -> bool:
    """Federations cost nothing to invent, and each gets a mid-term draw."""
    is_alike = other.convenor != draw.convenor and not set(other.bases).isdisjoint(draw.bases)
    return is_alike and 2 * len(draw.graph.communities & other.backers.keys()) >= len(draw.graph.communities)


def _about_succession(archive: Archive, draw: DealtDraw, elsewhere: _Elsewhere) -> Iterator[Finding]:
    if draw.is_fresh:
        yield found(Fact.FRESH, term=draw.term, who=archive.links.named(authors(draw.attempt.succession.approvals)))
        for old in elsewhere.sat:
            yield found(Fact.FRESH_REPLACED, term=old.term, seed=(old.seed or b"").hex()[:16], date=Date(old.began))
        for old in elsewhere.sat | elsewhere.signed:
            if left_out := old.graph.named(old.graph.communities - draw.graph.communities):
                yield found(Fact.FRESH_LEFT_OUT, term=old.term, who=left_out)
        for old, signers in elsewhere.signed.items():
            yield found(Fact.FRESH_AFTER_LOCK, term=old.term, who=archive.links.named(signers))
        if not elsewhere.signed:
            yield found(Fact.FRESH_NOTHING_LOCKED)
    else:
        for old, signers in (elsewhere.signed | elsewhere.sat).items():
            yield found(
                Fact.ELSEWHERE, term=old.term, who=archive.links.named(signers), by=old.graph.named([old.convenor])
            )
    for fresh in (one for one in (draw, draw.follows) if isinstance(one, DealtDraw) and one.is_fresh):
        replaced = elsewhere if fresh is draw else _elsewhere(archive, fresh)
        following = (one for one in archive.rounds.draws.values() if one.follows in replaced.sat)
        for rival in sorted({*following, *replaced.signed} - replaced.sat.keys(), key=lambda one: one.id):
            if rival.seed:
                yield found(Fact.RIVAL_OPENED, term=rival.term, seed=rival.seed.hex()[:16])


def _about_dates(archive: Archive, draw: DealtDraw, before: list[Draw]) -> Iterator[Finding]:
    proposal, succession = draw.attempt.proposal, draw.attempt.succession
    approvers = archive.links.named(authors(succession.approvals))
    cut_short = [old for old in before if draw.began < old.ends - slack(old.term_seconds)]
    for old in cut_short:
        yield found(Fact.BEGAN_EARLY, term=draw.term, last=old.term, ends=Date(old.ends, old.term_seconds))
    for old in (one for one in before if one not in cut_short):
        if (seated := old.took_effect) and draw.began < old.ends_if_seated_at(seated) - HOUR:
            yield found(Fact.SEATED_LATE, last=old.term, dated=Date(old.began), seated=Date(seated))
    if approvers and not draw.is_fresh:
        is_early = cut_short or (proposal.early and not before)
        yield found(Fact.EARLY, term=draw.term, who=approvers) if is_early else found(Fact.APPROVED, who=approvers)
    if any(draw.began - old.began < _SHORT_TERM_SECONDS for old in before):
        yield found(Fact.BEGAN_SOON, term=draw.term)
    if draw.follows and draw.term_seconds != draw.follows.term_seconds:
        yield found(Fact.LENGTH_CHANGED, now=Span(draw.term_seconds), before=Span(draw.follows.term_seconds))
    dated = draw.record, *draw.joins.values()
    if odd := [one for one in dated if abs(one.clock - draw.began) > _LONGEST_ROUND_SECONDS]:
        gap = max(abs(one.clock - draw.began) for one in odd) // DAY
        yield found(Fact.CLOCKS_DISAGREED, who=archive.links.named(authors(odd)), days=gap, date=Date(draw.began))


def _about_graph(archive: Archive, draw: DealtDraw) -> Iterator[Finding]:
    graph, base, logs = draw.graph, draw.attempt.succession.base, archive.logs
    if gone := base - graph.communities:
        yield found(Fact.DROPPED, who=archive.links.named(gone))
    if len(newcomers := graph.communities - base) > len(base):
        yield found(Fact.NEWCOMERS_OUTNUMBER, count=len(newcomers), base=archive.links.named(base))
    cited = (logs[one.body.admit] for one in archive.valid(draw.seen, Accept))
    ends = ({admit.author, admit.body.child} for admit in cited if _still_stood(archive, admit, draw))
    if left_out := {key for pair in ends if pair & graph.charters.keys() for key in pair if key not in graph}:
        yield found(Fact.LEFT_OUT, who=archive.links.named(left_out))
    used = {edge.admit.id for edge in graph.edges}
    cuts = (one for one in archive.valid(draw.seen, Unlink) if one.body.admit in used)
    charters = (one for one in archive.valid(draw.seen, Charter) if one.author in graph)
    if changed := authors([*cuts, *(one for one in charters if one.position > graph.charters[one.author].position)]):
        yield found(Fact.CHANGES_MISSED, who=graph.named(changed))


def _still_stood(archive: Archive, admit: Record[Admit], draw: DealtDraw) -> bool:
    """Whether an edge was a real one when the draw was frozen."""
    parent, cut = archive.links.charters.get(admit.author), archive.links.unlinks.get(admit.id)
    is_own = cut and cut.author == draw.convenor
    frozen_at = min(draw.record.clock, draw.locked_at)
    was_cut = cut and (cut.position < draw.record.position if is_own else cut.clock <= frozen_at)
    return bool(parent and parent.body.federation and not was_cut)


def _about_rosters(archive: Archive, draw: DealtDraw) -> Iterator[Finding]:
    graph = draw.graph
    absent = sorted(draw.rosters.keys() - draw.joins.keys(), key=graph.names.__getitem__)
    dated = [
        found(Fact.ROSTER_OF if roster.format > 1 else Fact.OLD_ROSTER, who=graph.named([key]), date=Date(roster.clock))
        for key in absent
        for roster in [draw.rosters[key]]
    ]
    if dated:
        yield found(Fact.ABSENT, rosters=dated)
    if unlisted := graph.communities - draw.rosters.keys():
        yield found(Fact.NO_ROSTER, who=graph.named(unlisted))

    def is_stale(used: Record[Roster]) -> bool:
        later = (one for one in archive.signed(used.author, Roster) if one.position > used.position)
        return any(one.body.ids != used.body.ids and one.clock < draw.locked_at for one in later)

    if stale := [key for key in absent if is_stale(draw.rosters[key])]:
        yield found(Fact.STALE_ROSTER, who=graph.named(stale))


def _came_first(archive: Archive, record: Record[Any], draw: DealtDraw) -> bool:
    """Whether its author had signed nothing in the draw's round yet."""
    return not archive.logs.before(record, draw.attempt.succession.steps.get(record.author, []))


def _elsewhere(archive: Archive, draw: DealtDraw) -> _Elsewhere:
    rounds, elsewhere = archive.rounds, _Elsewhere({}, {})
    known = [*archive.logs.past_of([draw.record, *draw.backers.values()]), *draw.seats]
    reach = {one.author: one.position for one in sorted(known, key=lambda one: one.position)}
    line = set(draw.lineage())
    line |= {frozen.draw for one in line if isinstance(one, DealtDraw) for frozen in one.attempt.succession.freezes}

    def note(table: dict[Draw, set[bytes]], other: Draw, key: bytes) -> None:
        if other.is_shared and other not in line and draw not in other.lineage():
            table.setdefault(other, set()).add(key)

    for key in sorted(draw.graph.charters.keys() & reach.keys()):
        seats = (one for one in archive.signed(key, Seat) if one.position <= reach[key] and one.body.draw != draw.id)
        seat = max(seats, key=lambda one: one.place, default=None)
        if seat:
            note(elsewhere.sat, rounds.draws[seat.body.draw], key)
        signed: list[tuple[Record[Any], Draw]] = [
            *((one, rounds.freezes[one.body.freeze].draw) for one in archive.signed(key, Lock)),
            *((one, rounds.freezes[one.id].draw) for one in archive.signed(key, Freeze) if not draw.is_fresh),
            *((one, rounds.draws[one.body.freeze]) for one in filter(None, [archive.old_rounds.last_ready(key)])),
        ]
        for record, other in signed:
            if (seat.position if seat else -1) < record.position <= reach[key]:
                note(elsewhere.signed, other, key)
    for lock in archive.valid(draw.seen, Lock) if draw.is_fresh else ():
        note(elsewhere.signed, rounds.freezes[lock.body.freeze].draw, lock.author)
    return elsewhere
