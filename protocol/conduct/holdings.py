"""A node's ledgers between its store and its memory: loading them, from the horizon if it can, and what is unsaved."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import dataclass
from itertools import chain
from typing import Any, Self, TypeVar

from protocol.ledger.blobs import Shelf
from protocol.ledger.envelope import Record
from protocol.ledger.logs import Beyond
from protocol.ledger.wire import Malformed, build, unpack
from protocol.terms.horizon import Horizon, lacks_past
from protocol.terms.tower import Tower

T = TypeVar("T")
Records = Iterable[Record[Any]]


@dataclass(frozen=True)
class Stored:
    shelf: Shelf
    # Every record. Its context may explain a `Malformed` that comes of loading them.
    whole: Callable[[], AbstractContextManager[Records]]
    # A packed `Horizon`, if there is one, and the records that were stored after it.
    horizon: bytes = b""
    later: Records = ()

    @classmethod
    def of(cls, shelf: Shelf, records: list[Record[Any]], horizon: bytes = b"", covered: int = 0) -> Self:
        return cls(shelf, lambda: nullcontext(records), horizon, records[covered:] if horizon else ())


class Holdings(ABC):
    tower: Tower

    def __init__(self, key: bytes, stored: Stored) -> None:
        self.key = key
        self.is_whole = False
        self._stored = stored
        if stored.horizon:
            with suppress(Beyond, Malformed):
                self._adopt(self._loaded(stored.later, build(Horizon, unpack(stored.horizon))))
                return
        self._load_whole([], {})

    def recall(self) -> None:
        """Load what the horizon left out. The tower, its draws and the participants are then new ones."""
        if not self.is_whole:
            self._load_whole(self.unstored(), {one.circle: one.blobs.arrivals for one in self.tower.archives})

    def recalling(self, work: Callable[[], T]) -> T:
        try:
            return work()
        except Beyond:
            self.recall()
            return work()

    def unstored(self) -> list[Record[Any]]:
        """Store them together, then call `note_stored`."""
        return [record for one in self.tower.archives for record in one.logs.journal[self._saved.get(one.circle, 0) :]]

    def note_stored(self) -> None:
        self._saved = {one.circle: len(one.logs.journal) for one in self.tower.archives}

    def forget(self, records: list[Record[Any]], delete: Callable[[list[Record[Any]]], None]) -> None:
        """Go on as after a restart without these, which no other cites. All must have been stored."""
        self.recall()
        delete(records)
        gone, held = {one.id for one in records}, (one.logs.journal for one in self.tower.archives)
        self._adopt(self._loaded(one for one in chain(*held) if one.id not in gone))

    @abstractmethod
    def _begin(self) -> None:
        """With a new tower."""

    def _load_whole(self, unstored: list[Record[Any]], arrivals: dict[bytes | None, int]) -> None:
        with self._stored.whole() as stored:
            tower = self._loaded(chain(stored, unstored))
        for circle, count in arrivals.items():
            tower.hold(circle).blobs.arrivals = count
        self.is_whole = True
        self._adopt(tower)
        for record in unstored:
            self._saved[record.circle] -= 1

    def _loaded(self, records: Records, horizon: Horizon | None = None) -> Tower:
        tower = Tower(self.key, self._stored.shelf)
        if horizon:
            horizon.fill(tower)
        for record in records:
            tower.hold(record.circle).add(record, is_own=record.author == self.key)
        if self.key not in tower.hold(None).links.charters:
            raise Malformed("its own log is missing")
        # Each tip's signature covers its whole log, through the chain of hashes.
        if not all(one.logs[tip].is_signed() for one in tower.archives for tip in one.logs.tips()):
            raise Malformed("a signature is wrong")
        if horizon and lacks_past(tower):
            raise Beyond
        return tower

    def _adopt(self, tower: Tower) -> None:
        self.tower = tower
        self.note_stored()
        self._begin()
