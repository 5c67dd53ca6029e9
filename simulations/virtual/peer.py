"""A node with memory for a disk: the same order of steps as the real service, without its I/O."""

from collections.abc import Iterable
from typing import Any

from protocol.conduct.participant import Participant
from protocol.ledger.blobs import MemoryShelf
from protocol.ledger.envelope import Record, sign_record
from protocol.ledger.keys import Identity
from protocol.ledger.records import Charter
from protocol.rounds.draw import Draw
from protocol.sync.gossip import Gossip
from protocol.sync.messages import Message
from protocol.terms.archive import Archive
from selection import make_plan
from simulations.virtual.members import ListedMembers


class Peer:
    def __init__(self, identity: Identity, charter: Charter, members: ListedMembers | None, now: float) -> None:
        self.identity = identity
        self.key = identity.key
        self.name = charter.name
        self.members = members
        self.clock_error = 0.0
        self.is_up = True
        self.shelf = MemoryShelf()
        self.stored = [sign_record(identity, None, charter, now)]
        self.boot(now)

    def boot(self, now: float) -> None:
        """Forget everything that was not stored."""
        self.archive = Archive(self.shelf)
        for record in self.stored:
            self.archive.add(record)
        self.node = self._participant(now + self.clock_error)
        self.gossip = Gossip(self.archive, self.node.history, self.key)
        self._advanced_at = (0, 0, float("-inf"))

    def _participant(self, now: float) -> Participant:
        return Participant(self.identity, self.archive, self.members, now)

    def think(self, now: float) -> None:
        self.node.advance(now + self.clock_error)
        while (job := self.node.convenor.job) or self.node.is_busy:
            if job:
                job.solve(make_plan)
            self.node.advance(now + self.clock_error)

    def step(self, now: float) -> list[tuple[bytes, Message]]:
        """Act on whatever is new, store, and only then speak."""
        records, blobs, then = self._advanced_at
        if (records, blobs) != (len(self.archive.logs.journal), self.archive.blobs.arrivals) or now - then >= 1:
            self.think(now)
            self._advanced_at = len(self.archive.logs.journal), self.archive.blobs.arrivals, now
        self.stored += self.archive.logs.journal[len(self.stored) :]
        return self.gossip.outgoing(now)

    def learn_from(self, other: "Peer", records: Iterable[Record[Any]] | None = None) -> None:
        """Copy another's records and blobs at once: all of them, or some and their past."""
        logs = other.archive.logs
        for record in logs.journal if records is None else logs.past_of(records):
            self.archive.add(record)
        for blob in self.archive.blobs.wanted():
            if blob in other.shelf:
                self.archive.blobs.add(other.shelf.read(blob))
        self.stored += self.archive.logs.journal[len(self.stored) :]

    @property
    def sits_on(self) -> Draw | None:
        return self.node.history.sitting_draw(self.key)
