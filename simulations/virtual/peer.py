"""A node with memory for a disk: the same order of steps as the real service, without its I/O."""

from protocol.conduct.participant import Participant
from protocol.ledger.blobs import MemoryShelf
from protocol.ledger.keys import Identity
from protocol.ledger.ledger import Ledger
from protocol.ledger.records import Charter, sign_record
from protocol.sync.gossip import Gossip
from protocol.sync.messages import Message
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
        self.stored = [sign_record(identity, None, charter)]
        self.boot(now)

    def boot(self, now: float) -> None:
        """Forget everything that was not stored."""
        self.ledger = Ledger(self.shelf)
        for record in self.stored:
            self.ledger.add(record)
        self.node = self._participant(now + self.clock_error)
        self.gossip = Gossip(self.ledger, self.key)
        self._advanced_at = (0, 0, float("-inf"))

    def _participant(self, now: float) -> Participant:
        return Participant(self.identity, self.ledger, self.members, now)

    def think(self, now: float) -> None:
        self.node.advance(now + self.clock_error)
        while unsolved := [job for job in self.node.convenor.jobs.values() if job.result is None]:
            unsolved[0].solve()
            self.node.advance(now + self.clock_error)

    def step(self, now: float) -> list[tuple[bytes, Message]]:
        """Act on whatever is new, store, and only then speak."""
        records, blobs, then = self._advanced_at
        if (records, blobs) != (len(self.ledger.logs.journal), self.ledger.blobs.arrivals) or now - then >= 1:
            self.think(now)
            self._advanced_at = len(self.ledger.logs.journal), self.ledger.blobs.arrivals, now
        self.stored += self.ledger.logs.journal[len(self.stored) :]
        return self.gossip.outgoing(now)

    def learn_from(self, other: "Peer") -> None:
        """Copy another's records and blobs at once, as set-up."""
        for record in other.ledger.logs.journal:
            self.ledger.add(record)
        for blob in self.ledger.blobs.wanted():
            if blob in other.shelf:
                self.ledger.blobs.add(other.shelf.read(blob))
        self.stored += self.ledger.logs.journal[len(self.stored) :]
