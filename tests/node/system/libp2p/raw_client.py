"""A test client that completes the handshake and then writes whatever yamux frames it likes."""

import asyncio
import os
import struct
from collections.abc import Awaitable, Callable

import trio
from libp2p.stream_muxer.yamux import yamux
from libp2p.utils.varint import encode_delim

from node.machine import LinkError
from node.peers.frames import PROTOCOL_ID
from node.system.libp2p.carriers import Tcp
from node.system.libp2p.handshake import Handshakes
from tests.node.system.libp2p.support import PATIENCE, port_of

LINK_STREAM = 1


def proposal(protocol: str) -> bytes:
    return encode_delim(b"/multistream/1.0.0") + encode_delim(protocol.encode())


def framed(frame: bytes) -> bytes:
    return len(frame).to_bytes(4, "big") + frame


class RawClient:
    def __init__(self, tcp, session) -> None:
        self.tcp = tcp
        self.session = session

    async def send_header(self, kind: int, flags: int, stream: int, length: int) -> None:
        await self.session.write(struct.pack(yamux.YAMUX_HEADER_FORMAT, 0, kind, flags, stream, length))

    async def send(self, stream: int, data: bytes, flags: int = 0) -> None:
        await self.send_header(yamux.TYPE_DATA, flags, stream, len(data))
        if data:
            await self.session.write(data)

    async def read(self) -> tuple[int, int, int, bytes]:
        """The next yamux frame: its type, flags, length field and body."""
        _, kind, flags, _, length = struct.unpack(yamux.YAMUX_HEADER_FORMAT, await self.session.read(12))
        return kind, flags, length, await self.session.read(length) if kind == yamux.TYPE_DATA else b""

    async def ask_for(self, stream: int, protocol: str) -> bool:
        await self.send(stream, proposal(protocol), yamux.FLAG_SYN)
        answer = b""
        while answer not in (proposal(protocol), proposal("na")):
            answer += (await self.read())[3]
        return answer == proposal(protocol)

    async def open_link(self) -> None:
        assert await self.ask_for(LINK_STREAM, PROTOCOL_ID)

    async def expect_hang_up(self) -> None:
        try:
            while True:
                await self.read()
        except LinkError:
            return


async def run_client(node, script: Callable[[RawClient], Awaitable[None]], identity: Handshakes | None = None) -> None:
    async def main() -> None:
        with trio.fail_after(PATIENCE), trio.socket.socket() as tcp:
            await tcp.connect(("127.0.0.1", port_of(node.addresses[0])))
            await script(RawClient(tcp, await (identity or Handshakes(os.urandom(32))).greet(Tcp(tcp), node.key)))

    await asyncio.to_thread(trio.run, main)
