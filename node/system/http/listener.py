"""One port, served by uvicorn inside the node's own loop."""

import asyncio
import errno
import logging
import socket
import ssl
from ipaddress import ip_address
from typing import Self

import uvicorn
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from uvicorn.protocols.http.h11_impl import H11Protocol

from node.peers.addresses import Address
from node.system.http.doorway import Doorway, Guest
from node.system.kinds import PortKind
from node.system.networks import reachable_addresses
from node.web.server import CannotListen
from node.web.settings import Place, WebSettings
from protocol.words.findings import Obstacle

_PARTING_SECONDS = 3


class Listener:
    def __init__(self, app: ASGIApp, bound: socket.socket, host: str, tls: ssl.SSLContext | None) -> None:
        self.app = app
        self.place = Place(host, bound.getsockname()[1])
        self.scheme = "https" if tls else "http"
        self._bound_to = ip_address(bound.getsockname()[0])
        logging.getLogger("uvicorn.access").disabled = True  # The paths hold keys and members' tokens.
        config = uvicorn.Config(
            self._serve,
            interface="asgi3",
            http="h11",
            ws="none",
            lifespan="off",
            log_config=None,
            log_level="error",
            access_log=False,
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=_PARTING_SECONDS + 2,
        )
        config.load()
        self._server = uvicorn.Server(config)
        self._server.lifespan = config.lifespan_class(config)
        self._doorway = Doorway(bound, tls, self._protocol)

    @classmethod
    async def open(cls, app: ASGIApp, place: Place, tls: ssl.SSLContext | None) -> Self:
        listener = cls(app, _bind(place), place.host, tls)
        # Not `serve`, which takes over the process's signals and wakes ten times a second.
        await listener._server.startup(sockets=[])
        return listener

    def close(self) -> asyncio.Task[None]:
        """Frees the port at once. The task ends when the requests under way have been answered."""
        self._doorway.close_port()
        return asyncio.create_task(self._part())

    def url(self, host: str | None = None) -> str:
        if host is None and self._bound_to.is_unspecified:
            wildcard = f"/ip{self._bound_to.version}/{self._bound_to}/tcp/{self.place.port}"
            host = next((Address.parse(one).host for one in reachable_addresses([wildcard])), None)
        return f"{self.scheme}://{Place(host or self.place.host, self.place.port)}"

    async def _part(self) -> None:
        # Slow clients are cut off before uvicorn would cancel their requests, each with a traceback.
        shutdown = asyncio.create_task(self._server.shutdown())
        await asyncio.wait([shutdown], timeout=_PARTING_SECONDS)
        await self._doorway.dismiss_all()
        await shutdown

    def _protocol(self, guest: Guest) -> asyncio.Protocol:
        return H11Protocol(self._server.config, self._server.server_state, app_state={"guest": guest})

    async def _serve(self, scope: Scope, receive: Receive, send: Send) -> None:
        guest: Guest = scope["state"]["guest"]

        async def timed_receive() -> Message:
            with guest.keeping_us_waiting():
                return await receive()

        async def timed_send(message: Message) -> None:
            with guest.keeping_us_waiting():
                await send(message)

        with guest.being_answered():
            await self.app(scope, timed_receive, timed_send)


def load_certificate(settings: WebSettings) -> ssl.SSLContext | None:
    if not settings.tls_cert:
        return None
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    try:
        # With no password given, OpenSSL would stop the node to ask for one at the terminal.
        context.load_cert_chain(settings.tls_cert, settings.tls_key or None, password="")
    except OSError as error:
        cause = "they are not a matching pair" if isinstance(error, ssl.SSLError) else error.strerror
        raise Obstacle(PortKind.BAD_CERTIFICATE, path=settings.tls_cert, cause=cause) from None
    return context


def _bind(place: Place) -> socket.socket:
    try:
        return socket.create_server(place, family=socket.AF_INET6 if ":" in place.host else socket.AF_INET)
    except (OSError, TypeError) as error:  # TypeError is for a host name that cannot be encoded.
        kind = {
            errno.EADDRINUSE: PortKind.PAGES_PORT_IN_USE,
            errno.EACCES: PortKind.PAGES_PORT_FORBIDDEN,
        }.get(getattr(error, "errno", 0), PortKind.PAGES_UNUSABLE)
        raise CannotListen(kind, address=str(place), port=str(place.port)) from None
