"""Frames over a byte stream: a four-byte big-endian length, then that many bytes."""

import asyncio
from typing import Protocol

from node.machine import LinkError
from protocol.ledger.limits import FRAME_BYTES, KIB, MIB

PROTOCOL_ID = "/federated-assemblies/1"
STRANGER_FRAME_BYTES = 16 * KIB
SEND_QUEUE_BYTES = 16 * MIB
_HEADER_BYTES = 4
_FRAMES_PER_TURN = 64


class Pipe(Protocol):
    """The bytes that have arrived on a stream, and those that wait to leave."""

    @property
    def is_open(self) -> bool: ...

    @property
    def queued_bytes(self) -> int: ...

    def put(self, header: bytes, body: bytes) -> None: ...

    async def read(self, count: int) -> bytes:
        """Exactly that many. Raises LinkError if they will never arrive. Cancelling the wait takes none."""

    def trust(self) -> None: ...

    def close(self, reason: str, *, flush: bool) -> None: ...


class Meter(Protocol):
    bytes_sent: int
    bytes_received: int


class Link:
    """One framed, ordered, two-way stream. Use it only on the loop that started its transport."""

    def __init__(self, peer: bytes, pipe: Pipe, meter: Meter, *, trusted: bool) -> None:
        self.peer = peer
        """The other end's Ed25519 public key, authenticated by Noise."""
        self._pipe = pipe
        self._meter = meter
        self._trusted = trusted
        self._frames_this_turn = 0
        # Of the frame whose header has been read, since the wait for the rest may be cancelled.
        self._length: int | None = None
        self._receiving = asyncio.Lock()

    def trust(self) -> None:
        """Accept full-size frames, and stop counting this link among the strangers', which may be evicted."""
        if not self._trusted:
            self._trusted = True
            self._pipe.trust()

    def send(self, frame: bytes) -> None:
        """Queue a frame. Never blocks or raises: trouble ends the link, and `receive` says why."""
        if not self._pipe.is_open:
            return
        if len(frame) > FRAME_BYTES:
            self._pipe.close(f"a frame of {len(frame):,} bytes is too large to send", flush=True)
        elif self._pipe.queued_bytes + len(frame) > SEND_QUEUE_BYTES:
            self._pipe.close("the other end is not reading what is sent to it", flush=False)
        else:
            self._pipe.put(len(frame).to_bytes(_HEADER_BYTES, "big"), frame)
            self._meter.bytes_sent += len(frame)

    async def receive(self) -> bytes:
        """The next frame, or LinkError once there will be no more. Cancelling the wait loses nothing.

        A frame's size is judged when its turn comes, so a peer may send large frames straight after the one that
        earns it `trust`.
        """
        if self._frames_this_turn == _FRAMES_PER_TURN:
            self._frames_this_turn = 0
            await asyncio.sleep(0)  # A fast sender must not keep the loop to itself.
        async with self._receiving:
            return await self._next_frame()

    def close(self) -> None:
        """End the link and its connection, after a short while for frames already sent to get out."""
        self._pipe.close("the link was closed at this end", flush=True)

    async def _next_frame(self) -> bytes:
        if (length := self._length) is None:
            length = self._length = int.from_bytes(await self._pipe.read(_HEADER_BYTES), "big")
        limit = FRAME_BYTES if self._trusted else STRANGER_FRAME_BYTES
        if length > limit:
            reason = f"the other end sent a frame of {length:,} bytes, and the limit is {limit:,}"
            self._pipe.close(reason, flush=False)
            raise LinkError(reason)
        frame, self._length = await self._pipe.read(length), None
        self._frames_this_turn += 1
        self._meter.bytes_received += length
        return frame
