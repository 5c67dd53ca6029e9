"""Who gets a connection to the pages, and who loses theirs.

uvicorn accepts sockets without limit, and waits for ever on a client that is silent or slow. So they are accepted
here, a bounded number at a time, while the rest wait in the system's queue, where they cost no descriptor.
"""

import asyncio
import socket
import ssl
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from node.peers.addresses import source_of
from node.system.descriptors import places

CONNECTIONS = 200
PATIENCE_SECONDS = 15.0
TURN_SECONDS = 1.0  # how long a client keeps its place when others are waiting
SLOWEST_BYTES_PER_SECOND = 500
_QUEUE = 2048
# With a larger buffer, a slow download would show no progress for too long.
_SEND_BUFFER_BYTES = 128 * 1024


class Guest(socket.socket):
    """A client's socket. It counts bytes below TLS, so handshakes and unread answers are judged like requests."""

    def __init__(self, accepted: socket.socket, host: str, on_close: Callable[["Guest"], None]) -> None:
        super().__init__(fileno=accepted.detach())
        self.source = source_of(host)
        self.age = 0.0
        self.lag = 0.0
        """How long it has kept us waiting, less what its bytes have earned."""
        self.is_dismissed = False
        self._our_work = 0
        self._on_close = on_close

    @property
    def is_awaited(self) -> bool:
        return self._our_work <= 0 and not self.is_dismissed

    @contextmanager
    def being_answered(self) -> Iterator[None]:
        self._our_work += 1
        try:
            yield
        finally:
            self._our_work -= 1
            self.lag = 0.0

    @contextmanager
    def keeping_us_waiting(self) -> Iterator[None]:
        self._our_work -= 1
        try:
            yield
        finally:
            self._our_work += 1

    def dismiss(self) -> None:
        """Whoever is reading or writing finds the connection ended, and closes it."""
        self.is_dismissed = True
        with suppress(OSError):
            self.shutdown(socket.SHUT_RDWR)

    def close(self) -> None:
        super().close()
        self._on_close(self)

    def recv(self, *arguments: Any) -> bytes:
        self._earn(len(data := super().recv(*arguments)))
        return data

    def recv_into(self, *arguments: Any, **options: Any) -> int:
        return self._earn(super().recv_into(*arguments, **options))

    def send(self, *arguments: Any) -> int:
        return self._earn(super().send(*arguments))

    def sendmsg(self, *arguments: Any) -> int:
        return self._earn(super().sendmsg(*arguments))

    def _earn(self, count: int) -> int:
        self.lag = max(0.0, self.lag - count / SLOWEST_BYTES_PER_SECOND)
        return count


class Doorway:
    def __init__(
        self, port: socket.socket, tls: ssl.SSLContext | None, serve: Callable[[Guest], asyncio.Protocol]
    ) -> None:
        self._port, self._tls, self._serve = port, tls, serve
        self._loop = asyncio.get_running_loop()
        self._guests: dict[Guest, None] = {}
        self._handshakes: set[asyncio.Task[None]] = set()
        self._next_review: asyncio.TimerHandle | None = None
        # The two listeners leave most descriptors to the other nodes, the commands and the databases.
        self._places = places(CONNECTIONS, one_in=5)
        port.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _SEND_BUFFER_BYTES)
        port.setblocking(False)
        port.listen(_QUEUE)
        self._watch_port()

    def close_port(self) -> None:
        if self._port.fileno() >= 0:
            self._loop.remove_reader(self._port)
            self._port.close()

    async def dismiss_all(self) -> None:
        for guest in self._guests:
            guest.dismiss()
        await asyncio.gather(*self._handshakes)

    def _watch_port(self) -> None:
        if self._port.fileno() >= 0:
            self._loop.add_reader(self._port, self._let_in)

    def _let_in(self) -> None:
        self._plan_review()
        if len(self._guests) >= self._places:
            self._loop.remove_reader(self._port)
            self._make_room()
            return
        while len(self._guests) < self._places:
            try:
                accepted, (host, *_) = self._port.accept()
            except (BlockingIOError, ConnectionError):
                return
            except OSError:  # Out of descriptors. The next review tries again.
                self._loop.remove_reader(self._port)
                return
            self._guests[guest := Guest(accepted, host, self._leave)] = None
            handshake = self._loop.create_task(self._hand_over(guest))
            self._handshakes.add(handshake)
            handshake.add_done_callback(self._handshakes.discard)

    async def _hand_over(self, guest: Guest) -> None:
        with suppress(OSError):  # asyncio closes the socket after a failed handshake.
            await self._loop.connect_accepted_socket(lambda: self._serve(guest), guest, ssl=self._tls)

    def _leave(self, guest: Guest) -> None:
        self._guests.pop(guest, None)
        self._watch_port()

    def _make_room(self) -> None:
        """The slowest from the source that holds the most gives way, so that a flood mainly displaces itself."""
        held = Counter(guest.source for guest in self._guests)
        awaited = (guest for guest in self._guests if guest.is_awaited)
        slowest = max(awaited, key=lambda guest: (held[guest.source], guest.lag), default=None)
        if slowest and slowest.age >= TURN_SECONDS:
            slowest.dismiss()

    def _plan_review(self) -> None:
        if self._next_review is None:
            self._next_review = self._loop.call_later(TURN_SECONDS / 4, self._review, self._loop.time())

    def _review(self, planned_at: float) -> None:
        self._next_review = None
        # If the review is very late, it was we who were away.
        passed = min(self._loop.time() - planned_at, TURN_SECONDS / 2)
        for guest in self._guests:
            guest.age += passed
            if guest.is_awaited:
                guest.lag += passed
                if guest.lag >= PATIENCE_SECONDS:
                    guest.dismiss()
        self._watch_port()
        if self._guests:
            self._plan_review()
