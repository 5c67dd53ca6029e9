"""Silent and slow clients lose their connections, and cannot keep others out."""

import asyncio
import resource
import socket
import ssl
import sys
from contextlib import ExitStack, asynccontextmanager, suppress
from urllib.parse import urlsplit

import pytest
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response

from node.stored_node import create_node
from node.system.http import doorway
from node.system.http.listener import Listener, load_certificate
from node.web.settings import LOOPBACK, Place, WebSettings
from protocol.ledger.records import Charter
from simulations.processes import NodeProcess
from tests.node.web.support import PATIENCE, Client

GET = b"GET / HTTP/1.1\r\nHost: localhost\r\n"
POST = b"POST /sign-up HTTP/1.1\r\nHost: localhost\r\nContent-Length: 30000\r\n\r\n"
LARGE = 8_000_000
USUAL_LIMIT = """
import resource, node.cli, node.system.http.doorway
resource.setrlimit(resource.RLIMIT_NOFILE, (1024, 1024))
node.system.http.doorway.TURN_SECONDS, node.system.http.doorway.PATIENCE_SECONDS = 0.3, 3600
node.cli.main()
"""


async def test_a_node_with_the_usual_descriptors_outlasts_a_crowd_on_each_port(processes, tmp_path):
    hard = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (hard if hard > 0 else 8192, hard))
    node = processes.nodes["village"] = NodeProcess(tmp_path / "village", (sys.executable, "-c", USUAL_LIMIT))
    create_node(node.home, Charter("Sample Village"))
    node.start()
    opened = node.ask("open", member_pages="on")
    with ExitStack() as crowd:
        for url in (opened["member_url"], opened["link"]):
            for number in range(1100):
                client = crowd.enter_context(socket.create_connection(("127.0.0.1", urlsplit(url).port), PATIENCE))
                client.sendall((b"", GET, POST)[number % 3])
        assert (await asyncio.wait_for(asyncio.to_thread(node.ask, "status"), PATIENCE))["running"]
        for url in (opened["member_url"], opened["link"]):
            async with Client(url) as visitor:
                assert "Sample Village" in await visitor.words(url)
        assert node.stop() == 0


async def sample_app(scope, receive, send):
    if scope["path"] == "/think":
        await asyncio.sleep(2 * doorway.PATIENCE_SECONDS)
    with suppress(ClientDisconnect):
        received = len(await Request(scope, receive).body())
        await Response(bytes(LARGE) if scope["path"] == "/large" else str(received))(scope, receive, send)


@pytest.fixture(autouse=True)
def _short_patience(monkeypatch):
    monkeypatch.setattr(doorway, "PATIENCE_SECONDS", 0.5)
    monkeypatch.setattr(doorway, "TURN_SECONDS", 0.1)


@asynccontextmanager
async def connected(tls=None):
    listener = await Listener.open(sample_app, Place(), tls)
    reader, writer = await asyncio.open_connection(*listener.place)
    try:
        async with asyncio.timeout(30):
            yield listener, reader, writer
    finally:
        writer.close()
        await listener.close()


async def drip(writer, piece, times=10_000):
    for _ in range(times):
        writer.write(piece)
        await asyncio.sleep(0.05)


@pytest.mark.parametrize(
    ("start", "piece"),
    [(b"", b""), (GET + b"X: ", b"x"), (POST, b""), (POST, b"x"), (GET + b"\r\n" + GET + b"X: ", b"x")],
    ids=["silent", "slow heading", "no body", "slow body", "slow second request"],
)
async def test_a_slow_sender_is_cut_off(start, piece):
    async with connected() as (_, reader, writer):
        writer.write(start)
        dripping = asyncio.create_task(drip(writer, piece))
        with suppress(ConnectionError):
            await reader.read()
        assert not dripping.done()
        dripping.cancel()


async def test_so_is_one_that_never_finishes_its_handshake(certificate):
    async with connected(load_certificate(WebSettings(**certificate))) as (_, reader, writer):
        writer.write(b"\x16\x03\x01")
        assert await reader.read() == b""


async def test_so_is_one_that_does_not_read_its_answer():
    async with connected() as (_, reader, writer):
        writer.write(GET.replace(b"/ ", b"/large ") + b"\r\n")
        await asyncio.sleep(2)
        assert 0 < len(await reader.read()) < LARGE


@pytest.mark.parametrize("has_tls", [False, True])
async def test_steady_uploads_and_downloads_and_our_own_slow_work_may_take_their_time(has_tls, certificate):
    async with connected(load_certificate(WebSettings(**certificate)) if has_tls else None) as (_, reader, writer):
        if has_tls:
            await writer.start_tls(ssl.create_default_context(cafile=certificate["tls_cert"]), server_hostname=LOOPBACK)
        writer.write(POST)
        await drip(writer, bytes(1000), 30)
        await reader.readuntil(b"\r\n\r\n30000")
        writer.write(GET.replace(b"/ ", b"/think ") + b"\r\n")
        await reader.readuntil(b"\r\n\r\n0")
        writer.write(GET.replace(b"/ ", b"/large ") + b"\r\n")
        await reader.readuntil(b"\r\n\r\n")
        for _ in range(25):
            await reader.readexactly(LARGE // 25)
            await asyncio.sleep(0.05)


async def test_a_crowd_displaces_itself_and_not_a_visitor_from_elsewhere(monkeypatch):
    monkeypatch.setattr(doorway, "CONNECTIONS", 4)
    monkeypatch.setattr(doorway, "PATIENCE_SECONDS", 3600)
    async with connected() as (listener, reader, writer):
        crowd = [await asyncio.open_connection(*listener.place, local_addr=("127.0.0.2", 0)) for _ in range(9)]
        assert [await early.read() for early, _ in crowd[:6]] == [b""] * 6
        writer.write(GET + b"\r\n")
        assert await reader.readline() == b"HTTP/1.1 200 OK\r\n"
        for _, other in crowd:
            other.close()
