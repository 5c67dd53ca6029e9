"""Which of the records and blobs that a peer offers are taken into a ledger."""

from collections.abc import Iterable
from typing import Any

from protocol.format1.records import parse_any_format
from protocol.ledger.envelope import Record, record_id
from protocol.ledger.logs import Full, Gap
from protocol.ledger.records import Blob
from protocol.ledger.wire import Malformed, TooNew
from protocol.sync.access import Access
from protocol.sync.backing import Backing
from protocol.sync.room import Room
from protocol.terms.archive import Archive

# Time for a peer to hear of a cut and sweep too. What it offers after that is needed, or too little to matter.
SHUN_SECONDS = 30.0


class Intake:
    def __init__(self, ledger: Archive, access: Access, room: Room) -> None:
        self.room = room
        self.backing = Backing(ledger.logs)
        self.newer_format_seen = False
        self.is_full = False
        # The linked peers from which we have turned a record away.
        self.refused: set[bytes] = set()
        self._ledger = ledger
        self._access = access
        self._first_taken: dict[bytes, float] = {}

    def forget(self, peer: bytes) -> None:
        self.refused.discard(peer)
        self._first_taken.pop(peer, None)

    def take(self, peer: bytes, records: Iterable[bytes], now: float, *, only_backed: bool = False) -> bool:
        """Whether all of them are now held."""
        self.room.look_again()
        self._first_taken.setdefault(peer, now)
        logs, is_whole = self._ledger.logs, True
        for raw in (raw for raw in records if record_id(raw) not in logs and not logs.is_forked(peer)):
            record = self._parsed(raw)
            if record and (not only_backed or self.backing.is_backed(record, self.room.relations)):
                self._consider(peer, record, now)
            is_whole &= record is not None and record.id in logs
        for record in self.backing.released():
            self._add(record)
        return is_whole

    def has_room_for_blob(self, peer: bytes, blob: Blob) -> bool:
        self.room.look_again()
        return self._is_above(peer) or self.room.has_room_for_blob(peer, blob)

    def charge_for_blob(self, peer: bytes, blob: Blob) -> None:
        self.room.charge_for_blob(None if self._is_above(peer) else peer, blob)

    def _is_above(self, peer: bytes) -> bool:
        """A parent has no quota: it brings the whole federation's records, and a child can leave it."""
        access = self._access
        is_parent = peer in self.room.relations.parents or peer in access.informants or peer in access.inviters
        return is_parent or access.listens_to_all

    def _parsed(self, raw: bytes) -> Record[Any] | None:
        try:
            record = parse_any_format(raw)
        except Malformed as error:
            self.newer_format_seen |= isinstance(error, TooNew)
            return None
        return record if self._ledger.links.may_write(record.author) else None

    def _consider(self, peer: bytes, record: Record[Any], now: float) -> None:
        room, relations = self.room, self.room.relations
        is_backed = self.backing.is_backed(record, relations)
        is_free = is_backed or self._is_above(peer)
        is_shunned = now - self._first_taken[peer] < SHUN_SECONDS and room.was_swept(record)
        if not is_backed and (is_shunned or not (is_free or room.has_room(peer, record))):
            self.refused.add(peer)
            if record.author in relations.judges and record.is_signed():
                self.backing.note_step(record, relations)
        elif record.is_signed():
            cost = 0 if is_free else room.cost(record)
            if (error := self._add(record)) is None:
                room.charge(peer, cost)
            elif isinstance(error, Gap) and peer in self.refused:
                if is_backed:
                    self.backing.hold(record)
                elif record.author in relations.judges:
                    self.backing.note_step(record, relations)

    def _add(self, record: Record[Any]) -> Malformed | None:
        try:
            self._ledger.add(record)
        except Malformed as error:
            self.is_full |= isinstance(error, Full)
            return error
        return None
