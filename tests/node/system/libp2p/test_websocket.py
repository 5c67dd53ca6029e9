"""The same port takes WebSocket, under the same limits."""

import asyncio
import os
from contextlib import suppress

import pytest
from wsproto import ConnectionType, WSConnection, events

from node.machine import LinkError
from node.peers.frames import STRANGER_FRAME_BYTES
from node.system.libp2p import limits
from node.system.libp2p.admission import Admission, Ticket
from protocol.ledger.limits import FRAME_BYTES
from tests.node.system.libp2p.raw_client import proposal
from tests.node.system.libp2p.support import PATIENCE, address_of, assert_ends, assert_hangs_up, assert_works, receive


async def connect(caller, callee):
    return await caller.transport.dial(callee.key, [f"{callee.addresses[0]}/ws"]), await callee.accept()


class Browser:
    def __init__(self, reader, writer):
        self.reader, self.writer, self.state = reader, writer, WSConnection(ConnectionType.CLIENT)

    def send(self, event):
        self.writer.write(self.state.send(event))

    async def next(self):
        while (event := next(self.state.events(), None)) is None:
            data = await asyncio.wait_for(self.reader.read(1), PATIENCE)
            assert data, "It hung up."
            self.state.receive_data(data)
        return event

    async def is_offered_noise(self):
        self.send(events.BytesMessage(proposal("/noise")))
        answer = b""
        while len(answer) < len(proposal("/noise")):
            answer += (await self.next()).data
        return answer == proposal("/noise")


@pytest.fixture
def open_browser(bob, open_socket):
    async def opened(forwarded_for=None):
        browser = Browser(*await open_socket(bob))
        headers = [(b"X-Forwarded-For", forwarded_for.encode())] if forwarded_for else []
        browser.send(events.Request("example.org", "/any/path", extra_headers=headers))
        assert isinstance(await browser.next(), events.AcceptConnection)
        return browser

    return opened


async def test_the_largest_frames_cross_both_ways_at_once_and_last_words_arrive(alice, bob):
    ends, frame = await connect(alice, bob), os.urandom(FRAME_BYTES)
    assert (ends[0].peer, ends[1].peer) == (bob.key, alice.key)
    for end in ends:
        end.trust()
        end.send(frame)
    assert [await receive(end) for end in ends] == [frame, frame]
    ends[0].send(b"goodbye")
    ends[0].close()
    assert await receive(ends[1]) == b"goodbye"
    await assert_ends(ends[1])


async def test_a_stranger_is_held_to_small_frames(alice, bob):
    outgoing, incoming = await connect(alice, bob)
    outgoing.send(bytes(STRANGER_FRAME_BYTES + 1))
    await assert_ends(incoming, "the limit is 16,384")


async def test_pings_are_answered(open_browser):
    browser = await open_browser()
    assert await browser.is_offered_noise()
    browser.send(events.Ping(b"there?"))
    assert await browser.next() == events.Pong(b"there?")


@pytest.mark.parametrize(
    "nonsense",
    [
        b"\x81\x82\0\0\0\0hi",
        b"\x82\x02hi",
        b"\x8f\x80\0\0\0\0",
        b"\x88\x80\0\0\0\0",
        b"\x82\xff" + (2**62).to_bytes(8) + bytes(4) + b"\xff" * 20,
    ],
    ids=["text", "unmasked", "unknown kind", "close", "an endless message is judged by its start"],
)
async def test_nonsense_ends_the_connection(alice, bob, open_browser, nonsense):
    browser = await open_browser()
    browser.writer.write(nonsense)
    await assert_hangs_up(browser.reader)
    await assert_works(*await connect(alice, bob))


async def test_an_endless_head_ends_the_connection(bob, open_socket):
    reader, writer = await open_socket(bob)
    writer.write(b"GET / HTTP/1.1\r\nX: " + b"x" * limits.HTTP_HEAD_BYTES)
    await assert_hangs_up(reader)


async def test_a_slow_head_or_a_silent_websocket_times_out(bob, open_socket, open_browser, monkeypatch):
    # The time allowed runs from the first byte, so a busy machine needs more of it to get as far as a WebSocket.
    for seconds in (0.5, 2, 8):
        monkeypatch.setattr(limits, "HANDSHAKE_SECONDS", seconds)
        with suppress(AssertionError, ConnectionError):
            browser = await open_browser()
            break
    reader, writer = await open_socket(bob)
    writer.write(b"GET / HT")
    await asyncio.gather(assert_hangs_up(reader), assert_hangs_up(browser.reader))


async def test_someone_who_asks_for_a_page_is_told_that_there_is_none(bob, open_socket):
    reader, writer = await open_socket(bob)
    writer.write(b"GET / HTTP/1.1\r\nHost: example.org\r\n\r\n")
    answer = await asyncio.wait_for(reader.read(), PATIENCE)
    assert answer.startswith(b"HTTP/1.1 426 ")
    assert answer.endswith(b"It has no pages.\n")


async def test_a_flood_through_a_proxy_displaces_only_itself(open_browser, monkeypatch):
    for name, value in (("STRANGERS", 3), ("WAITING", 3), ("STRANGER_TURN_SECONDS", 0)):
        monkeypatch.setattr(limits, name, value)
    phone = await open_browser("192.0.2.1")
    flood = [await open_browser(f"198.51.100.{number}, 192.0.2.2") for number in range(12)]
    await assert_hangs_up(flood[0].reader)
    assert await phone.is_offered_noise()


@pytest.mark.parametrize(
    ("host", "claim", "source"),
    [
        ("::1", "192.0.2.1", "192.0.2.1"),
        ("127.0.0.1", "::ffff:192.0.2.1", "192.0.2.1"),
        ("127.0.0.1", "unknown", "as it came"),
        ("192.0.2.2", "192.0.2.1", "as it came"),
    ],
)
def test_only_a_proxy_on_this_machine_is_believed(host, claim, source):
    ticket = Ticket(Admission())
    ticket.source = "as it came"
    ticket.forward(host, claim)
    assert ticket.source == source


@pytest.mark.parametrize(
    ("over", "reason"), [("ws", "a web server answered with status 502"), ("wss", "does not speak TLS")]
)
async def test_a_dialler_says_what_answered_instead(alice, bob, over, reason):
    async def answer(reader, writer):
        await reader.read(1000)
        writer.write(b"HTTP/1.1 502 Bad Gateway\r\nContent-Length: 0\r\n\r\n")
        await assert_hangs_up(reader)
        writer.close()

    async with await asyncio.start_server(answer, "127.0.0.1", 0) as server:
        with pytest.raises(LinkError, match=reason):
            await alice.transport.dial(bob.key, [f"{address_of(server.sockets[0])}/{over}"])
