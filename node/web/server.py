"""What the pages need of whatever carries their requests. `node.system.http` is a computer's."""

from collections.abc import Awaitable
from typing import TYPE_CHECKING, Protocol

from node.web.settings import Place, WebSettings
from protocol.words.findings import Obstacle

if TYPE_CHECKING:
    from starlette.types import ASGIApp


class CannotListen(Obstacle):
    pass


class Listener(Protocol):
    app: "ASGIApp"
    """May be replaced while it listens, as when the first-run page gives way to a node."""
    place: Place
    scheme: str

    def url(self, host: str | None = None) -> str: ...

    def close(self) -> Awaitable[None]:
        """Frees the place at once. Await it for the requests under way to be answered."""


class WebServer(Protocol):
    def check_certificate(self, settings: WebSettings) -> None:
        """Refuses if the settings name one that cannot be used."""

    async def listen(self, app: "ASGIApp", place: Place, tls: WebSettings | None) -> Listener:
        """With the certificate that `tls` names, if any. Raises `CannotListen` if the place cannot be had."""
