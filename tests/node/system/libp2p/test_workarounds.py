"""One test for each work-around, which fails when that work-around is taken out."""

import asyncio
import os
import signal
import time

from libp2p.stream_muxer.yamux import yamux
from libp2p.utils.varint import encode_uvarint

from node.system.libp2p import limits
from tests.node.system.libp2p.raw_client import LINK_STREAM, framed, run_client
from tests.node.system.libp2p.support import address_of, assert_ends, assert_hangs_up, connect, receive


async def test_libp2p_prints_no_warnings(start_process):
    async def script(client):
        await client.send_header(yamux.TYPE_GO_AWAY, 0, 0, yamux.GO_AWAY_PROTOCOL_ERROR)
        await client.expect_hang_up()

    peer = await start_process()
    await run_client(peer, script)
    peer.process.send_signal(signal.SIGINT)
    assert await peer.process.communicate() == (b"", b"")


async def test_each_end_learns_the_others_identity_key(alice, bob):
    outgoing, incoming = await connect(alice, bob)
    assert (outgoing.peer, incoming.peer) == (bob.key, alice.key)


async def test_a_frame_may_arrive_in_hundreds_of_pieces(alice, bob):
    async def trickle(reader, writer):
        while piece := await reader.read(50):
            writer.write(piece)
            await asyncio.sleep(0.001)
        writer.close()

    async def slow_line(reader, writer):
        far_reader, far_writer = await asyncio.open_connection("127.0.0.1", bob.port)
        await asyncio.gather(trickle(reader, far_writer), trickle(far_reader, writer))
        line_closed.set()

    line_closed = asyncio.Event()
    async with await asyncio.start_server(slow_line, "127.0.0.1", 0) as server:
        link = await alice.transport.dial(bob.key, [address_of(server.sockets[0])])
        link.send(frame := os.urandom(16_000))
        assert await receive(await bob.accept()) == frame
        link.close()
        await line_closed.wait()


async def test_a_huge_negotiation_message_is_refused_on_its_length_alone(bob, open_socket):
    reader, writer = await open_socket(bob)
    writer.write(encode_uvarint(limits.MIB))
    await assert_hangs_up(reader)


async def test_a_peer_that_overruns_the_window_is_dropped(bob):
    async def script(client):
        await client.open_link()
        for _ in range(20):
            await client.send(LINK_STREAM, bytes(60_000))
        await client.expect_hang_up()

    await run_client(bob, script)


async def test_yamux_does_not_read_on_after_a_failure(bob):
    async def script(client):
        await client.send_header(yamux.TYPE_DATA, 0, 77, 100)
        await client.tcp.send(b"\x00\x40" + bytes(64))
        await client.expect_hang_up()

    await run_client(bob, script)


async def test_the_window_never_widens(bob, monkeypatch):
    monkeypatch.setattr(limits, "FLUSH_SECONDS", 0)
    chunk, count = framed(bytes(16_000)), 100

    async def script(client):
        await client.open_link()
        window = yamux.DEFAULT_WINDOW_SIZE
        for _ in range(count):
            while window < len(chunk):
                kind, _, increment, _ = await client.read()
                window += increment if kind == yamux.TYPE_WINDOW_UPDATE else 0
                assert window <= yamux.DEFAULT_WINDOW_SIZE
            await client.send(LINK_STREAM, chunk)
            window -= len(chunk)
        await client.expect_hang_up()

    async def read_everything():
        link = await bob.accept()
        for _ in range(count):
            await receive(link)
        link.close()

    await asyncio.gather(run_client(bob, script), read_everything())


async def test_a_reader_may_compute_for_longer_than_five_seconds(alice, bob):
    outgoing, incoming = await connect(alice, bob)
    frames = [os.urandom(limits.MIB) for _ in range(3)]
    for frame in frames:
        outgoing.send(frame)
    time.sleep(5.5)
    assert [await receive(incoming) for _ in frames] == frames


async def test_a_peers_last_frames_outlive_its_connection(bob):
    frames = [os.urandom(10_000) for _ in range(25)]  # Within the window, and enough to make us try to reopen it.

    async def script(client):
        await client.open_link()
        for frame in frames:
            await client.send(LINK_STREAM, framed(frame))
        await client.send_header(yamux.TYPE_GO_AWAY, 0, 0, yamux.GO_AWAY_NORMAL)
        await client.expect_hang_up()

    await run_client(bob, script)
    link = await bob.accept()
    assert [await receive(link) for _ in frames] == frames
    await assert_ends(link, "closed")


async def test_refused_streams_are_freed_with_their_unread_bytes(bob):
    async def script(client):
        for index in range(1, 20):
            await client.send(1 + 2 * index, b"\xff" * 50_000, yamux.FLAG_SYN)
            while not (await client.read())[1] & yamux.FLAG_RST:
                pass
        await client.open_link()

    await run_client(bob, script)
