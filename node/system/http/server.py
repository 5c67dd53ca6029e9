"""The `WebServer` of a computer. uvicorn loads only when a node first serves a page."""

from typing import TYPE_CHECKING

from node.web.server import Listener
from node.web.settings import Place, WebSettings

if TYPE_CHECKING:
    from starlette.types import ASGIApp


class HttpServer:
    def check_certificate(self, settings: WebSettings) -> None:
        from node.system.http.listener import load_certificate

        load_certificate(settings)

    async def listen(self, app: "ASGIApp", place: Place, tls: WebSettings | None) -> Listener:
        from node.system.http import listener

        return await listener.Listener.open(app, place, listener.load_certificate(tls) if tls else None)
