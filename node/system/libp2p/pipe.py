"""The two bounded byte queues between a link, on asyncio, and its stream, on trio."""

import asyncio
import threading
from collections.abc import Callable

import trio

from node.machine import LinkError
from node.system.libp2p import limits
from node.system.libp2p.admission import Ticket
from node.system.libp2p.trio_thread import TrioThread, post
from node.system.libp2p.workarounds import Stream

_BATCH_BYTES = 256 * limits.KIB


class Pipe:
    """`pump` runs on the trio thread; the other public methods, unless they say so, on the asyncio loop."""

    def __init__(self, ticket: Ticket, thread: TrioThread, loop: asyncio.AbstractEventLoop) -> None:
        self._ticket = ticket
        self._on_trio: Callable[[Callable[[], object]], None] = thread.call
        self._loop = loop
        self._lock = threading.Lock()
        self._incoming = bytearray()
        self._outgoing = bytearray()
        self._wanted = limits.READ_AHEAD_BYTES
        self._closed = False
        self._ended: str | None = None
        self._arrival = asyncio.Event()
        self._reader = trio.lowlevel.ParkingLot()
        self._writer = trio.lowlevel.ParkingLot()

    @property
    def is_open(self) -> bool:
        return self._ended is None

    @property
    def queued_bytes(self) -> int:
        return len(self._outgoing)

    def put(self, header: bytes, body: bytes) -> None:
        with self._lock:
            was_empty = not self._outgoing
            self._outgoing += header
            self._outgoing += body
        if was_empty:
            self._on_trio(self._writer.unpark)

    async def read(self, count: int) -> bytes:
        await self._wait_for(count)
        with self._lock:
            was_full = self._is_full()
            taken = bytes(memoryview(self._incoming)[:count])
            del self._incoming[:count]
            self._wanted = limits.READ_AHEAD_BYTES
            has_room = not self._is_full()
        if was_full and has_room:
            self._on_trio(self._reader.unpark)
        return taken

    async def _wait_for(self, count: int) -> None:
        if count > self._wanted:
            self._wanted = count
            self._on_trio(self._reader.unpark)
        while True:
            self._arrival.clear()
            ended = self._ended  # Read first: the last bytes arrive before the end is noted.
            if len(self._incoming) >= count:
                return
            if ended is not None:
                raise LinkError(ended)
            await self._arrival.wait()

    def trust(self) -> None:
        self._on_trio(self._ticket.trust)

    def close(self, reason: str, *, flush: bool) -> None:
        with self._lock:
            if self._closed:
                return
            self._closed = True
            self._ended = self._ended or reason
            self._incoming.clear()
        self._arrival.set()
        self._on_trio(lambda: self._wind_down(reason, limits.FLUSH_SECONDS if flush else 0))

    def end(self, reason: str) -> None:
        """On the trio thread: the connection is gone. What has arrived can still be taken."""
        with self._lock:
            self._ended = self._ended or reason
            self._outgoing.clear()
        post(self._loop, self._arrival.set)

    async def pump(self, stream: Stream) -> None:
        """Move bytes both ways until the other end has finished."""
        async with trio.open_nursery() as nursery:
            nursery.start_soon(self._write, stream)
            await self._take_in(stream)
            nursery.cancel_scope.cancel()

    async def _take_in(self, stream: Stream) -> None:
        while data := await stream.read(limits.READ_AHEAD_BYTES):
            with self._lock:
                if self._closed:
                    continue  # Keep reading: closing a socket with unread data discards what it has yet to send.
                self._incoming += data
                is_enough = len(self._incoming) >= self._wanted or self._wanted == limits.READ_AHEAD_BYTES
            if is_enough:
                post(self._loop, self._arrival.set)
            while self._is_full():
                await self._reader.park()

    async def _write(self, stream: Stream) -> None:
        while True:
            with self._lock:
                batch, closed = bytes(self._outgoing[:_BATCH_BYTES]), self._closed
                del self._outgoing[:_BATCH_BYTES]
            if batch:
                await stream.write(batch)
            elif closed:
                return await stream.close()
            else:
                await self._writer.park()

    def _is_full(self) -> bool:
        return len(self._incoming) >= self._wanted

    def _wind_down(self, reason: str, seconds: float) -> None:
        self._ticket.expire_in(seconds, reason)
        self._reader.unpark()
        self._writer.unpark()
