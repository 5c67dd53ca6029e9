"""Strangers cannot lock members out."""

import asyncio

import pytest
import trio
import trio.testing

from node.machine import LinkError
from node.peers.addresses import source_of
from node.system.libp2p import limits
from node.system.libp2p.admission import Admission, Ticket
from tests.node.system.libp2p.support import assert_ends, assert_hangs_up, assert_works, connect


async def test_an_unfinished_handshake_times_out(bob, open_socket, monkeypatch):
    monkeypatch.setattr(limits, "HANDSHAKE_SECONDS", 0.1)
    reader, _ = await open_socket(bob)
    await assert_hangs_up(reader)


async def test_a_member_gets_in_past_silent_sockets(alice, bob, open_socket, monkeypatch):
    monkeypatch.setattr(limits, "STRANGER_TURN_SECONDS", 0.2)
    silent = [await open_socket(bob) for _ in range(limits.STRANGERS)]
    await assert_works(*await connect(alice, bob))
    await assert_hangs_up(silent[0][0])


async def test_the_oldest_stranger_gives_way_and_a_trusted_link_never_does(alice, bob, monkeypatch):
    monkeypatch.setattr(limits, "STRANGERS", 2)
    monkeypatch.setattr(limits, "STRANGER_TURN_SECONDS", 0)
    member = await connect(alice, bob)
    oldest, *newer = [await connect(alice, bob, trust=False) for _ in range(3)]
    await assert_ends(oldest[1], "too many strangers")
    for ends in (member, *newer):
        await assert_works(*ends)


@pytest.mark.slow
async def test_a_burst_of_members_is_served_in_turn(alice, start_node):
    hub = await start_node(on_link=lambda link: (link.trust(), link.send(b"welcome")))
    links = await asyncio.gather(*(alice.dial(hub) for _ in range(limits.STRANGERS + 35)))
    assert {await link.receive() for link in links} == {b"welcome"}


async def test_a_full_node_drops_strangers_first_and_then_refuses(start_node, bob, monkeypatch):
    monkeypatch.setattr(limits, "CONNECTIONS", 2)
    first, second, third = [await start_node() for _ in range(3)]
    _, stranger = await connect(third, bob, trust=False)
    members = [await connect(first, bob), await connect(second, bob)]
    await assert_ends(stranger, "too many strangers")
    with pytest.raises(LinkError, match="already has 2 connections"):
        await bob.dial(third)
    with pytest.raises(LinkError, match="closed the connection"):
        await third.dial(bob)
    members[0][0].close()
    await assert_ends(members[0][1])
    await assert_works(*await connect(third, bob))


@pytest.mark.slow
def test_a_flood_from_one_source_displaces_only_itself(monkeypatch):
    monkeypatch.setattr(limits, "STRANGER_TURN_SECONDS", 2)
    admission, tickets = Admission(), []

    async def arrive(ticket, host):
        tickets.append(ticket)
        with ticket.scope:
            admission.queue_incoming(ticket, host)
            await admission.await_place(ticket)

    async def main():
        member = Ticket(admission)
        async with trio.open_nursery() as nursery:
            for number in range(1000):
                nursery.start_soon(arrive, Ticket(admission), "127.0.0.2")
                if number == 300:
                    nursery.start_soon(arrive, member, "127.0.0.3")
                await trio.sleep(0.005)
                live = [ticket for ticket in tickets if not ticket.scope.cancel_called]
                assert len(live) <= limits.STRANGERS + limits.WAITING
            nursery.cancel_scope.cancel()
        assert member.admitted_at <= 2.3
        assert not member.scope.cancel_called

    trio.run(main, clock=trio.testing.MockClock(autojump_threshold=0))


def test_an_ipv6_subnet_counts_as_one_source():
    assert source_of("2001:db8::1") == source_of("2001:db8::2:2") != source_of("2001:db8:0:1::1")
