import asyncio
import contextlib
import os
import random
import time

import pytest

from node.machine import LinkError
from node.peers.frames import STRANGER_FRAME_BYTES
from node.system.libp2p import limits
from protocol.ledger.limits import FRAME_BYTES
from tests.node.system.libp2p.support import PATIENCE, assert_ends, assert_works, connect, receive


async def test_frames_of_every_size_arrive_whole_and_in_order_both_ways(alice, bob):
    ends = await connect(alice, bob)
    frames = [os.urandom(size) for size in (0, 1, 65_507, 65_536, 0, 262_144, FRAME_BYTES, 3)]
    for link in ends:
        for frame in frames:
            link.send(frame)
    for link in ends:
        assert [await receive(link) for _ in frames] == frames
    assert alice.transport.bytes_sent == bob.transport.bytes_received == sum(map(len, frames))


async def test_a_stranger_may_send_only_small_frames(alice, bob):
    outgoing, incoming = await connect(alice, bob, trust=False)
    outgoing.send(bytes(STRANGER_FRAME_BYTES))
    outgoing.send(bytes(STRANGER_FRAME_BYTES + 1))
    assert len(await receive(incoming)) == STRANGER_FRAME_BYTES
    await assert_ends(incoming, "16,385 bytes, and the limit is 16,384")
    await assert_ends(outgoing)


async def test_a_large_frame_may_follow_straight_after_the_one_that_earns_trust(alice, bob):
    outgoing, incoming = await connect(alice, bob, trust=False)
    outgoing.send(b"hello")
    outgoing.send(bytes(limits.MIB))
    assert await receive(incoming) == b"hello"
    await asyncio.sleep(0.05)
    incoming.trust()
    assert await receive(incoming) == bytes(limits.MIB)


async def test_sending_a_frame_that_nobody_could_accept_ends_the_link(alice, bob):
    outgoing, incoming = await connect(alice, bob)
    outgoing.send(bytes(FRAME_BYTES + 1))
    await assert_ends(outgoing, "too large to send")
    await assert_ends(incoming, "closed")


async def test_a_peer_that_never_reads_holds_little_and_is_dropped(alice, bob):
    outgoing, incoming = await connect(alice, bob)
    for _ in range(20):
        outgoing.send(bytes(limits.MIB))
        await asyncio.sleep(0.01)
    await assert_ends(outgoing, "not reading")
    await assert_ends(incoming)  # It never held as much as one frame.


async def test_cancelling_receive_loses_nothing(alice, bob):
    outgoing, incoming = await connect(alice, bob)
    chance = random.Random(1)
    frames = [chance.randbytes(chance.choice([5, 500, 200_000])) for _ in range(150)]
    for frame in frames:
        outgoing.send(frame)
    received, cancellations = [], 0
    deadline = time.monotonic() + PATIENCE
    while len(received) < len(frames) and time.monotonic() < deadline:
        attempt = asyncio.create_task(incoming.receive())
        await asyncio.sleep(0)
        cancellations += attempt.cancel()
        with contextlib.suppress(asyncio.CancelledError):
            received.append(await attempt)
    assert received == frames
    assert cancellations


async def test_a_backlog_of_frames_does_not_starve_other_tasks(alice, bob):
    outgoing, incoming = await connect(alice, bob)
    for _ in range(1000):
        outgoing.send(b"")
    await alice.transport.stop()
    other = asyncio.create_task(asyncio.sleep(0))
    for _ in range(1000):
        await incoming.receive()
    assert other.done()


async def test_close_flushes_what_was_sent_and_may_be_repeated(alice, bob, monkeypatch):
    monkeypatch.setattr(limits, "FLUSH_SECONDS", 30)
    outgoing, incoming = await connect(alice, bob)
    outgoing.send(farewell := os.urandom(limits.MIB))
    outgoing.close()
    outgoing.close()
    outgoing.send(b"too late")
    assert await receive(incoming) == farewell
    await assert_ends(incoming, "the other end closed")
    await assert_ends(outgoing, "closed at this end")


async def test_close_wakes_a_waiting_receive(alice, bob):
    outgoing, _ = await connect(alice, bob)
    asyncio.get_running_loop().call_soon(outgoing.close)
    with pytest.raises(LinkError, match="closed at this end"):
        await receive(outgoing)


async def test_links_from_dialling_each_other_at_once_are_independent(alice, bob):
    from_alice, from_bob = await asyncio.gather(alice.dial(bob), bob.dial(alice))
    at_bob, at_alice = await bob.accept(), await alice.accept()
    from_alice.close()
    await assert_ends(at_bob)
    await assert_works(from_bob, at_alice)
