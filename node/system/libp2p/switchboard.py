"""All the connections of one transport, each in a task whose failure is its own. Runs on the trio thread."""

import asyncio
import contextlib
import logging
import socket
from collections.abc import Awaitable, Callable, Sequence
from functools import partial

import trio
from libp2p.abc import ISecureConn

from node.system.libp2p import limits
from node.system.libp2p.admission import Admission, Ticket
from node.system.libp2p.carriers import Carrier, Tcp
from node.system.libp2p.connection import Connection
from node.system.libp2p.dialling import Race
from node.system.libp2p.errors import explain
from node.system.libp2p.handshake import Handshakes
from node.system.libp2p.pipe import Pipe
from node.system.libp2p.trio_thread import TrioThread, post
from node.system.libp2p.websocket import FIRST_BYTE, WebSocket

STOPPED = "this node has stopped"
_ACCEPT_RETRY_SECONDS = 0.1

log = logging.getLogger(__name__)

# Hears, on the asyncio loop, how an attempt to connect turned out: the peer's key and its pipe, or why it failed.
Outcome = tuple[bytes, Pipe] | str
Recipient = Callable[[Outcome], None]


class Switchboard:
    def __init__(self, handshakes: Handshakes, thread: TrioThread, loop: asyncio.AbstractEventLoop) -> None:
        self._handshakes = handshakes
        self._thread = thread
        self._loop = loop
        self._admission = Admission()
        self._listening = trio.CancelScope()
        self._connections: dict[Ticket, Pipe | None] = {}
        self._departure = trio.lowlevel.ParkingLot()
        self._stopping = False
        self._ports_closed = trio.Event()

    def new_ticket(self) -> Ticket:
        """Safe on any thread."""
        return Ticket(self._admission)

    async def listen(self, listeners: Sequence[socket.socket], recipient: Recipient) -> None:
        async with trio.open_nursery() as connections:
            with self._listening:
                async with trio.open_nursery() as accepting:
                    for listener in listeners:
                        accepting.start_soon(self._accept, listener, connections, recipient)
            self._ports_closed.set()

    async def dial(self, ticket: Ticket, peer: bytes, addresses: Sequence[str], recipient: Recipient) -> None:
        race = Race(self._handshakes, peer, addresses)

        async def connect(cleanup: contextlib.ExitStack) -> ISecureConn:
            self._admission.admit_outgoing(ticket)
            return await race.run(cleanup)

        ticket.expire_in(limits.DIAL_SECONDS, "")
        await self._serve(ticket, connect, recipient, race.report)

    async def stop(self) -> None:
        """Close the ports, give links their moment to flush, and return when every connection is gone."""
        self._stopping = True
        self._listening.cancel()
        for ticket, pipe in self._connections.items():
            if pipe is None:
                ticket.revoke(STOPPED)
            else:
                post(self._loop, partial(pipe.close, STOPPED, flush=True))
        await self._ports_closed.wait()
        while self._connections:
            await self._departure.park()

    async def _accept(self, listener: socket.socket, connections: trio.Nursery, recipient: Recipient) -> None:
        with trio.socket.from_stdlib_socket(listener) as port:
            while True:
                try:
                    tcp, (host, *_) = await port.accept()
                except OSError as error:  # Out of file descriptors, or the caller has already left.
                    log.debug("Could not accept a connection: %s", error)
                    await trio.sleep(_ACCEPT_RETRY_SECONDS)
                else:
                    connections.start_soon(self._answer, tcp, host, recipient)

    async def _answer(self, tcp: trio.socket.SocketType, host: str, recipient: Recipient) -> None:
        ticket = self.new_ticket()

        async def connect(cleanup: contextlib.ExitStack) -> ISecureConn:
            cleanup.enter_context(tcp)
            self._admission.queue_incoming(ticket, host)
            carrier: Carrier = Tcp(tcp)
            if await carrier.peek(1) == FIRST_BYTE:
                carrier = websocket = await WebSocket.accept(carrier)
                ticket.forward(host, websocket.forwarded_for)
            await self._admission.await_place(ticket)
            return await self._handshakes.answer(carrier)

        ticket.expire_in(limits.HANDSHAKE_SECONDS, "")
        await self._serve(ticket, connect, recipient, lambda: f"{host} did not finish its handshake")

    async def _serve(
        self,
        ticket: Ticket,
        connect: Callable[[contextlib.ExitStack], Awaitable[ISecureConn]],
        recipient: Recipient,
        explain_timeout: Callable[[], str],
    ) -> None:
        def open_pipe(peer: bytes) -> Pipe:
            ticket.keep()
            pipe = self._connections[ticket] = Pipe(ticket, self._thread, self._loop)
            post(self._loop, partial(recipient, (peer, pipe)))
            return pipe

        self._connections[ticket] = None
        if self._stopping:
            ticket.revoke(STOPPED)
        reason = STOPPED
        try:
            with contextlib.ExitStack() as cleanup, ticket.scope:
                await Connection(await connect(cleanup), open_pipe).run()
            reason = ticket.reason or explain_timeout()
        except Exception as error:  # Whatever a peer provokes in libp2p ends this connection and nothing else.
            reason = explain(error)
        finally:
            self._admission.release(ticket)
            if pipe := self._connections.pop(ticket):
                pipe.end(reason)
            else:
                post(self._loop, partial(recipient, reason))
            self._departure.unpark_all()
