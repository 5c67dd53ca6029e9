"""The asyncio face of the adapter."""

import asyncio
import logging
from collections.abc import Callable, Sequence
from functools import partial

from node.machine import LinkError
from node.peers.frames import Link, Meter
from node.system.libp2p.handshake import Identity
from node.system.libp2p.listening import bind
from node.system.libp2p.pipe import Pipe
from node.system.libp2p.switchboard import Switchboard
from node.system.libp2p.trio_thread import TrioThread, post
from node.system.networks import reachable_addresses

_KEY_BYTES = 32

log = logging.getLogger(__name__)


class Transport:
    """A node's presence on the network."""

    def __init__(self, secret: bytes, on_link: Callable[[Link], None]) -> None:
        """`secret` is the 32-byte Ed25519 seed. `on_link` is called on the loop with each incoming link."""
        self.bytes_sent = 0
        self.bytes_received = 0
        self._identity = Identity(secret)
        self._on_link = on_link
        self._running: tuple[TrioThread, Switchboard] | None = None

    async def start(self, listen: Sequence[str]) -> list[str]:
        """Listen on these multiaddrs, which may be none, and return them with their real ports."""
        if self._running is not None:
            raise RuntimeError("The transport has already been started.")
        bound = bind(listen)
        thread = TrioThread.acquire()
        switchboard = Switchboard(self._identity, thread, asyncio.get_running_loop())
        self._running = thread, switchboard
        thread.spawn(partial(switchboard.listen, [listener for listener, _ in bound], _Incoming(self, self._welcome)))
        return [address for _, address in bound]

    def reachable(self, bound: Sequence[str]) -> list[str]:
        return reachable_addresses(bound)

    async def dial(self, peer: bytes, addresses: Sequence[str]) -> Link:
        """Open a new connection to the holder of the key `peer`. Nothing is remembered from one dial to the next."""
        if self._running is None:
            raise LinkError("this node is not running")
        if len(peer) != _KEY_BYTES:
            raise LinkError(f"a node's key has {_KEY_BYTES} bytes, not {len(peer)}")
        thread, switchboard = self._running
        ticket, outgoing = switchboard.new_ticket(), _Outgoing(self)
        thread.spawn(partial(switchboard.dial, ticket, peer, list(addresses), outgoing))
        try:
            return await outgoing.link
        except asyncio.CancelledError:
            thread.call(partial(ticket.revoke, "the dial was cancelled"))
            raise

    async def stop(self) -> None:
        """Close every port and link. Stopping twice, or without having started, does nothing."""
        if self._running is None:
            return
        (thread, switchboard), self._running = self._running, None
        loop, stopped = asyncio.get_running_loop(), asyncio.Event()

        async def stop_and_tell() -> None:
            await switchboard.stop()
            post(loop, stopped.set)

        thread.spawn(stop_and_tell)
        try:
            await stopped.wait()
        finally:
            thread.release()

    def _welcome(self, link: Link) -> None:
        if self._running is None:
            link.close()
            return
        try:
            self._on_link(link)
        except Exception:
            log.exception("The handler for incoming links failed")
            link.close()


class _Incoming:
    def __init__(self, meter: Meter, welcome: Callable[[Link], None]) -> None:
        self._meter = meter
        self._welcome = welcome

    def opened(self, peer: bytes, pipe: Pipe) -> None:
        self._welcome(Link(peer, pipe, self._meter, trusted=False))

    def failed(self, reason: str) -> None:
        log.debug("An incoming connection came to nothing: %s", reason)


class _Outgoing:
    def __init__(self, meter: Meter) -> None:
        self._meter = meter
        self.link: asyncio.Future[Link] = asyncio.get_running_loop().create_future()

    def opened(self, peer: bytes, pipe: Pipe) -> None:
        if not self.link.cancelled():
            self.link.set_result(Link(peer, pipe, self._meter, trusted=True))

    def failed(self, reason: str) -> None:
        if not self.link.cancelled():
            self.link.set_exception(LinkError(reason))
