"""Fetching what a round rests on, past every quota, so that junk can neither stop a draw nor hide one.

A record is backed if it is ours or an ancestor's, if over a third of our communities have signed a step that cites it,
or if a backed record cites it. That shows only from the far end, so these are fetched backwards, and wait here.
"""

from collections import deque
from collections.abc import Iterator
from heapq import heapify, heappop, heappush
from itertools import islice
from typing import Any

from protocol.ledger import limits
from protocol.ledger.envelope import Record
from protocol.ledger.logs import Logs
from protocol.ledger.records import Join, Lock, Ready, Reveal
from protocol.sync.room import Relations

_STEPS_REMEMBERED = 8


def backwards_from(logs: Logs, record_ids: tuple[bytes, ...]) -> Iterator[Record[Any]]:
    """Those that we hold, and all that they rest on, latest first."""
    found = {one for one in record_ids if one in logs}
    waiting = [-logs.index[one] for one in found]
    heapify(waiting)
    while waiting:
        record = logs.journal[-heappop(waiting)]
        yield record
        for cited in set(record.cites()) - found:
            found.add(cited)
            heappush(waiting, -logs.index[cited])


class Backing:
    def __init__(self, logs: Logs) -> None:
        self._logs = logs
        # What each judge's last steps are for, of those that we could not take.
        self._steps: dict[bytes, deque[bytes]] = {}
        # For each record that is needed, those that wait for it.
        self._needed: dict[bytes, list[bytes]] = {}
        self._waiting: dict[bytes, tuple[Record[Any], set[bytes]]] = {}
        self._bytes = 0

    def is_backed(self, record: Record[Any], relations: Relations) -> bool:
        return record.id in self._needed or record.author in relations.above

    def note_step(self, record: Record[Any], relations: Relations) -> None:
        """A judge has signed this, and we could not take it."""
        match record.body:
            case Join(propose=subject) | Ready(freeze=subject) | Lock(freeze=subject) | Reveal(freeze=subject):
                own = self._steps.setdefault(record.author, deque(maxlen=_STEPS_REMEMBERED))
                if subject not in own and subject not in self._logs:
                    own.append(subject)
                    if relations.has_an_honest_one([key for key, steps in self._steps.items() if subject in steps]):
                        self._needed.setdefault(subject, [])

    def hold(self, record: Record[Any]) -> None:
        """Until all that it cites is here."""
        if record.id not in self._waiting and self._bytes + len(record.raw) <= limits.LEDGER_BYTES:
            lacking = {one for one in record.cites() if one not in self._logs}
            self._waiting[record.id] = record, lacking
            self._bytes += len(record.raw)
            for cited in lacking:
                self._needed.setdefault(cited, []).append(record.id)

    def sought(self) -> tuple[bytes, ...]:
        """The newest first, lest ids that nobody holds keep the rest from being asked for."""
        lacking = (one for one in reversed(self._needed) if one not in self._waiting and one not in self._logs)
        return tuple(islice(lacking, limits.BATCH_ITEMS))

    def released(self) -> Iterator[Record[Any]]:
        """Those whose past has come. Add each before taking the next."""
        arrived = [one for one in self._needed if one in self._logs]
        while arrived:
            for waiter in self._needed.pop(cited := arrived.pop(), []):
                record, lacking = self._waiting[waiter]
                lacking.remove(cited)
                if not lacking:
                    yield record
                    if waiter in self._logs:
                        del self._waiting[waiter]
                        self._bytes -= len(record.raw)
                        arrived.append(waiter)
