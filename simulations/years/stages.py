"""The same story can be played by virtual peers, which is quick, or by real nodes."""

import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Protocol

from protocol.conduct.layers import Layers
from protocol.conduct.progress import round_progress
from protocol.conduct.proposing import Wish
from selection import Refusal
from simulations.cluster import Cluster
from simulations.virtual.members import ListedMembers
from simulations.virtual.world import World

SEATS = 5


class Stage(Protocol):
    # Everyone who was ever on a roster, by their id there.
    people: dict[bytes, str]

    def nodes(self) -> dict[str, Layers]: ...
    def enrol(self, community: str, person: str) -> None: ...
    def remove(self, community: str, person: str) -> None: ...
    def member_id(self, community: str, person: str) -> bytes: ...
    def wake(self, community: str) -> None: ...
    def leave(self, parent: str, child: str) -> None: ...
    def pass_time(self, seconds: float) -> None: ...
    async def add(self, name: str, *, federation: bool) -> None: ...
    async def retire(self, name: str) -> None: ...
    async def federate(self, parent: str, children: Sequence[str]) -> None: ...
    async def settle(self, watch: Callable[[], None]) -> None: ...

    async def draw(self, convenor: str) -> None:
        """Raises `Refusal` if the round stops."""


class VirtualStage:
    def __init__(self, seed: str) -> None:
        self.people: dict[bytes, str] = {}
        self._world = World(seed)

    def nodes(self) -> dict[str, Layers]:
        return {peer.name: peer.layers for peer in self._world.peers}

    def enrol(self, community: str, person: str) -> None:
        members = self._members(community)
        members.add(person)
        self.people[members.ids[person]] = person

    def remove(self, community: str, person: str) -> None:
        self._members(community).remove(person)

    def member_id(self, community: str, person: str) -> bytes:
        return self._members(community).ids[person]

    def wake(self, community: str) -> None:
        self._world[community].think(self._world.now)

    def leave(self, parent: str, child: str) -> None:
        self._world[child].node.edges.cut(self._world[parent].key)

    def pass_time(self, seconds: float) -> None:
        self._world.skip(seconds)
        self._world.run(3)

    async def add(self, name: str, *, federation: bool) -> None:
        self._world.add(name, None if federation else [], seats=SEATS)

    async def retire(self, name: str) -> None:
        self._world.remove(self._world[name])

    async def federate(self, parent: str, children: Sequence[str]) -> None:
        self._world.federate(self._world[parent], *(self._world[child] for child in children))

    async def settle(self, watch: Callable[[], None]) -> None:
        self._world.watch = watch
        self._world.run(3)

    async def draw(self, convenor: str) -> None:
        node = self._world[convenor].node
        before, succession = node.history.sitting_draw(node.key), node.convenor.convene(Wish())
        if not self._world.run(10, lambda: node.history.sitting_draw(node.key) is not before):
            progress = round_progress(node, succession)
            raise Refusal(str(progress.step.advice) if progress else "The round did not finish.")

    def _members(self, community: str) -> ListedMembers:
        members = self._world[community].members
        assert members is not None
        return members


class RealStage:
    def __init__(self, folder: Path) -> None:
        self.people: dict[bytes, str] = {}
        self.cluster = Cluster(folder, lambda: time.time() + self._skipped)
        self._skipped = 0.0

    def nodes(self) -> dict[str, Layers]:
        return {name: service.node.layers for name, service in self.cluster.services.items()}

    def enrol(self, community: str, person: str) -> None:
        self.people[bytes.fromhex(self.cluster[community].roster.add(person, _email(person)).id)] = person

    def remove(self, community: str, person: str) -> None:
        self.cluster[community].roster.remove(self.member_id(community, person).hex())

    def member_id(self, community: str, person: str) -> bytes:
        return bytes.fromhex(self.cluster[community].roster.find(_email(person)).id)

    def wake(self, community: str) -> None:
        self.cluster[community].catch_up()

    def leave(self, parent: str, child: str) -> None:
        self.cluster[child].part(parent)

    def pass_time(self, seconds: float) -> None:
        self._skipped += seconds

    async def add(self, name: str, *, federation: bool) -> None:
        await self.cluster.add(name, federation=federation, seats=SEATS)

    async def retire(self, name: str) -> None:
        leaver = self.cluster[name].node.protocol
        await self.cluster.until(
            lambda: all(leaver.key not in node.graph for node in self.nodes().values() if node.key != leaver.key)
        )
        await self.cluster.stop(name)

    async def federate(self, parent: str, children: Sequence[str]) -> None:
        await self.cluster.federate({parent: children})

    async def settle(self, watch: Callable[[], None]) -> None:
        def agree() -> bool:
            watch()
            return self.cluster.agree()

        await self.cluster.until(agree)

    async def draw(self, convenor: str) -> None:
        await self.cluster[convenor].draw()


def _email(person: str) -> str:
    return f"{person}@example.org"
