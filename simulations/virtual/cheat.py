"""A node that runs the honest code, but may sign something else than it is told to, or split in two."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, cast

from protocol.conduct.participant import Participant
from protocol.ledger.envelope import K, Record, sign_record
from protocol.ledger.keys import Identity
from protocol.ledger.records import Body, Charter
from simulations.virtual.members import ListedMembers
from simulations.virtual.peer import Peer
from simulations.virtual.world import World

# Given what an honest node would sign, what to sign instead. None signs nothing, for now.
Tactic = Callable[["Cheat", Any], Body | None]


class _Holds(Exception):
    pass


class Cheat(Peer):
    def __init__(self, identity: Identity, charter: Charter, members: ListedMembers | None, now: float) -> None:
        self.tactic: Tactic = lambda cheat, body: cast(Body, body)
        self.world: World
        self.has_split = False
        super().__init__(identity, charter, members, now)

    def _participant(self, now: float) -> Participant:
        return _Shameless(self, now)

    def think(self, now: float) -> None:
        with suppress(_Holds):
            super().think(now)

    def sign(self, body: K) -> Record[K]:
        """Whether or not it keeps the rules."""
        record = sign_record(self.identity, self.archive.logs.last(self.key), body, self.node.now)
        self.archive.add(record)
        return record

    def split(self, other_body: Body, keep: list[Peer]) -> "Cheat":
        """Fork: a twin signs `other_body` at our next position, and takes over our links except those to `keep`."""
        twin = Cheat(self.identity, self.node.charter, self.members, self.world.now)
        twin.world, twin.stored, twin.has_split = self.world, list(self.archive.logs.journal), True
        twin.shelf.contents.update(self.shelf.contents)
        twin.boot(self.world.now)
        twin.sign(other_body)
        self.has_split = True
        self.world.enter(twin)
        for other in [other for other in self.world.links[self].values() if other not in keep]:
            self.world.unlink(self, other)
            self.world.link(twin, other)
        return twin


class _Shameless(Participant):
    def __init__(self, cheat: Cheat, now: float) -> None:
        super().__init__(cheat.identity, cheat.archive, cheat.members, now)
        self._cheat = cheat

    @property
    def may_sign(self) -> bool:
        """The honest code cannot go on from a void record or a fork, so a cheat that is caught only relays."""
        void = any(self.archive.logs[record].author == self.key for record in self.archive.void)
        return super().may_sign and not void

    def write(self, body: K) -> Record[K]:
        chosen = self._cheat.tactic(self._cheat, body)
        if chosen is None or (record := self._cheat.sign(chosen)).id in self.archive.void:
            raise _Holds
        return cast(Record[K], record)
