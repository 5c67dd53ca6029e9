"""What outsiders have left in a ledger, and nothing of our federation's rests on.

It depends only on the records and on who is connected, so all members find the same.
"""

from collections.abc import Hashable, Iterable, Iterator
from itertools import pairwise
from typing import Any

from protocol.ledger.envelope import FORMAT, Record, authors
from protocol.ledger.layer_records import Witness
from protocol.ledger.records import MatchKey, Roster, Unlink
from protocol.rounds.draw import Draw
from protocol.terms.archive import Archive
from protocol.terms.history import History
from selection.graph import reachable


def insiders(archive: Archive, keys: Iterable[bytes | None]) -> set[bytes]:
    """All who are federated with these, or about to be."""
    links = archive.links
    members = {one for key in keys if key in links.charters for one in links.component(key).charters}
    return members | {one.body.child for one in links.admits if one.author in members and one.id not in links.unlinks}


def leftovers(history: History, inside: set[bytes]) -> list[Record[Any]]:
    archive, logs = history.archive, history.archive.logs
    draws = _draws_of(history, inside)
    fellows = {key for draw in draws for key in draw.graph.charters}
    kept = logs.past_of(
        [
            *(one for one in logs.journal if one.author in inside or (one.format < FORMAT and one.author in fellows)),
            *(one for draw in draws for one in _results(archive, draw)),
            *_rounds(archive, draws, inside),
            *(one for key in fellows - inside for one in _evidence(archive, key)),
            *_partings(archive, draws, inside),
            *_match_keys(archive, fellows - inside, inside),
        ]
    )
    kept_ids = {one.id for one in kept}
    return [one for one in logs.journal if one.id not in kept_ids]


def _firsts(records: Iterable[tuple[Hashable, Record[Any]]]) -> Iterable[Record[Any]]:
    """Saying a thing again must not keep all that was signed in between."""
    return dict(sorted(records, key=lambda one: one[1].place, reverse=True)).values()


def _draws_of(history: History, inside: set[bytes]) -> set[Draw]:
    """All that a member has sat on or bound itself to, and all that those rest on."""
    sat = (draw for key in inside & history.archive.links.charters.keys() for draw in history.moves.path(key).draws)
    backed = (draw for draw in history.archive.rounds.draws.values() if not inside.isdisjoint(draw.backers))
    return reachable([*sat, *backed], lambda draw: filter(None, (draw.follows, *draw.bases)))


def _results(archive: Archive, draw: Draw) -> Iterator[Record[Any]]:
    yield from (draw.record, *draw.reveals, *draw.vacancies, *_firsts((one.author, one) for one in draw.seats))
    for key in draw.rosters.keys() - draw.joins.keys():
        # A convenor that passed over an absent community's later roster must not bury that by dropping it.
        yield from _firsts((key, one) for one in archive.signed(key, Roster) if one.place > draw.rosters[key].place)
    for offer in draw.offers.values():
        yield from archive.offers.updates_to(offer)
    for key in draw.graph.charters:
        for head in archive.heads.said.get(key, {}):
            witnesses: list[Record[Witness]] = archive.heads.witnesses.get((draw.id, key, head), [])
            yield from _firsts((one.author, one) for one in witnesses if one.author in draw.graph)


def _rounds(archive: Archive, draws: set[Draw], inside: set[bytes]) -> Iterator[Record[Any]]:
    """Every attempt that a member signed for, and every one with support that could rival or follow a draw of ours."""
    frozen_ids = {draw.id for draw in draws}
    for succession in archive.rounds.successions.values():
        is_ours = succession.follows in draws or any(one.draw.id in frozen_ids for one in succession.freezes)
        if is_ours or not inside.isdisjoint(authors(succession.records())):
            for attempt in succession.attempts:
                signers = authors([attempt.record, *attempt.joins])
                if 3 * len(signers & succession.base) > len(succession.base) or not inside.isdisjoint(signers):
                    yield from (attempt.record, *attempt.cancels, *attempt.steps())
            yield from (reveal for frozen in succession.freezes for reveal in frozen.reveals)
            yield from _firsts((one.author, one) for one in succession.approvals)


def _evidence(archive: Archive, key: bytes) -> Iterator[Record[Any]]:
    """The first void record and the first fork, which are enough to show the fault."""
    records = sorted(archive.logs.by_author[key].records, key=lambda one: one.place)
    yield from [one for one in records if one.id in archive.void][:1]
    yield from next(((one, other) for one, other in pairwise(records) if one.position == other.position), ())


def _partings(archive: Archive, draws: set[Draw], inside: set[bytes]) -> Iterator[Record[Any]]:
    """Or an edge would come back to life."""
    logs, drawn = archive.logs, {edge.admit.id for draw in draws for edge in draw.graph.edges}
    unlinks = [one for key in logs.by_author for one in archive.signed(key, Unlink)]
    for one in _firsts((one.body.admit, one) for one in unlinks if one.author not in inside):
        admit = logs[one.body.admit]
        ends = {admit.author, admit.body.child}
        is_said = any(own.body == one.body for key in ends & inside for own in archive.signed(key, Unlink))
        if not is_said and (ends & inside or admit.id in drawn):
            yield one


def _match_keys(archive: Archive, gone: set[bytes], inside: set[bytes]) -> Iterator[Record[Any]]:
    """That a leaver held a key is why it is no longer used. Mostly a member's own record shows that."""
    handed = (one for key in gone for one in archive.signed(key, MatchKey))
    for one in _firsts(((one.author, one.body.hash), one) for one in handed):
        circulation = archive.match_keys.by_hash[one.body.hash]
        if inside & circulation.senders and inside.isdisjoint(authors(circulation.received.get(one.author, []))):
            yield one
