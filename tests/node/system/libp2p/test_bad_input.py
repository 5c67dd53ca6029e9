"""Nonsense at any layer costs its sender the connection, and nobody else anything."""

import asyncio
import os
import random

import pytest
from libp2p.crypto import secp256k1, x25519
from libp2p.security.noise.transport import Transport as Noise
from libp2p.stream_muxer.yamux import yamux

from node.machine import LinkError
from node.peers.frames import PROTOCOL_ID
from node.system.libp2p import limits
from node.system.libp2p.handshake import Handshakes
from protocol.ledger.limits import FRAME_BYTES
from tests.node.system.libp2p.raw_client import LINK_STREAM, RawClient, framed, proposal, run_client
from tests.node.system.libp2p.support import address_of, assert_ends, assert_hangs_up, assert_works, connect, receive


@pytest.fixture(autouse=True)
async def bystander(alice, bob):
    ends = await connect(alice, bob)
    yield
    await assert_works(*ends)


@pytest.mark.parametrize(
    "nonsense",
    [
        b"\x02\xff\xfe",
        b"\xff" * 20,
        b"\x00",
        b"GET / HTTP/1.1\r\n" * 8 + b"\r\n",
        proposal("/noise") + b"\x00\x03abc",
        proposal("/noise") + b"\x00\x20" + bytes(32),
        proposal("/noise") + b"\x00\x20" + b"k" * 32 + b"\x00\x60" + bytes(96),
    ],
    ids=["not text", "endless number", "empty", "http", "short key", "zero key", "forged last message"],
)
async def test_nonsense_before_the_handshake_ends(bob, open_socket, nonsense):
    reader, writer = await open_socket(bob)
    writer.write(nonsense)
    await assert_hangs_up(reader)


@pytest.mark.parametrize("security", ["/plaintext/2.0.0", "/secio/1.0.0", "/tls/1.0.0"])
async def test_only_noise_is_accepted(bob, open_socket, security):
    reader, writer = await open_socket(bob)
    writer.write(proposal(security))
    assert await reader.readexactly(len(proposal("na"))) == proposal("na")


async def test_a_dialler_does_not_settle_for_less_than_noise(alice, bob):
    async def decline(reader, writer):
        writer.write(proposal("na"))
        await assert_hangs_up(reader)
        writer.close()

    async with await asyncio.start_server(decline, "127.0.0.1", 0) as server:
        with pytest.raises(LinkError, match="does not speak /noise"):
            await alice.transport.dial(bob.key, [address_of(server.sockets[0])])


async def test_only_ed25519_identities_are_accepted(bob):
    identity = Handshakes(os.urandom(32))
    identity._noise = Noise(secp256k1.create_new_key_pair(), x25519.create_new_key_pair().private_key)
    await run_client(bob, RawClient.expect_hang_up, identity)


async def test_only_our_protocol_is_offered_and_only_once_a_connection(bob):
    async def script(client):
        protocols = ["/ipfs/id/1.0.0", "/ipfs/ping/1.0.0", "/meshsub/1.1.0", PROTOCOL_ID, PROTOCOL_ID]
        answers = [await client.ask_for(1 + 2 * index, protocol) for index, protocol in enumerate(protocols)]
        assert answers == [False, False, False, True, False]

    await run_client(bob, script)


async def test_too_many_streams(bob):
    async def script(client):
        for index in range(limits.STREAMS_PER_CONNECTION):
            assert not await client.ask_for(1 + 2 * index, "/other")
        await client.send(99, b"", yamux.FLAG_SYN)
        await client.expect_hang_up()

    await run_client(bob, script)


async def test_forged_ciphertext(bob):
    async def script(client):
        await client.open_link()
        await client.send(LINK_STREAM, framed(b"genuine"))
        await client.tcp.send(b"\x00\x40" + bytes(64))
        await client.expect_hang_up()

    await run_client(bob, script)
    link = await bob.accept()
    assert await receive(link) == b"genuine"
    await assert_ends(link)


async def test_an_oversized_frame_is_refused_on_its_header_alone(bob):
    async def script(client):
        await client.open_link()
        await client.send(LINK_STREAM, (FRAME_BYTES + 1).to_bytes(4, "big"))
        await client.expect_hang_up()

    client = asyncio.create_task(run_client(bob, script))
    link = await bob.accept()
    link.trust()
    await assert_ends(link, "the limit is 2,097,152")
    await client


async def test_a_frame_cut_short_is_not_delivered(bob):
    async def script(client):
        await client.open_link()
        await client.send(LINK_STREAM, framed(b"whole") + framed(b"cut short")[:-1])

    await run_client(bob, script)
    link = await bob.accept()
    assert await receive(link) == b"whole"
    await assert_ends(link, "closed the connection")


@pytest.mark.parametrize("seed", range(20))
async def test_random_yamux_frames(bob, seed):
    chance = random.Random(seed)

    async def script(client):
        if seed % 2:
            await client.open_link()
        for _ in range(40):
            kind, flags, stream = chance.choice([0, 0, 1, 2, 9]), chance.randrange(16), chance.randrange(5)
            if kind == yamux.TYPE_DATA:
                await client.send(stream, chance.randbytes(chance.randrange(50)), flags)
            else:
                await client.send_header(kind, flags, stream, chance.getrandbits(32))
        await client.send_header(yamux.TYPE_GO_AWAY, 0, 0, seed)
        await client.expect_hang_up()

    await run_client(bob, script)
