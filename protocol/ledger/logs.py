"""Every node's hash-chained log, as far as we hold it. A forked log keeps all its branches."""

import heapq
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from protocol.ledger import limits
from protocol.ledger.envelope import K, Record, ids
from protocol.ledger.records import Charter
from protocol.ledger.wire import Malformed
from selection.graph import reachable


class Gap(Malformed):
    """A record cites one that we do not hold."""

    def __init__(self, record: Record[Any], cause: str = "it rests on a record that is missing") -> None:
        super().__init__(cause)
        self.record = record


class Beyond(Exception):
    """What was asked needs records that an excerpt leaves out. Its holder loads the whole ledger, and asks again."""


class Full(Malformed):
    """A record is past the limits on what we keep."""


@dataclass
class Log:
    records: list[Record[Any]] = field(default_factory=list)
    tips: dict[bytes, Record[Any]] = field(default_factory=dict)
    length: int = 0
    weight: int = 0
    fork: tuple[Record[Any], Record[Any]] | None = None
    # In an excerpt: how many records are left out, and the position from which none is.
    skipped: int = 0
    whole_from: int = 0


class Logs:
    def __init__(self) -> None:
        # In order of arrival, in which every record follows all that it cites.
        self.journal: list[Record[Any]] = []
        self.by_author: dict[bytes, Log] = {}
        self.index: dict[bytes, int] = {}
        self._chain_bytes: dict[bytes | None, int] = {None: 0}
        self._bytes = self._skipped = 0

    def __contains__(self, record_id: bytes) -> bool:
        return record_id in self.index

    def __getitem__(self, record_id: bytes) -> Record[Any]:
        return self.journal[self.index[record_id]]

    def check(self, record: Record[Any], *, is_own: bool) -> None:
        """However full others have made the ledger, we can still write in it, if only to leave."""
        self._check_place(record)
        self._check_limits(record, self.by_author.get(record.author) or Log(), is_own)

    def append(self, record: Record[Any]) -> None:
        log = self.by_author.get(record.author) or Log()
        if record.position < log.length and log.fork is None:
            log.fork = (log.records[record.position], record)
        log.records.append(record)
        log.tips.pop(record.previous or b"", None)
        log.tips[record.id] = record
        log.length = max(log.length, record.position + 1)
        log.weight += record.weight
        self.by_author[record.author] = log
        self.index[record.id] = len(self.journal)
        self.journal.append(record)
        self._chain_bytes[record.id] = self._chain_bytes[record.previous] + len(record.raw)
        self._bytes += len(record.raw)

    def skip_to(self, record: Record[Any]) -> None:
        """In an excerpt, before `append`: leave out what lies between this record and the last of its log."""
        log = self.by_author.get(record.author)
        if record.previous is None or record.previous in self:
            self._check_sequence(record)
        elif log is None or log.fork or record.position <= log.length:
            raise Gap(record)
        else:
            self._chain_bytes[record.previous] = self._chain_bytes[log.records[-1].id]
            log.skipped += record.position - log.length
            self._skipped += record.position - log.length
            log.whole_from, log.tips = record.position, {}

    def bytes_to(self, tip: bytes) -> int:
        return self._chain_bytes[tip]

    def count_as(self, tip: bytes, size: int) -> None:
        """In an excerpt: the limits count what is left out, or it would take a record that the whole ledger refuses."""
        self._bytes += size - self._chain_bytes[tip]
        self._chain_bytes[tip] = size

    def last(self, author: bytes) -> Record[Any] | None:
        return self.by_author[author].records[-1] if author in self.by_author else None

    def is_forked(self, author: bytes) -> bool:
        return author in self.by_author and self.by_author[author].fork is not None

    def tips(self) -> list[bytes]:
        return [tip for log in self.by_author.values() for tip in log.tips]

    def before(self, record: Record[Any], among: Iterable[Record[K]]) -> list[Record[K]]:
        """Those of its author's records that come before this one, on its own branch."""
        if not self.is_forked(record.author):
            return [other for other in among if other.position < record.position]
        branch = set()
        while record.previous is not None:
            record = self[record.previous]
            branch.add(record.id)
        return [other for other in among if other.id in branch]

    def beyond(self, lengths: Mapping[bytes, int]) -> Iterator[Record[Any]]:
        """The records that someone with logs of these lengths lacks, in an order in which they can take them."""

        def rest(log: Log, start: int) -> Iterator[Record[Any]]:
            later = (log.records[index] for index in range(start - log.skipped, len(log.records)))
            return (record for record in later if record.position >= start)

        if any(lengths.get(author, 0) < log.whole_from for author, log in self.by_author.items()):
            raise Beyond
        tails = [
            rest(log, lengths.get(author, 0))
            for author, log in self.by_author.items()
            if log.length > lengths.get(author, 0)
        ]
        return heapq.merge(*tails, key=lambda record: self.index[record.id])

    def past_of(self, records: Iterable[Record[Any]]) -> list[Record[Any]]:
        """These records and all that they rest on, in journal order."""
        found = reachable(ids(records), lambda one: filter(self.index.__contains__, self[one].cites()))
        return [self[record_id] for record_id in sorted(found, key=self.index.__getitem__)]

    def _check_place(self, record: Record[Any]) -> None:
        if not all(map(self.index.__contains__, record.cites())):
            raise Gap(record)
        self._check_sequence(record)

    def _check_sequence(self, record: Record[Any]) -> None:
        if (log := self.by_author.get(record.author)) and log.skipped and record.previous not in log.tips:
            raise Gap(record, "it branches off where records are missing")
        if record.previous is None:
            if record.position or not isinstance(record.body, Charter):
                raise Malformed("a log must start with a charter")
        elif (self[record.previous].author, self[record.previous].position + 1) != (record.author, record.position):
            raise Malformed("it does not follow the record before it")

    def _check_limits(self, record: Record[Any], log: Log, is_own: bool) -> None:
        count, size = len(self.journal) + self._skipped, self._bytes + len(record.raw)
        is_full = count >= limits.LEDGER_RECORDS or size > limits.LEDGER_BYTES
        if (
            self._chain_bytes[record.previous] + len(record.raw) > limits.LOG_BYTES
            or (record.previous not in log.tips and len(log.tips) >= limits.LOG_BRANCHES)
            or (not log.records and len(self.by_author) >= limits.LEDGER_AUTHORS)
            or (is_full and not is_own)
        ):
            raise Full("it is past the limits on logs")
