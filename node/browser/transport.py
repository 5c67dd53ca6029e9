"""Links over js-libp2p, which only dials out. No byte leaves before the folder has been saved."""

import asyncio
from collections.abc import Awaitable, Callable, Sequence
from typing import Protocol

from node.browser.saving import NotSaved
from node.machine import LinkError
from node.peers.addresses import readable
from node.peers.frames import SEND_QUEUE_BYTES, Link

_ADDRESSES_PER_DIAL = 8
# A WebSocket cannot be told to wait.
_UNREAD_BYTES = SEND_QUEUE_BYTES


class Stream(Protocol):
    """`site/community/network.js` has the other side of this."""

    def queued_bytes(self) -> int: ...

    def send(self, content: bytes) -> None: ...

    async def receive(self) -> bytes:
        """Empty at the end."""

    def close(self) -> None: ...


Dial = Callable[[bytes, list[str]], Awaitable[Stream]]
Save = Callable[[], Awaitable[None]]


class Transport:
    def __init__(self, dial: Dial, save: Save) -> None:
        self.bytes_sent = self.bytes_received = 0
        self._dial = dial
        self._save = save
        self._pipes: list[Pipe] = []

    async def start(self, listen: Sequence[str]) -> list[str]:
        return []

    def reachable(self, bound: Sequence[str]) -> list[str]:
        return []

    async def dial(self, peer: bytes, addresses: Sequence[str]) -> Link:
        usable = [str(one) for one in readable(addresses).values() if one.websocket and not one.is_wildcard]
        if not usable:
            raise LinkError("it has no WebSocket address")
        pipe = Pipe(await self._dial(peer, usable[:_ADDRESSES_PER_DIAL]), self._save)
        self._pipes = [*(one for one in self._pipes if one.is_open), pipe]
        return Link(peer, pipe, self, trusted=True)

    async def stop(self) -> None:
        for pipe in self._pipes:
            pipe.close("this node has stopped", flush=False)


class Pipe:
    def __init__(self, stream: Stream, save: Save) -> None:
        self._stream = stream
        self._save = save
        self._incoming = bytearray()
        self._outgoing = bytearray()
        self._ended: str | None = None
        self._arrival = asyncio.Event()
        self._departure = asyncio.Event()
        self._pumps = asyncio.create_task(self._take_in()), asyncio.create_task(self._write())

    @property
    def is_open(self) -> bool:
        return self._ended is None

    @property
    def queued_bytes(self) -> int:
        return len(self._outgoing) + self._stream.queued_bytes()

    def put(self, header: bytes, body: bytes) -> None:
        self._outgoing += header + body
        self._departure.set()

    async def read(self, count: int) -> bytes:
        while len(self._incoming) < count:
            if self._ended is not None:
                raise LinkError(self._ended)
            self._arrival.clear()
            await self._arrival.wait()
        taken = bytes(self._incoming[:count])
        del self._incoming[:count]
        return taken

    def trust(self) -> None:
        pass  # Nobody dials in, so there are no strangers.

    def close(self, reason: str, *, flush: bool) -> None:
        self._incoming.clear()
        if not flush:
            self._outgoing.clear()
        self._end(reason)

    def _end(self, reason: str) -> None:
        self._ended = self._ended or reason
        self._arrival.set()
        self._departure.set()

    async def _take_in(self) -> None:
        while (content := await self._stream.receive()) and self.is_open:
            self._incoming += content
            self._arrival.set()
            if len(self._incoming) > _UNREAD_BYTES:
                self.close("the other end sends faster than it can be read", flush=False)
        self._end("the other end closed the link")

    async def _write(self) -> None:
        try:
            while self._outgoing or self.is_open:
                # What is put during the save may rest on newer writes, and waits for the next.
                if count := len(self._outgoing):
                    await self._save()
                    self._stream.send(bytes(self._outgoing[:count]))
                    del self._outgoing[:count]
                else:
                    self._departure.clear()
                    await self._departure.wait()
        except NotSaved:
            self.close("the browser's store refused a change", flush=False)
        finally:
            self._stream.close()
