"""A node at work. Its one loop: take in what has arrived, act, store, and only then speak."""

import asyncio
import logging
import time
from collections.abc import AsyncIterator, Callable, Iterable
from contextlib import asynccontextmanager, suppress

from node.machine import Machine
from node.peers.address_book import AddressBook
from node.peers.dialler import Dialler
from node.peers.housekeeping import Housekeeping
from node.peers.inviting import answer_knock
from node.peers.links import Links
from node.peers.listening import Listening, start_listening
from node.peers.parting import Partings
from node.peers.presence import PresenceMap
from node.peers.receipts import Receipts
from node.peers.recovery import Recovery
from node.peers.seat_reports import SeatReports
from node.peers.seated_contacts import ContactBook
from node.relay.caller import Caller
from node.relay.desk import Desk
from node.seats.secretary import Secretary
from node.storage.database import StorageError
from node.stored_node import StoredNode
from protocol.conduct.freezing import PlanJob
from protocol.sync.exchange import Exchange, unwrapped
from protocol.sync.messages import (
    Boxes,
    Cards,
    Check,
    Contacts,
    Fetch,
    Knock,
    Message,
    Presence,
    Pull,
    Pulse,
    Replies,
    Report,
)
from protocol.sync.quotas import Quotas
from protocol.terms.tower import Circle
from protocol.words.findings import Finding, finding_of
from selection import Refusal

_TICK_SECONDS = 1.0
# What arrives within a short pause is handled in one step, and announced in one message. The more nodes are
# writing, the more there is to gain by waiting.
_PAUSE_SECONDS_PER_NODE = 0.002
_LONGEST_PAUSE_SECONDS = 0.5
_PRUNE_SECONDS = 60.0

log = logging.getLogger(__name__)


class RunningNode:
    def __init__(self, node: StoredNode, contacts: ContactBook, secretary: Secretary, machine: Machine) -> None:
        self.node = node
        self.machine = machine
        self._housekeeping = Housekeeping(node)
        self.exchange = Exchange(node.layers, self._housekeeping.accounts, Quotas())
        self.links = Links(self, node.clock)
        self.transport = machine.transport(node.protocol.identity.secret, self.links.adopt)
        self.book = AddressBook(node)
        self.dialler = Dialler(node.home.key, self.transport, self.links, self.book)
        self.addresses: list[str] = []
        self.storage_trouble: Finding | None = None
        self.planning: float | None = None
        self.recovery = Recovery(node, self.exchange)
        self.receipts = Receipts(node, self.exchange)
        self.desk = Desk(node)
        self.caller = Caller(node, secretary.account)
        self._secretary = secretary
        self.contacts = contacts
        self._reports = SeatReports(node)
        self._presence = PresenceMap()
        self._woken = asyncio.Event()
        self._stepped = asyncio.Event()
        self._solving: asyncio.Task[None] | None = None
        self.partings = Partings(node, self.exchange)
        self._spare_peers: set[bytes] = set()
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

    @property
    def connected_members(self) -> list[bytes]:
        return list(filter(self.exchange.members.__contains__, self.links.peers))

    @property
    def online(self) -> set[bytes]:
        return {self.node.home.key, *self._presence.distances(self.connected_members)}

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

    def is_known(self, peer: bytes) -> bool:
        return self.exchange.is_expected(peer)

    def connected(self, peer: bytes) -> None:
        self.disconnected(peer)
        self.exchange.connected(peer)
        self._woken.set()

    def disconnected(self, peer: bytes) -> None:
        self.exchange.disconnected(peer)
        for part in (self.book, self._presence, self.contacts, self._reports, self.desk, self.caller, self.receipts):
            part.forget(peer)

    def received(self, peer: bytes, wrapped: Message) -> Message | None:
        circle, message = unwrapped(wrapped)
        if self.storage_trouble or message is None:
            return None  # An answer could carry a record of ours that is not on disk.
        self.receipts.note(peer, circle, message, is_ours=False)
        if not isinstance(message, Pulse | Presence | Pull | Fetch):
            self._woken.set()
        try:
            return self._answer(peer, message, circle)
        except StorageError as error:
            self.storage_trouble = finding_of(error)
            return None

    def _answer(self, peer: bytes, message: Message, circle: Circle) -> Message | None:
        match message:
            case Knock():
                return answer_knock(self.node, peer, message, is_current=self.links.has_greeted(peer))
            case Cards() if self.is_known(peer):
                self.book.take(peer, message)
            case Presence() if self.is_known(peer):
                self._presence.take(peer, message)
            case Contacts() if self.is_known(peer):
                self.contacts.take(peer, message)
            case Report() if self.is_known(peer):
                self._reports.take(peer, message)
            case Boxes():
                self.desk.take(peer, message)
            case Replies():
                self.caller.take(peer, message)
            case Pull() | Check():
                self.node.save()
        return self.exchange.receive(peer, message, circle)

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

    def _speak(self) -> None:
        self._send(self.exchange.outgoing(time.monotonic(), self._spare_peers))
        self._send(self.contacts.news(self.connected_members))
        self._send(self._reports.news(self.connected_members))
        self._send(self.desk.news(self.connected_members))
        self._send(self.caller.news())
        self._send(self.receipts.news(self.connected_members))

    def _send(self, messages: Iterable[tuple[bytes, Message]]) -> None:
        for peer, message in messages:
            self.receipts.note(peer, *unwrapped(message), is_ours=True)
            self.links.send(peer, message)

    def _tick(self) -> None:
        node, members = self.node, self.connected_members
        self.links.sweep()
        self.desk.tick(pages_are_up=self._secretary.pages_are_up())
        self.recovery.advance(self.links.peers)
        accesses = [one.access for one in self.exchange.gossips.values()]
        inviters, sought = (
            [key for one in accesses for key in one.inviters],
            [key for one in accesses for key in one.sought],
        )
        neighbours = [*node.layers.parents, *self.partings.untold(), *inviters]
        self.dialler.keep_connected(neighbours, node.layers.children, self._fellows(), sought)
        self._send(self.book.news(members))
        # A circle may have hundreds of children, who need not know which of the others are on.
        overlapping = node.layers.participants[None].graph
        self._send(self._presence.news([peer for peer in members if peer in overlapping], overlapping))
        self._spare_peers = self._reached_through_federations()
        self.book.save()
        node.move_horizon()
        self._housekeeping.tick(self.exchange, self.links.hang_up)
        if time.monotonic() - self._pruned_at >= _PRUNE_SECONDS:
            self._pruned_at = time.monotonic()
            node.tidy()
            self._reports.drop_stale()

    def _fellows(self) -> set[bytes]:
        """Those who could carry our records if a parent is away. In a circle, that is looked for only while it is."""
        layers = self.node.layers
        headless = (
            one
            for one in layers.above
            if self.dialler.trouble(head := one.archive.circle or b"") and head not in self.links
        )
        return {key for one in (layers.participants[None], *headless) for key in one.graph.charters}

    def _reached_through_federations(self) -> set[bytes]:
        """While every federation is online, the edges alone carry each record to everyone."""
        layers, spare = self.node.layers, set[bytes]()
        for graph in (one.graph for one in layers.participants.values()):
            is_whole = graph.charters.keys() - graph.communities <= self.online
            if is_whole and all(parent in self.links for parent in graph.parents[layers.key]):
                spare |= graph.charters.keys()
        return spare - {*layers.parents, *layers.children}

    async def _solve(self, job: PlanJob) -> None:
        def note(fraction: float) -> None:
            self.planning = fraction

        try:
            await self.machine.solve(job, note)
        finally:
            self._solving = self.planning = None
            self._woken.set()
