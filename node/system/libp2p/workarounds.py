"""Where py-libp2p 0.8.1 needs help. Each is a subclass or a wrapper; nothing in libp2p is patched.

One more is `carriers.Carrier`, whose reads are never short.

`tests/node/system/libp2p/test_workarounds.py` has a test for each that fails without it.
"""

import logging
import struct
from collections.abc import Callable
from typing import cast

import trio
from libp2p.abc import ISecureConn
from libp2p.crypto.ed25519 import Ed25519PublicKey
from libp2p.io.abc import ReadWriteCloser
from libp2p.protocol_muxer.multiselect_communicator import MultiselectCommunicator
from libp2p.security.noise.io import MAX_PLAINTEXT_LENGTH
from libp2p.stream_muxer.yamux import yamux
from libp2p.stream_muxer.yamux.yamux import DEFAULT_WINDOW_SIZE, Yamux, YamuxStream
from libp2p.utils.varint import read_varint_prefixed_bytes_limited

from node.machine import LinkError
from node.system.libp2p import limits
from node.system.libp2p.errors import explain

# The link's stream may fill its window. The others only ever negotiate.
_UNREAD_BYTES = DEFAULT_WINDOW_SIZE + limits.STREAMS_PER_CONNECTION * limits.NEGOTIATION_BYTES

# libp2p's logger has no handler and does not propagate, so Python would print its warnings on the terminal.
logging.getLogger("libp2p").addHandler(logging.NullHandler())


def remote_key(session: ISecureConn) -> bytes:
    """The peer's identity key. `get_remote_public_key` gives its throwaway Noise key instead."""
    key = session.get_remote_peer().extract_public_key()
    if not isinstance(key, Ed25519PublicKey):
        raise LinkError("the other end's key is not an Ed25519 key")
    return key.to_bytes()


class BoundedCommunicator(MultiselectCommunicator):
    """libp2p would buffer a negotiation message of any announced length, even before the handshake."""

    async def read(self) -> str:
        message = await read_varint_prefixed_bytes_limited(self.read_writer, limits.NEGOTIATION_BYTES)
        return message.decode().removesuffix("\n")


class GuardedYamux(Yamux):
    """Yamux that holds a peer to the receive window, and lets streams wait without polling."""

    def __init__(self, session: ISecureConn) -> None:
        self.progress = trio.lowlevel.ParkingLot()
        """Woken whenever an incoming yamux frame has been dealt with, and at the end."""
        self._session = _WatchedSession(session, self.progress.unpark_all)
        super().__init__(cast(ISecureConn, self._session), session.get_remote_peer(), session.is_initiator)

    @property
    def failure(self) -> str | None:
        return self._session.failure

    async def run(self) -> None:
        """Read until the connection ends. `start` would add pings and a sweeper, which we have no use for."""
        await self.handle_incoming()
        self.progress.unpark_all()

    async def _read_data_body(self, length: int) -> bytes:
        # libp2p only logs it when a peer overruns the window, and goes on buffering.
        if length + sum(map(len, self.stream_buffers.values())) > _UNREAD_BYTES:
            self._session.failure = "the other end sent more than it was asked for"
        return await self._session.read_body(length)


class _WatchedSession:
    """What yamux reads and writes. A failed read is final: yamux itself would log it and carry on, out of step."""

    def __init__(self, session: ISecureConn, between_frames: Callable[[], object]) -> None:
        self._session = session
        self._between_frames = between_frames
        self.write = session.write
        self.close = session.close
        self.failure: str | None = None

    async def read(self, n: int) -> bytes:
        """Yamux asks for a header, so it has dealt with the frame before."""
        self._between_frames()
        return await self.read_body(n)

    async def read_body(self, n: int) -> bytes:
        if self.failure is None:
            try:
                return await self._session.read(n)
            except Exception as error:
                self.failure = explain(error)
        raise trio.BrokenResourceError


class Stream(ReadWriteCloser):
    """A yamux stream with a fixed window, which outwaits a stalled reader and delivers a peer's last words."""

    def __init__(self, muxer: GuardedYamux, stream: YamuxStream) -> None:
        self._muxer = muxer
        self._stream = stream
        # Our own reference, because yamux drops its buffers, read or not, when the connection ends.
        self._unread = muxer.stream_buffers.get(stream.stream_id, bytearray())
        self._read_since_update = 0

    async def read(self, n: int | None = None) -> bytes:
        """Up to `n` bytes; none at the end. libp2p's own `read` would widen the window to 16 MiB for anyone."""
        while not self._unread and not (self._stream.recv_closed or self._stream.closed):
            await self._muxer.progress.park()
        data = bytes(self._unread[:n])
        del self._unread[:n]
        self._read_since_update += len(data)
        if self._read_since_update >= DEFAULT_WINDOW_SIZE // 2:
            increment, self._read_since_update = self._read_since_update, 0
            self._stream.recv_window += increment
            await self._stream.send_window_update(increment)
        return data

    async def write(self, data: bytes) -> None:
        """Waits for as long as the window is shut. libp2p's own `write` polls 100 times a second and fails at 5 s."""
        stream = self._stream
        while data and not stream.closed:
            size = min(len(data), stream.send_window, MAX_PLAINTEXT_LENGTH - yamux.HEADER_SIZE)
            if size == 0:
                await self._muxer.progress.park()
                continue
            stream.send_window -= size
            header = struct.pack(yamux.YAMUX_HEADER_FORMAT, 0, yamux.TYPE_DATA, 0, stream.stream_id, size)
            await self._muxer._write_frame(header + data[:size])
            data = data[size:]

    async def close(self) -> None:
        await self._stream.close()

    async def discard(self) -> None:
        """Reset the stream and free it. Yamux would keep one that has unread bytes."""
        await self._stream.reset()
        self._unread.clear()
        if self._muxer.streams.get(self._stream.stream_id) is self._stream:
            self._muxer._finalize_stream_locked(self._stream, fully_closed=True)

    def get_remote_address(self) -> None:
        """Only libp2p's host has a use for it."""
