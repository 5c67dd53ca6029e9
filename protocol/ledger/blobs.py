"""Which blobs the records call for, and where they are kept."""

from collections import Counter
from typing import Protocol

from protocol.ledger import limits
from protocol.ledger.records import Blob, Record, Roster


class Shelf(Protocol):
    """Keeps blobs. A node's is on disk."""

    def __contains__(self, blob: Blob) -> bool: ...
    def read(self, blob: Blob, start: int = 0, length: int = limits.BLOB_BYTES) -> bytes: ...
    def write(self, blob: Blob, content: bytes) -> None: ...


class MemoryShelf:
    def __init__(self) -> None:
        self.contents: dict[Blob, bytes] = {}

    def __contains__(self, blob: Blob) -> bool:
        return blob in self.contents

    def read(self, blob: Blob, start: int = 0, length: int = limits.BLOB_BYTES) -> bytes:
        return self.contents[blob][start : start + length]

    def write(self, blob: Blob, content: bytes) -> None:
        self.contents[blob] = content


class Blobs:
    """A blob that a round used is kept for good. Of a community's other rosters only the last matters."""

    def __init__(self, shelf: Shelf) -> None:
        self.shelf = shelf
        self.arrivals = 0
        self.rosters: dict[bytes, list[Record[Roster]]] = {}
        self._pinned: set[Blob] = set()
        self._missing: dict[Blob, None] = {}
        self._missing_rosters: dict[bytes, Blob] = {}
        self._pinned_bytes: Counter[bytes] = Counter()

    def add(self, content: bytes) -> Blob:
        blob = Blob.of(content)
        if blob not in self.shelf:
            self.shelf.write(blob, content)
            self.arrivals += 1
        self._missing.pop(blob, None)
        self._missing_rosters = {key: ids for key, ids in self._missing_rosters.items() if ids != blob}
        return blob

    def pin(self, blob: Blob, author: bytes) -> None:
        if blob in self._pinned or self._pinned_bytes[author] + blob.size > limits.BLOB_BYTES_PER_AUTHOR:
            return
        self._pinned.add(blob)
        self._pinned_bytes[author] += blob.size
        if blob not in self.shelf:
            self._missing[blob] = None

    def note_roster(self, record: Record[Roster]) -> None:
        self.rosters.setdefault(record.author, []).append(record)
        self._missing_rosters.pop(record.author, None)
        if record.body.ids not in self.shelf:
            self._missing_rosters[record.author] = record.body.ids

    def last_roster(self, community: bytes) -> Record[Roster] | None:
        """The last that we hold in full."""
        return next((one for one in reversed(self.rosters.get(community, [])) if one.body.ids in self.shelf), None)

    def wanted(self) -> list[Blob]:
        """Newest first: the round in progress matters more than history."""
        return list(dict.fromkeys([*self._missing_rosters.values(), *reversed(self._missing)]))

    def in_use(self) -> set[Blob]:
        return self._pinned | {roster.body.ids for roster in map(self.last_roster, self.rosters) if roster}
