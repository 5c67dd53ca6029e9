"""The rosters that communities have signed, and which of them we could draw from."""

from collections.abc import Iterable

from protocol.ledger import limits
from protocol.ledger.envelope import Record
from protocol.ledger.ledger import Ledger, require
from protocol.ledger.records import Blob, Roster
from protocol.people.census import is_roster
from protocol.people.member_ids import ID_BYTES
from protocol.people.tag_rows import DETAILS, ROW_BYTES


def size_of(roster: Record[Roster]) -> int:
    return roster.body.ids.size // ID_BYTES


class Rosters:
    def __init__(self, ledger: Ledger) -> None:
        self.changes = 0
        self._ledger = ledger
        self._in_order: dict[Blob, bool] = {}
        ledger.rules[Roster] = self._roster

    def last_signed(self, community: bytes) -> Record[Roster] | None:
        return self._ledger.last_signed(community, Roster)

    def last(self, community: bytes) -> Record[Roster] | None:
        """The last that we hold in full, and that is well formed."""
        signed = sorted(self._ledger.signed(community, Roster), key=lambda one: one.place, reverse=True)
        return next(filter(self.is_usable, signed), None)

    def last_of(self, communities: Iterable[bytes]) -> list[Record[Roster]]:
        return list(filter(None, map(self.last, sorted(communities))))

    def is_usable(self, roster: Record[Roster]) -> bool:
        return self._ledger.blobs.hold(roster.body.public_blobs) and self.is_in_order(roster)

    def is_in_order(self, roster: Record[Roster]) -> bool:
        ids = roster.body.ids
        if ids not in self._in_order:
            self._in_order[ids] = is_roster(self._ledger.blobs.shelf.read(ids))
        return self._in_order[ids]

    def blobs_in_use(self) -> set[Blob]:
        held = (blob for roster in self.last_of(self._ledger.logs.by_author) for blob in roster.body.blobs)
        return self._ledger.blobs.in_use().union(held)

    def _roster(self, record: Record[Roster]) -> None:
        require(not self._ledger.circle, "has no place in a circle")
        members, rest = divmod(record.body.ids.size, ID_BYTES)
        require(not rest and members <= limits.MEMBERS, "has an impossible size")
        if matching := record.body.matching:
            require(matching.tags.size <= members * DETAILS * ROW_BYTES, "has more tags than its members could")
        self._ledger.blobs.note_latest(record.body.blobs, record.author, Roster)
        self.changes += 1
