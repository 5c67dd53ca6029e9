import asyncio
import os
import socket
import sys
from asyncio.subprocess import PIPE, Process
from dataclasses import dataclass
from pathlib import Path

import pytest

from node.system.libp2p import limits
from tests.node.system.libp2p.support import LOOPBACK, PATIENCE, Node, address_of, public_key


@pytest.fixture(autouse=True)
def no_deadlines(monkeypatch):
    """A loaded machine must not fail a test, nor a time-out pass one. Tests of the time-outs set their own."""
    for name in ("DIAL_SECONDS", "HANDSHAKE_SECONDS", "STRANGER_TURN_SECONDS"):
        monkeypatch.setattr(limits, name, 2 * PATIENCE)


@pytest.fixture
async def start_node():
    nodes = []

    async def start(listen=(LOOPBACK,), **options) -> Node:
        nodes.append(node := Node(**options))
        node.addresses = await node.transport.start(listen)
        return node

    yield start
    await asyncio.gather(*(node.transport.stop() for node in nodes))


@pytest.fixture
async def alice(start_node) -> Node:
    return await start_node()


@pytest.fixture
async def bob(start_node) -> Node:
    return await start_node()


@dataclass
class EchoProcess:
    process: Process
    secret: bytes
    key: bytes
    addresses: list[str]


@pytest.fixture
async def start_process():
    processes = []

    async def start(secret: bytes | None = None, listen: str = LOOPBACK) -> EchoProcess:
        secret = secret or os.urandom(32)
        script = Path(__file__).with_name("echo_node.py")
        process = await asyncio.create_subprocess_exec(
            sys.executable, script, secret.hex(), listen, stdout=PIPE, stderr=PIPE
        )
        processes.append(process)
        addresses = (await process.stdout.readline()).decode().split()  # Loading libp2p is slow on a busy machine.
        assert addresses, await process.stderr.read()
        return EchoProcess(process, secret, public_key(secret), addresses)

    yield start
    for process in processes:
        if process.returncode is None:
            process.kill()
        await process.communicate()


@pytest.fixture
def silent_address():
    """Takes a connection and never says a word, as a frozen process does."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        yield address_of(listener)


@pytest.fixture
def dead_address():
    """Bound, so that nobody else can have the port, but not listening."""
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        yield address_of(reserved)


@pytest.fixture
async def open_socket():
    writers = []

    async def open_to(node: Node) -> tuple[asyncio.StreamReader, asyncio.StreamWriter]:
        reader, writer = await asyncio.open_connection("127.0.0.1", node.port)
        writers.append(writer)
        return reader, writer

    yield open_to
    for writer in writers:
        writer.close()
