"""What every request needs: the node, running or not, and a way to bring it up to date and to store a change."""

import asyncio
import time
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from functools import partial, wraps
from inspect import iscoroutinefunction, isfunction
from typing import Any, Self

from node.machine import Machine, Result
from node.peers.listening import Listening
from node.peers.running import RunningNode
from node.peers.seated_contacts import ContactBook
from node.roster.store import Roster
from node.seats.secretary import Secretary
from node.storage.database import StorageError
from node.storage.home import NodeHome, NotRunning
from node.stored_node import Clock, StoredNode
from node.views.kinds import Notice
from protocol.conduct.participant import Participant
from protocol.words.findings import Obstacle


def _recalling(request: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(request)
    def recalling(service: "Base", /, *arguments: Any, **named: Any) -> Any:
        return service.node.layers.recalling(partial(request, service, *arguments, **named))

    return recalling


class Base:
    def __init_subclass__(cls) -> None:
        """Any request may prove to need the old terms, and is then made again. So it must be safe to repeat.

        One that waits is not, and does its work through the others, or recalls first.
        """
        for name, request in list(vars(cls).items()):
            if isfunction(request) and not (name.startswith("_") or iscoroutinefunction(request)):
                setattr(cls, name, _recalling(request))

    def __init__(self, node: StoredNode) -> None:
        self.node = node
        self.running: RunningNode | None = None
        self._contacts = ContactBook(node)
        self.secretary = Secretary(node)

    @classmethod
    @asynccontextmanager
    async def run(
        cls, home: NodeHome, machine: Machine, listening: Listening | None = None, clock: Clock = time.time
    ) -> AsyncIterator[Self]:
        with machine.lock(home.path), StoredNode(home, clock) as node:
            service = cls(node)
            service.running = RunningNode(node, service._contacts, service.secretary, machine)
            async with service.running.started(listening or Listening()):
                chores = asyncio.create_task(service.secretary.work(machine, service.running.step))
                try:
                    yield service
                finally:
                    chores.cancel()
                    await asyncio.wait([chores])

    @property
    def _protocol(self) -> Participant:
        return self.node.protocol

    @property
    def machine(self) -> Machine:
        return self._network().machine

    @property
    def is_federation(self) -> bool:
        return self.node.home.is_federation

    @property
    def roster(self) -> Roster:
        if self.node.roster is None:
            raise Obstacle(Notice.NO_MEMBERS)
        return self.node.roster

    async def with_roster(self, work: Callable[[Roster], Result]) -> Result:
        """Aside, so that a long search, an erasure or another writer's lock does not hold up the node."""
        path, scope, most = self.roster.path, self.roster.scope, self.machine.abilities.largest_roster

        def open_and_work() -> Result:
            with Roster(path, scope, most) as roster:
                return work(roster)

        return await self.machine.run_aside(open_and_work)

    def catch_up(self) -> StoredNode:
        """Act on changes to the roster, which other threads and processes edit."""
        if self.running and not self.running.storage_trouble:
            self.running.step()
        return self.node

    def _network(self) -> RunningNode:
        if self.running is None:
            raise NotRunning(self.node.home)
        return self.running

    def _commit(self) -> None:
        if self.running is None:
            self.node.save()
            return
        try:
            self.running.step()
        except StorageError:
            raise Obstacle(Notice.DISK_FULL) from None
