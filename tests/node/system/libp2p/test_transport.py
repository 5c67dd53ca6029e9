"""Starting, dialling and stopping."""

import asyncio
import os
import socket
import threading
from pathlib import Path

import pytest

from node.machine import LinkError
from node.system.libp2p import limits
from selection import Refusal
from tests.node.system.libp2p.support import (
    LOOPBACK,
    PATIENCE,
    Node,
    address_of,
    assert_ends,
    assert_hangs_up,
    assert_works,
    connect,
    receive,
)


def open_files() -> int:
    return len(list(Path("/dev/fd").iterdir()))


@pytest.mark.parametrize(
    ("address", "cause"),
    [
        ("127.0.0.1:4001", "not a TCP multiaddr"),
        ("/ip4/127.0.0.1/udp/0/quic-v1", "QUIC"),
        ("/ip4/127.0.0.1/tcp/0/wss", "a proxy answers TLS"),
        ("/ip4/127.0.0.256/tcp/0", "not an IPv4 address"),
        ("/ip4/127.0.0.1/tcp/65536", "65535"),
        ("/dns/localhost/tcp/0", "not a name"),
    ],
)
async def test_a_bad_listening_address_is_refused_with_an_example(start_node, address, cause):
    with pytest.raises(Refusal, match=f"{cause}.*such as /ip4"):
        await start_node([address])


async def test_a_port_in_use_is_refused_and_leaves_no_other_open(alice, start_node):
    before = open_files()
    with pytest.raises(Refusal, match="in use"):
        await start_node([LOOPBACK, *alice.addresses])
    assert open_files() <= before


async def test_a_node_without_a_port_can_still_dial(start_node, bob):
    hidden = await start_node([])
    assert hidden.addresses == []
    await assert_works(*await connect(hidden, bob))


async def test_ipv6(alice, start_node):
    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
    except OSError:
        pytest.skip("This machine has no IPv6 loopback.")
    await assert_works(*await connect(alice, await start_node(["/ip6/::1/tcp/0"])))


async def test_dialling_by_name(alice, bob):
    link = await alice.transport.dial(bob.key, [f"/dns4/localhost/tcp/{bob.port}"])
    await assert_works(link, await bob.accept())


async def test_bad_addresses_do_not_hide_a_good_one(alice, bob, dead_address, silent_address):
    link = await alice.transport.dial(bob.key, ["?", dead_address, silent_address, *alice.addresses, *bob.addresses])
    await assert_works(link, await bob.accept())


async def test_many_live_addresses_give_one_link(alice, start_node, monkeypatch):
    monkeypatch.setattr("node.system.libp2p.dialling._HEAD_START_SECONDS", 0)
    bob = await start_node([LOOPBACK] * 4)
    await assert_works(*await connect(alice, bob))
    assert bob.incoming.empty()


async def test_a_failed_dial_says_what_became_of_each_address(alice, bob, dead_address):
    with pytest.raises(LinkError) as failure:
        await alice.transport.dial(alice.key, [dead_address, *bob.addresses, "\x1b[2J", LOOPBACK])
    assert str(failure.value).split("; ") == [
        f"{dead_address}: nothing is listening there",
        f"{bob.addresses[0]}: a node with a different key answered",
        r"\x1b[2J: it is not a TCP multiaddr",
        f"{LOOPBACK}: that is an address to listen on, not one to dial",
    ]
    assert bob.incoming.empty()


async def test_a_dial_gives_up_on_silence(alice, bob, silent_address, monkeypatch):
    monkeypatch.setattr(limits, "DIAL_SECONDS", 0.1)
    with pytest.raises(LinkError, match="no answer in time"):
        await alice.transport.dial(bob.key, [silent_address])


@pytest.mark.parametrize("key", [b"", bytes(31), bytes(32), b"\xff" * 32])
async def test_a_nonsensical_key_is_a_link_error(alice, bob, key):
    with pytest.raises(LinkError, match="key"):
        await alice.transport.dial(key, bob.addresses)


async def test_neither_failures_nor_addresses_are_remembered(alice, bob, dead_address):
    for _ in range(2):
        with pytest.raises(LinkError, match="nothing is listening"):
            await alice.transport.dial(bob.key, [dead_address])
        await assert_works(*await connect(alice, bob))
    with pytest.raises(LinkError, match="no address"):
        await alice.transport.dial(bob.key, [])


async def test_a_cancelled_dial_hangs_up(alice, bob):
    callers = asyncio.Queue()
    async with await asyncio.start_server(lambda *caller: callers.put_nowait(caller), "127.0.0.1", 0) as server:
        dial = asyncio.create_task(alice.transport.dial(bob.key, [address_of(server.sockets[0])]))
        reader, writer = await asyncio.wait_for(callers.get(), PATIENCE)
        dial.cancel()
        await assert_hangs_up(reader)
        writer.close()


async def test_a_handler_that_raises_costs_only_its_link(alice, start_node):
    def handler(link):
        raise RuntimeError("a bug")

    bob = await start_node(on_link=handler)
    await assert_ends(await alice.dial(bob), "closed")
    await assert_works(*await connect(bob, alice))


async def test_stopping_flushes_links_and_fails_dials(alice, bob, silent_address):
    outgoing, incoming = await connect(alice, bob)
    dial = asyncio.create_task(alice.transport.dial(bob.key, [silent_address]))
    await asyncio.sleep(0)
    outgoing.send(b"goodbye")
    await alice.transport.stop()
    assert await receive(incoming) == b"goodbye"
    await assert_ends(outgoing, "stopped")
    with pytest.raises(LinkError, match="stopped"):
        await dial
    with pytest.raises(LinkError, match="not running"):
        await alice.dial(bob)
    assert await alice.transport.start(alice.addresses) == alice.addresses


async def test_stopping_leaves_no_thread_or_socket():
    threads, files = set(threading.enumerate()), open_files()
    nodes = [Node(), Node()]
    for node in nodes:
        node.addresses = await node.transport.start([LOOPBACK])
    await connect(*nodes)
    assert len(set(threading.enumerate()) - threads) <= 1
    for node in nodes * 2:
        await node.transport.stop()
    assert set(threading.enumerate()) <= threads
    assert open_files() <= files


@pytest.mark.slow
async def test_a_hundred_nodes_in_one_process(start_node):
    nodes = [await start_node() for _ in range(100)]
    pairs = [(node, nodes[index - step]) for index, node in enumerate(nodes) for step in (1, 7)]
    outgoing = await asyncio.gather(*(caller.dial(callee) for caller, callee in pairs))
    filler = os.urandom(100)
    for (caller, _), link in zip(pairs, outgoing, strict=True):
        for number in range(150):
            link.send(caller.key + bytes([number]) + filler)
    for node in nodes * 2:
        link = await node.accept()
        for number in range(150):
            assert await receive(link) == link.peer + bytes([number]) + filler
