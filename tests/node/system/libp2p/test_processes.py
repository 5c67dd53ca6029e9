"""Peers in real processes that are killed, frozen and interrupted."""

import os
import signal

import pytest

from node.machine import LinkError
from node.system.libp2p import limits
from tests.node.system.libp2p.support import assert_ends, receive


async def assert_echoes(link) -> None:
    link.send(b"echo")
    assert await receive(link) == b"echo"


async def test_a_killed_peer_is_noticed_and_can_return_on_its_port_or_another(alice, start_process):
    peer = await start_process()
    for listen in (peer.addresses[0], "/ip4/127.0.0.1/tcp/0"):
        await assert_echoes(link := await alice.dial(peer))
        peer.process.kill()
        await peer.process.wait()
        await assert_ends(link, "closed the connection")
        peer = await start_process(peer.secret, listen)
    await assert_echoes(await alice.dial(peer))


async def test_a_frozen_peer_fails_dials_and_loses_nothing_when_it_wakes(alice, start_process, monkeypatch):
    peer = await start_process()
    kept, abandoned = await alice.dial(peer), await alice.dial(peer)
    peer.process.send_signal(signal.SIGSTOP)
    os.waitid(os.P_PID, peer.process.pid, os.WSTOPPED | os.WNOWAIT)
    kept.send(frame := os.urandom(limits.MIB))
    abandoned.close()
    with monkeypatch.context() as patch, pytest.raises(LinkError, match="no answer in time"):
        patch.setattr(limits, "DIAL_SECONDS", 0.2)
        await alice.dial(peer)
    peer.process.send_signal(signal.SIGCONT)
    assert await receive(kept) == frame
    await assert_echoes(await alice.dial(peer))

    monkeypatch.setattr(limits, "FLUSH_SECONDS", 0.1)
    peer.process.send_signal(signal.SIGSTOP)
    kept.send(frame)
    await alice.transport.stop()
    await assert_ends(kept, "stopped")


async def test_ctrl_c_stops_a_node_cleanly(alice, start_process):
    peer = await start_process()
    await assert_echoes(link := await alice.dial(peer))
    peer.process.send_signal(signal.SIGINT)
    await assert_ends(link, "closed")
    assert (await peer.process.communicate(), peer.process.returncode) == ((b"", b""), 0)
