"""A node at work. Its one loop: take in what has arrived, act, store, and only then speak."""

import asyncio
import logging
import time
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress

from node.machine import Machine
from node.peers.correspondent import Correspondent
from node.peers.dialler import Dialler
from node.peers.housekeeping import Housekeeping
from node.peers.listening import Listening, start_listening
from node.peers.parting import Partings
from node.peers.recovery import Recovery
from node.peers.routes import fellows, reached_through_federations
from node.peers.seated_contacts import ContactBook
from node.seats.secretary import Secretary
from node.storage.database import StorageError
from node.stored_node import StoredNode
from protocol.conduct.freezing import PlanJob
from protocol.words.findings import finding_of
from selection import Refusal

_TICK_SECONDS = 1.0
# What arrives within a short pause is handled in one step, and announced in one message. The more nodes are
# writing, the more there is to gain by waiting.
_PAUSE_SECONDS_PER_NODE = 0.002
_LONGEST_PAUSE_SECONDS = 0.5
_PRUNE_SECONDS = 60.0

log = logging.getLogger(__name__)


class RunningNode(Correspondent):
    def __init__(self, node: StoredNode, contacts: ContactBook, secretary: Secretary, machine: Machine) -> None:
        self._housekeeping = Housekeeping(node)
        super().__init__(node, contacts, secretary.timekeeper, self._housekeeping.accounts)
        self.machine = machine
        self.transport = machine.transport(node.protocol.identity.secret, self.links.adopt)
        self.dialler = Dialler(node.home.key, self.transport, self.links, self.book)
        self.recovery = Recovery(node, self.exchange)
        self.partings = Partings(node, self.exchange)
        self.addresses: list[str] = []
        self.planning: float | None = None
        self._secretary = secretary
        self._stepped = asyncio.Event()
        self._solving: asyncio.Task[None] | None = None
        self._ticked_at = self._pruned_at = float("-inf")

    @asynccontextmanager
    async def started(self, listening: Listening) -> AsyncIterator[None]:
        try:
            await self._listen(listening)
            worker = asyncio.create_task(self._work())
            try:
                yield
            finally:
                tasks = [worker, self._solving] if self._solving else [worker]
                for task in tasks:
                    task.cancel()
                await asyncio.gather(*tasks, self.dialler.close(), return_exceptions=True)
                await self.links.close()
        finally:
            await self.transport.stop()

    async def listen(self, listening: Listening) -> None:
        """Move to other addresses, or stay at the old ones if that is refused. Links drop, and are dialled again."""
        await self.transport.stop()
        try:
            await self._listen(listening)
        except Refusal:
            await self._listen(Listening())
            raise

    async def _listen(self, listening: Listening) -> None:
        self.addresses = await start_listening(self.transport, self.node.storage, listening, self.machine.abilities)
        self.book.advertise(self.addresses)

    def step(self) -> None:
        """Raises `StorageError` if the disk refuses. Nothing is then sent until all of it has been stored."""
        try:
            self.node.layers.advance(self.node.clock())
            self.caller.advance()
            self.node.save()
            if self.storage_trouble:
                self._recover_storage()
            self._speak()
        except StorageError as error:
            self.storage_trouble = finding_of(error)
            raise
        finally:
            self._stepped.set()
            self._stepped = asyncio.Event()
        if (job := self.node.protocol.convenor.job) and self._solving is None:
            self._solving = asyncio.create_task(self._solve(job))

    async def wait_until(self, condition: Callable[[], object], seconds: float | None = None) -> bool:
        with suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                while not condition():
                    await self._stepped.wait()
                return True
        return False

    async def _work(self) -> None:
        while True:
            self._woken.clear()
            try:
                self.step()
                if time.monotonic() - self._ticked_at >= _TICK_SECONDS:
                    self._ticked_at = time.monotonic()
                    self._tick()
            except StorageError as error:
                self.storage_trouble = finding_of(error)
            except Exception:
                log.exception("A step failed. The node goes on, and will try again")
                await asyncio.sleep(5)
            if self.node.protocol.is_busy and not self.storage_trouble:
                self._woken.set()
            with suppress(TimeoutError):
                async with asyncio.timeout(_TICK_SECONDS):
                    await self._woken.wait()
                nodes = len(self.node.protocol.graph.charters)
                await asyncio.sleep(min(_LONGEST_PAUSE_SECONDS, _PAUSE_SECONDS_PER_NODE * nodes))

    def _recover_storage(self) -> None:
        self.node.storage.probe()
        self.storage_trouble = None
        # We ignored our peers meanwhile. On fresh links they say everything again.
        self.links.hang_up()

    def _tick(self) -> None:
        node = self.node
        self.links.sweep()
        self.desk.tick(pages_are_up=self._secretary.pages_are_up())
        self.recovery.advance(self.links.peers)
        self._keep_connected()
        self._tell_whereabouts()
        self._spare_peers = reached_through_federations(node.layers, self.online, self.links)
        self.book.save()
        node.move_horizon()
        self._housekeeping.tick(self.exchange, self.links.hang_up)
        if time.monotonic() - self._pruned_at >= _PRUNE_SECONDS:
            self._pruned_at = time.monotonic()
            node.tidy()
            self._reports.drop_stale()

    def _keep_connected(self) -> None:
        def is_away(head: bytes) -> bool:
            return bool(self.dialler.trouble(head)) and head not in self.links

        layers, accesses = self.node.layers, self.exchange.accesses
        neighbours = [*layers.parents, *self.partings.untold(), *(key for one in accesses for key in one.inviters)]
        sought = [key for one in accesses for key in one.sought]
        self.dialler.keep_connected(neighbours, layers.children, fellows(layers, is_away), sought)

    async def _solve(self, job: PlanJob) -> None:
        def note(fraction: float) -> None:
            self.planning = fraction

        try:
            await self.machine.solve(job, note)
        finally:
            self._solving = self.planning = None
            self._woken.set()
