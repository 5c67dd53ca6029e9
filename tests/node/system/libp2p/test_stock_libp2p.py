"""An unmodified libp2p host can talk to us, whichever end dials."""

import asyncio
import contextlib
import os

import pytest
import trio
from libp2p import new_host
from libp2p.crypto.ed25519 import Ed25519PublicKey, create_new_key_pair
from libp2p.io.utils import read_exactly
from libp2p.peer.id import ID
from libp2p.peer.peerinfo import PeerInfo
from multiaddr import Multiaddr

from node.peers.frames import PROTOCOL_ID
from tests.node.system.libp2p.raw_client import framed
from tests.node.system.libp2p.support import LOOPBACK, PATIENCE, public_key, receive

SECRET = os.urandom(32)
FRAME = os.urandom(600_000)  # more than two windows
EITHER_WAY = pytest.mark.parametrize("over", ["", "/ws"], ids=["tcp", "websocket"])


@contextlib.asynccontextmanager
async def stock_host(over):
    listen = [Multiaddr(LOOPBACK + over)]
    host = new_host(key_pair=create_new_key_pair(SECRET), listen_addrs=listen)
    with trio.fail_after(PATIENCE):
        async with host.run(listen):
            yield host
            await host.close()


async def echo_once(stream) -> None:
    await stream.write(await read_exactly(stream, len(framed(FRAME))))
    with contextlib.suppress(Exception):
        await stream.read(1)  # Until we hang up.


async def assert_echoed(link) -> None:
    assert link.peer == public_key(SECRET)
    link.trust()
    link.send(FRAME)
    assert await receive(link) == FRAME
    link.close()


@EITHER_WAY
async def test_it_dials_us(bob, over):
    async def main():
        peer = ID.from_pubkey(Ed25519PublicKey.from_bytes(bob.key))
        async with stock_host(over) as host:
            await host.connect(PeerInfo(peer, [Multiaddr(bob.addresses[0] + over)]))
            await echo_once(await host.new_stream(peer, [PROTOCOL_ID]))

    host = asyncio.create_task(asyncio.to_thread(trio.run, main))
    await assert_echoed(await bob.accept())
    await host


@EITHER_WAY
async def test_we_dial_it(alice, over):
    loop, addresses = asyncio.get_running_loop(), asyncio.Queue()

    async def main():
        finished = trio.Event()

        async def handler(stream):
            await echo_once(stream)
            finished.set()

        async with stock_host(over) as host:
            host.set_stream_handler(PROTOCOL_ID, handler)
            loop.call_soon_threadsafe(addresses.put_nowait, str(host.get_addrs()[0]))
            await finished.wait()

    host = asyncio.create_task(asyncio.to_thread(trio.run, main))
    address = await asyncio.wait_for(addresses.get(), PATIENCE)
    await assert_echoed(await alice.transport.dial(public_key(SECRET), [address]))
    await host
