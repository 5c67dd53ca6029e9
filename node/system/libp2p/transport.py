"""The asyncio face of the adapter."""

import asyncio
import logging
from collections.abc import Callable, Sequence
from functools import partial

from node.machine import LinkError
from node.peers.frames import Link
from node.system.libp2p.handshake import Handshakes
from node.system.libp2p.listening import bind
from node.system.libp2p.switchboard import Outcome, Switchboard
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
        self._handshakes = Handshakes(secret)
        self._on_link = on_link
        self._running: tuple[TrioThread, Switchboard] | None = None

    async def start(self, listen: Sequence[str]) -> list[str]:
        """Listen on these multiaddrs, which may be none, and return them with their real ports."""
        if self._running is not None:
            raise RuntimeError("The transport has already been started.")
        bound = bind(listen)
        thread = TrioThread.acquire()
        switchboard = Switchboard(self._handshakes, thread, asyncio.get_running_loop())
        self._running = thread, switchboard
        thread.spawn(partial(switchboard.listen, [listener for listener, _ in bound], self._welcome))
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
        ticket, ended = switchboard.new_ticket(), asyncio.Queue[Outcome]()
        thread.spawn(partial(switchboard.dial, ticket, peer, list(addresses), ended.put_nowait))
        try:
            outcome = await ended.get()
        except asyncio.CancelledError:
            thread.call(partial(ticket.revoke, "the dial was cancelled"))
            raise
        if isinstance(outcome, str):
            raise LinkError(outcome)
        return Link(*outcome, self, trusted=True)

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

    def _welcome(self, outcome: Outcome) -> None:
        if isinstance(outcome, str):
            log.debug("An incoming connection came to nothing: %s", outcome)
            return
        link = Link(*outcome, self, trusted=False)
        if self._running is None:
            link.close()
            return
        try:
            self._on_link(link)
        except Exception:
            log.exception("The handler for incoming links failed")
            link.close()
