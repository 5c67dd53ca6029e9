"""Nodes for tests, in this process or in one of their own. Everything stays on loopback."""

import asyncio
import os
import socket
from collections.abc import Callable

import pytest
from nacl.signing import SigningKey

from node.machine import LinkError
from node.peers.frames import Link
from node.system.libp2p.transport import Transport

LOOPBACK = "/ip4/127.0.0.1/tcp/0"
PATIENCE = 30  # seconds: turns a hang into a failure, and says nothing about speed


def public_key(secret: bytes) -> bytes:
    return bytes(SigningKey(secret).verify_key)


def port_of(address: str) -> int:
    return int(address.split("/")[4])


def address_of(listener: socket.socket) -> str:
    return f"/ip4/127.0.0.1/tcp/{listener.getsockname()[1]}"


class Node:
    def __init__(self, secret: bytes | None = None, on_link: Callable[[Link], None] | None = None) -> None:
        self.secret = secret or os.urandom(32)
        self.key = public_key(self.secret)
        self.incoming: asyncio.Queue[Link] = asyncio.Queue()
        self.transport = Transport(self.secret, on_link or self.incoming.put_nowait)
        self.addresses: list[str] = []

    @property
    def port(self) -> int:
        return port_of(self.addresses[0])

    async def dial(self, other) -> Link:
        return await self.transport.dial(other.key, other.addresses)

    async def accept(self) -> Link:
        return await asyncio.wait_for(self.incoming.get(), PATIENCE)


async def connect(caller: Node, callee: Node, *, trust: bool = True) -> tuple[Link, Link]:
    outgoing, incoming = await caller.dial(callee), await callee.accept()
    if trust:
        incoming.trust()
    return outgoing, incoming


async def receive(link: Link) -> bytes:
    async with asyncio.timeout(PATIENCE):
        return await link.receive()


async def assert_works(one_end: Link, other_end: Link) -> None:
    one_end.send(b"there")
    other_end.send(b"back")
    assert (await receive(other_end), await receive(one_end)) == (b"there", b"back")


async def assert_ends(link: Link, reason: str | None = None) -> None:
    with pytest.raises(LinkError, match=reason):
        await receive(link)


async def assert_hangs_up(reader: asyncio.StreamReader) -> None:
    try:
        await asyncio.wait_for(reader.read(), PATIENCE)
    except ConnectionResetError:
        return
