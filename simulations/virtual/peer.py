"""A node with memory for a disk: the same order of steps as the real service, without its I/O."""

from collections.abc import Iterable
from typing import Any

from protocol.conduct.holdings import Stored
from protocol.conduct.layers import Layers, first_records
from protocol.conduct.participant import Participant
from protocol.ledger.blobs import MemoryShelf
from protocol.ledger.envelope import Record
from protocol.ledger.keys import Identity
from protocol.ledger.records import Charter
from protocol.ledger.wire import pack
from protocol.people.tags import Members
from protocol.rounds.draw import Draw
from protocol.sync.exchange import Exchange
from protocol.sync.gossip import Gossip
from protocol.sync.messages import Message
from protocol.sync.quotas import Accounts, Quotas
from protocol.terms.archive import Archive
from protocol.terms.history import History
from protocol.terms.horizon import horizon_of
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
        self.quotas, self.accounts = Quotas(), Accounts()
        self.shelf = MemoryShelf()
        self.stored: list[Record[Any]] = [*first_records(identity, charter, now)]
        # With the number of stored records that it covers.
        self._horizon = b"", 0
        self.boot(now)

    @property
    def node(self) -> Participant:
        return self.layers.home

    @property
    def archive(self) -> Archive:
        return self.node.archive

    @property
    def gossip(self) -> Gossip:
        return self.exchange.home

    def boot(self, now: float) -> None:
        """Forget everything that was not stored."""
        self.layers = self.load(now)
        self.exchange = Exchange(self.layers, self.accounts, self.quotas)
        self._advanced_at: tuple[object, float] = None, float("-inf")

    def load(self, now: float) -> Layers:
        on_disk = Stored.of(self.shelf, self.stored, *self._horizon)
        return Layers(self.identity, on_disk, self.members, now + self.clock_error, self._participant)

    def move_horizon(self) -> None:
        """A real node does this after each draw, and this one only when it is told to."""
        self.store()
        if horizon := horizon_of(self.layers.tower):
            self._horizon = pack(horizon), len(self.stored)

    def _participant(self, identity: Identity, history: History, members: Members | None, now: float) -> Participant:
        return Participant(identity, history, members, now)

    def think(self, now: float) -> None:
        self.layers.advance(now + self.clock_error)
        while (job := self.node.convenor.job) or self.node.is_busy:
            if job:
                job.solve(make_plan)
            self.layers.advance(now + self.clock_error)

    def step(self, now: float) -> list[tuple[bytes, Message]]:
        """Act on whatever is new, store, and only then speak."""
        state, then = self._advanced_at
        if state != self.layers.tower.state or now - then >= 1:
            self.think(now)
            self._advanced_at = self.layers.tower.state, now
        self.store()
        return self.exchange.outgoing(now)

    def sweep(self, now: float) -> bool:
        def delete(records: list[Record[Any]]) -> None:
            gone = set(records)
            self.stored, self._horizon = [one for one in self.stored if one not in gone], (b"", 0)

        self.store()
        if has_swept := self.exchange.sweep(now, delete):
            in_use = self.layers.tower.blobs_in_use()
            self.shelf.contents = {blob: content for blob, content in self.shelf.contents.items() if blob in in_use}
        return has_swept

    def learn_from(self, other: "Peer", records: Iterable[Record[Any]] | None = None) -> None:
        """Copy the records and blobs of another's home at once: all of them, or some and their past."""
        self.learn(other.archive, records)

    def learn(self, theirs: Archive, records: Iterable[Record[Any]] | None = None) -> None:
        ours = self.layers.tower.hold(theirs.circle)
        for record in theirs.logs.journal if records is None else theirs.logs.past_of(records):
            ours.add(record)
        for blob in ours.blobs.wanted():
            if blob in theirs.blobs.shelf:
                ours.blobs.add(theirs.blobs.shelf.read(blob))
        self.store()

    def store(self) -> None:
        self.stored += self.layers.unstored()
        self.layers.note_stored()

    @property
    def sits_on(self) -> Draw | None:
        return self.node.history.sitting_draw(self.key)

    def seated(self, at: "Peer | None" = None) -> list[bytes]:
        """Our own ids for those of our members who sit in our assembly, or in that of `at`."""
        sitting = self.node.history.sitting()
        root = sitting and sitting.root_of(self.key)
        return list(root.own_ids(self.key, sitting.assemblies()[(at or self).key]).values()) if sitting and root else []
