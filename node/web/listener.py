"""One port, served by uvicorn inside the node's own loop."""

import asyncio
import errno
import logging
import socket
import ssl
from ipaddress import ip_address
from typing import Self

import uvicorn
from starlette.types import ASGIApp, Receive, Scope, Send

from node.transport.addresses import Address, reachable_addresses
from node.web.settings import Place, WebSettings
from selection.errors import Refusal

_CONNECTIONS = 256
_PARTING_SECONDS = 3


class CannotListen(Refusal):
    pass


class Listener:
    """`app` may be replaced while it listens, as when the first-run page gives way to a node."""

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
            limit_concurrency=_CONNECTIONS,
            timeout_graceful_shutdown=_PARTING_SECONDS,
        )
        config.load()
        config.ssl = tls
        self._server = uvicorn.Server(config)
        self._server.lifespan = config.lifespan_class(config)

    @classmethod
    async def open(cls, app: ASGIApp, place: Place, tls: ssl.SSLContext | None) -> Self:
        bound = _bind(place)
        listener = cls(app, bound, place.host, tls)
        # Not `serve`, which takes over the process's signals and wakes ten times a second.
        await listener._server.startup([bound])
        return listener

    def close(self) -> asyncio.Task[None]:
        """Frees the port at once. The task ends when the requests under way have been answered."""
        for server in self._server.servers:
            server.close()
        return asyncio.create_task(self._server.shutdown())

    def url(self, host: str | None = None) -> str:
        if host is None and self._bound_to.is_unspecified:
            wildcard = f"/ip{self._bound_to.version}/{self._bound_to}/tcp/{self.place.port}"
            host = next((Address.parse(one).host for one in reachable_addresses([wildcard])), None)
        return f"{self.scheme}://{Place(host or self.place.host, self.place.port)}"

    async def _serve(self, scope: Scope, receive: Receive, send: Send) -> None:
        await self.app(scope, receive, send)


def load_certificate(settings: WebSettings) -> ssl.SSLContext | None:
    if not settings.tls_cert:
        return None
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    try:
        # With no password given, OpenSSL would stop the node to ask for one at the terminal.
        context.load_cert_chain(settings.tls_cert, settings.tls_key or None, password="")
    except OSError as error:
        cause = "they are not a matching pair" if isinstance(error, ssl.SSLError) else error.strerror
        raise Refusal(
            f"Cannot use the certificate {settings.tls_cert} and its key: {cause}. "
            'Give PEM files with no passphrase, or turn TLS off with --tls-cert "".'
        ) from None
    return context


def _bind(place: Place) -> socket.socket:
    try:
        return socket.create_server(place, family=socket.AF_INET6 if ":" in place.host else socket.AF_INET)
    except (OSError, TypeError) as error:  # TypeError is for a host name that cannot be encoded.
        advice = {
            errno.EADDRINUSE: "another program has that port. Stop it, or choose another port.",
            errno.EACCES: "this user may not open that port. Choose one above 1023.",
        }.get(getattr(error, "errno", 0), "this machine has no such address. Give its own, or 0.0.0.0 for all.")
        raise CannotListen(f"Cannot serve pages at {place}: {advice}") from None
