"""Which blobs the records call for, and where they are kept."""

from collections import Counter
from collections.abc import Hashable, Iterable
from contextlib import suppress
from typing import Protocol

from protocol.ledger import limits
from protocol.ledger.records import Blob
from protocol.ledger.wire import Malformed, unpack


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
    """A blob that a round cites is pinned, and kept for good. Of other rosters and invitations, only the last."""

    def __init__(self, shelf: Shelf) -> None:
        self.shelf = shelf
        self.arrivals = 0
        # By author. A size is only its author's word, so these must never keep a blob from being wanted.
        self.pinned_bytes: Counter[bytes] = Counter()
        self._pinned: set[Blob] = set()
        self._latest: dict[Hashable, list[Blob]] = {}
        # Each with the author in whose room it is.
        self._missing: dict[Blob, bytes] = {}
        self._is_packed: dict[Blob, bool] = {}

    def add(self, content: bytes) -> Blob:
        blob = Blob.of(content)
        if blob not in self.shelf:
            self.shelf.write(blob, content)
            self.arrivals += 1
        self._missing.pop(blob, None)
        return blob

    def hold(self, blobs: Iterable[Blob]) -> bool:
        return all(map(self.shelf.__contains__, blobs))

    def pin(self, blobs: Iterable[Blob], author: bytes) -> None:
        for blob in blobs:
            if blob not in self._pinned:
                self._pinned.add(blob)
                self.pinned_bytes[author] += blob.size
                self._want(blob, author)

    def note_latest(self, blobs: list[Blob], author: bytes, kind: type) -> None:
        subject = author, kind
        outdated, self._latest[subject] = self._latest.get(subject, []), blobs
        for blob in outdated:
            if blob in self._missing and not self.is_named(blob):
                del self._missing[blob]
        for blob in blobs:
            self._want(blob, author)

    def wanted(self) -> list[Blob]:
        """Newest first: the round in progress matters more than history."""
        # A node's ledgers share one shelf, so another may have fetched it.
        return [blob for blob in reversed(self._missing) if blob not in self.shelf]

    def named_by(self, wanted: Blob) -> bytes:
        return self._missing.get(wanted, b"")

    def is_named(self, blob: Blob) -> bool:
        return blob in self._pinned or any(blob in blobs for blobs in self._latest.values())

    def is_packed(self, blob: Blob) -> bool:
        """As a plan or an invitation is, and no part of a roster, whatever a record calls it."""
        if blob not in self._is_packed and blob in self.shelf:
            self._is_packed[blob] = False
            with suppress(Malformed):
                self._is_packed[blob] = isinstance(unpack(self.shelf.read(blob), maps=1), tuple | dict)
        return self._is_packed.get(blob, False)

    def pinned(self) -> set[Blob]:
        return set(self._pinned)

    def in_use(self) -> set[Blob]:
        return self._pinned.union(*self._latest.values())

    def _want(self, blob: Blob, author: bytes) -> None:
        if blob not in self.shelf:
            self._missing.setdefault(blob, author)
