"""libp2p's WebSocket transport: binary messages whose bytes, joined up, are what TCP would have carried."""

from http import HTTPStatus

import trio
from wsproto import ConnectionType, WSConnection, events
from wsproto.connection import ConnectionState
from wsproto.utilities import RemoteProtocolError

from node.machine import LinkError
from node.system.libp2p import limits
from node.system.libp2p.carriers import HUNG_UP, Carrier

_NOT_WEBSOCKET = "the other end does not speak WebSocket"
_NOT_A_PAGE = b"This port links the nodes of an assembly. It has no pages.\n"
# multistream-select starts with a length of 19.
FIRST_BYTE = b"G"


class WebSocket(Carrier):
    """A message is passed on in pieces as it arrives, so its announced length costs nothing."""

    def __init__(self, below: Carrier, side: ConnectionType) -> None:
        super().__init__()
        self.forwarded_for = ""
        """Whom a proxy says that it speaks for. Anyone can say so."""
        self._below = below
        self._state = WSConnection(side)
        self._sending = trio.StrictFIFOLock()
        self._ended: str | None = None

    @classmethod
    async def ask(cls, below: Carrier, authority: str) -> "WebSocket":
        self = cls(below, ConnectionType.CLIENT)
        await self._send(events.Request(authority, "/"))
        if isinstance(answer := await self._head(), events.RejectConnection):
            raise LinkError(f"a web server answered with status {answer.status_code}, and not with a WebSocket")
        return self

    @classmethod
    async def accept(cls, below: Carrier) -> "WebSocket":
        """On any path and from any origin: it is Noise that says who has come."""
        self = cls(below, ConnectionType.SERVER)
        try:
            request = await self._head()
        except LinkError:
            await below.write(_refusal())
            raise
        assert isinstance(request, events.Request)
        claims = b",".join(value for name, value in request.extra_headers if name == b"x-forwarded-for")
        self.forwarded_for = claims.rpartition(b",")[2].strip().decode("latin-1")
        await self._send(events.AcceptConnection())
        return self

    async def _head(self) -> events.Event:
        room = limits.HTTP_HEAD_BYTES
        while room:
            data = await self._below.read(len(await self._below.peek(room)))
            room -= len(data)
            try:
                self._state.receive_data(data)
            except (RemoteProtocolError, UnicodeError):
                break
            for event in self._state.events():
                return event
        raise LinkError(_NOT_WEBSOCKET)

    async def _receive(self, most: int) -> bytes:
        if self._ended:
            raise LinkError(self._ended)
        if not (arrived := list(self._state.events())):
            self._state.receive_data(await self._below.read())
        data, ping = bytearray(), None
        for event in arrived:
            if isinstance(event, events.BytesMessage):
                data += event.data
            elif isinstance(event, events.Ping):
                ping = event  # Only the last of several needs an answer.
            elif not isinstance(event, events.Pong):
                self._ended = HUNG_UP if isinstance(event, events.CloseConnection) else "the other end sent text"
                break
        if ping:
            await self._send(ping.response())
        return bytes(data)

    async def write(self, data: bytes) -> None:
        await self._send(events.BytesMessage(data))

    async def close(self) -> None:
        await self._below.close()

    async def _send(self, event: events.Event) -> None:
        async with self._sending:
            if self._state.state in (ConnectionState.CONNECTING, ConnectionState.OPEN):
                await self._below.write(self._state.send(event))


def _refusal() -> bytes:
    """For someone who has typed this port into a browser."""
    status = HTTPStatus.UPGRADE_REQUIRED
    head = f"HTTP/1.1 {status.value} {status.phrase}\r\nUpgrade: websocket\r\nConnection: close\r\n"
    return f"{head}Content-Type: text/plain\r\nContent-Length: {len(_NOT_A_PAGE)}\r\n\r\n".encode() + _NOT_A_PAGE
