"""What carries the bytes under Noise: a TCP socket, or TLS on one. A WebSocket rides on either."""

import contextlib
import functools
import os
import socket
import ssl
from abc import abstractmethod

import trio
from libp2p.io.abc import ReadWriteCloser

from node.machine import LinkError
from node.system.libp2p import limits

HUNG_UP = "the other end closed the connection"
_READ_BYTES = 64 * limits.KIB


class Carrier(ReadWriteCloser):
    """Its reads are never short: libp2p gives up on a message that arrives in over 100 pieces.

    A write that fails says nothing. Reading reports the loss, once it has delivered what the peer sent before it went.
    """

    def __init__(self) -> None:
        self._buffer = bytearray()

    @abstractmethod
    async def _receive(self, most: int) -> bytes:
        """Whatever comes next, which may be nothing. Raises `LinkError` at the end."""

    async def read(self, n: int | None = None) -> bytes:
        while len(self._buffer) < (1 if n is None else n):
            self._buffer += await self._receive(_READ_BYTES)
        data = bytes(self._buffer[:n])
        del self._buffer[:n]
        return data

    async def peek(self, most: int) -> bytes:
        """At least one byte of what `read` will give. No more than `most` is taken in for it."""
        while not self._buffer:
            self._buffer += await self._receive(most)
        return bytes(self._buffer[:most])

    def get_remote_address(self) -> None:
        """Only libp2p's host has a use for it."""


class Tcp(Carrier):
    """It visits trio's scheduler only to wait, because those visits are most of what a small frame costs."""

    def __init__(self, tcp: trio.socket.SocketType) -> None:
        super().__init__()
        tcp.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
        self._tcp = tcp

    async def _receive(self, most: int) -> bytes:
        await trio.lowlevel.wait_readable(self._tcp.fileno())
        try:
            if data := os.read(self._tcp.fileno(), most):
                return data
        except BlockingIOError:
            return b""
        except ConnectionError:
            pass
        raise LinkError(HUNG_UP)

    async def write(self, data: bytes) -> None:
        with contextlib.suppress(OSError, trio.ClosedResourceError):
            while data:
                try:
                    data = data[os.write(self._tcp.fileno(), data) :]
                except BlockingIOError:
                    await trio.lowlevel.wait_writable(self._tcp.fileno())

    async def close(self) -> None:
        self._tcp.close()


class Tls(Carrier):
    """The dialling end only. A node leaves it to a proxy to answer TLS."""

    def __init__(self, tcp: trio.socket.SocketType, host: str) -> None:
        super().__init__()
        context = _trusting(ssl.get_default_verify_paths())
        self._stream = trio.SSLStream(trio.SocketStream(tcp), context, server_hostname=host, https_compatible=True)

    async def start(self) -> "Tls":
        await self._stream.do_handshake()
        return self

    async def _receive(self, most: int) -> bytes:
        with contextlib.suppress(trio.BrokenResourceError, trio.ClosedResourceError):
            if data := await self._stream.receive_some(most):
                return bytes(data)
        raise LinkError(HUNG_UP)

    async def write(self, data: bytes) -> None:
        with contextlib.suppress(trio.BrokenResourceError, trio.ClosedResourceError):
            await self._stream.send_all(data)

    async def close(self) -> None:
        await self._stream.aclose()


@functools.cache
def _trusting(authorities: ssl.DefaultVerifyPaths) -> ssl.SSLContext:
    """Loading the system's authorities is too slow to do at every dial. `SSL_CERT_FILE` names others."""
    return ssl.create_default_context()
