"""Bytes through a real `Pipe` and `Link`, cut up in any way, against the plainest reading of the length prefix."""

import asyncio
from contextlib import suppress
from functools import cache
from types import SimpleNamespace

from node.machine import LinkError
from node.peers.frames import STRANGER_FRAME_BYTES, Link
from node.system.libp2p.admission import Admission, Ticket
from node.system.libp2p.pipe import Pipe
from node.system.libp2p.trio_thread import TrioThread
from protocol.ledger.limits import FRAME_BYTES

_MOST_READS = 40
_PATIENCE_SECONDS = 30


def scripts() -> list[bytes]:
    """A byte for how many frames come before trust, one for the size of a read, one for padding, and then the bytes."""
    short = b"".join(len(one).to_bytes(4) + one for one in (b"one", b"", b"three"))
    limits = (STRANGER_FRAME_BYTES, 17), (FRAME_BYTES, 182)
    long = [bytes([3, 255, pad]) + short + (most + over).to_bytes(4) for most, pad in limits for over in (0, 1)]
    return [b"\0\1\0" + short, b"\0\xff\0" + short * 30, *long, *(b"\x09" + one[1:] for one in long[:2])]


class _Stream:
    def __init__(self, content: bytes, step: int) -> None:
        self._content, self._step = memoryview(content), step

    async def read(self, most: int) -> bytes:
        size = min(most, self._step)
        piece, self._content = self._content[:size], self._content[size:]
        return bytes(piece)

    async def close(self) -> None:
        pass


@cache
def _loops() -> tuple[asyncio.AbstractEventLoop, TrioThread]:
    return asyncio.new_event_loop(), TrioThread.acquire()


def stream(script: bytes) -> None:
    strange, step, padding = script[:3].ljust(3, b"\0")
    content = script[3:] + b"\xff" * (64 * padding**2)
    source = _Stream(content, max(step, len(content) // _MOST_READS, 1))
    assert _loops()[0].run_until_complete(_received(source, strange)) == _frames(content, strange)


async def _received(source: _Stream, strange: int) -> list[bytes]:
    loop, thread = _loops()
    pipe, frames = Pipe(Ticket(Admission()), thread, loop), []
    link = Link(b"", pipe, SimpleNamespace(bytes_received=0), trusted=False)

    async def pump() -> None:
        await pipe.pump(source)
        pipe.end("it is over")

    thread.spawn(pump)
    with suppress(LinkError):
        async with asyncio.timeout(_PATIENCE_SECONDS):
            while True:
                if len(frames) == strange:
                    link.trust()
                frames.append(await link.receive())
    link.close()
    return frames


def _frames(content: bytes, strange: int) -> list[bytes]:
    frames, at = [], 0
    while True:
        length, at = int.from_bytes(content[at : at + 4]), at + 4
        if at + length > len(content) or length > (STRANGER_FRAME_BYTES if len(frames) < strange else FRAME_BYTES):
            return frames
        frames.append(content[at : (at := at + length)])
