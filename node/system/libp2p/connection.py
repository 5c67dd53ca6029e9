"""The life of one authenticated connection: it carries one link, and ends with it."""

import contextlib
from collections.abc import Callable
from typing import cast

import trio
from libp2p.abc import ISecureConn
from libp2p.stream_muxer.exceptions import MuxedConnUnavailable
from libp2p.stream_muxer.yamux.yamux import YamuxStream

from node.machine import LinkError
from node.peers.frames import PROTOCOL_ID
from node.system.libp2p import limits
from node.system.libp2p.carriers import HUNG_UP
from node.system.libp2p.handshake import offer, propose
from node.system.libp2p.pipe import Pipe
from node.system.libp2p.workarounds import GuardedYamux, Stream, remote_key


class Connection:
    def __init__(self, session: ISecureConn, open_pipe: Callable[[bytes], Pipe]) -> None:
        """`open_pipe` is called with the peer's key once both ends have agreed on our protocol."""
        self._peer = remote_key(session)
        self._muxer = GuardedYamux(session)
        self._open_pipe = open_pipe
        self._awaits_link = not session.is_initiator
        self._incoming_streams = 0

    async def run(self) -> None:
        """Never returns: it raises the reason for the end."""
        async with trio.open_nursery() as nursery:
            nursery.start_soon(self._muxer.run)
            nursery.start_soon(self._accept_streams, nursery)
            if self._muxer.is_initiator:
                stream = Stream(self._muxer, await self._muxer.open_stream())
                await propose(stream, PROTOCOL_ID)
                await self._carry(stream)
        raise LinkError(self._muxer.failure or HUNG_UP)

    async def _accept_streams(self, nursery: trio.Nursery) -> None:
        with contextlib.suppress(MuxedConnUnavailable):
            while True:
                stream = cast(YamuxStream, await self._muxer.accept_stream())
                self._incoming_streams += 1
                if self._incoming_streams > limits.STREAMS_PER_CONNECTION:
                    raise LinkError("the other end opened too many streams")
                nursery.start_soon(self._answer, Stream(self._muxer, stream))

    async def _answer(self, stream: Stream) -> None:
        if await self._asks_for_link(stream) and self._awaits_link:
            self._awaits_link = False
            await self._carry(stream)
        await stream.discard()
        self._incoming_streams -= 1

    async def _asks_for_link(self, stream: Stream) -> bool:
        try:
            await offer(stream, *([PROTOCOL_ID] if self._awaits_link else []))
        except Exception:  # Stock libp2p peers ask for identify, which is no reason to hang up on them.
            return False
        return True

    async def _carry(self, stream: Stream) -> None:
        await self._open_pipe(self._peer).pump(stream)
        raise LinkError(self._muxer.failure or "the other end closed the link")
