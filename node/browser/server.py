"""The `WebServer` of a tab: a proxy that shows the pages under the app's folder, in its frame."""

import asyncio
import html
import logging
import re
from dataclasses import dataclass
from urllib.parse import unquote

from starlette.types import ASGIApp, Message

from node.web.settings import Place, WebSettings

_OWN_ADDRESS = re.compile(rb'( (?:href|action|src|data-from)=")(/[^"]*)')

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Served:
    status: int
    headers: dict[str, str]
    body: bytes = b""


class Frame:
    """Its own one listener too."""

    app: ASGIApp
    place = Place()
    scheme = "http"

    def __init__(self, folder: str) -> None:
        """`folder` is the path of the app's address, with its last slash."""
        self._folder = folder
        # A service worker sees no cookies, so they are kept here.
        self._cookies: dict[str, str] = {}

    def check_certificate(self, settings: WebSettings) -> None:
        pass

    async def listen(self, app: ASGIApp, place: Place, tls: WebSettings | None) -> "Frame":
        self.app = app
        return self

    def url(self, host: str | None = None) -> str:
        return f"{self._folder}pages"

    async def close(self) -> None:
        pass

    def outside(self, path: str) -> str:
        """Where the browser finds what the pages call `path`."""
        if path.startswith(("/static/", "/app/")):
            return self._folder + path.removeprefix("/app").removeprefix("/")
        return self.url() + path if path.startswith("/") else path

    async def answer(self, method: str, target: str, headers: dict[str, str], body: bytes = b"") -> Served:
        start, *parts = await self._call(method, target, headers, body)
        said = [(name.decode("latin-1"), value.decode("latin-1")) for name, value in start["headers"]]
        self._cookies |= (value.partition(";")[0].partition("=")[::2] for name, value in said if name == "set-cookie")
        headers = {name: value for name, value in said if name not in ("set-cookie", "content-length")}
        headers["x-frame-options"] = "SAMEORIGIN"
        if policy := headers.get("content-security-policy"):
            headers["content-security-policy"] = policy.replace("frame-ancestors 'none'", "frame-ancestors 'self'")
        if "location" in headers:
            headers["location"] = self.outside(headers["location"])
        body = b"".join(part.get("body", b"") for part in parts)
        if headers.get("content-type", "").startswith("text/html"):
            # Others' text has its quotation marks escaped, so only our own attributes match.
            body = _OWN_ADDRESS.sub(self._moved, body)
        return Served(start["status"], headers, body)

    def _moved(self, attribute: re.Match[bytes]) -> bytes:
        return attribute[1] + html.escape(self.outside(html.unescape(attribute[2].decode()))).encode()

    async def _call(self, method: str, target: str, headers: dict[str, str], body: bytes) -> list[Message]:
        path, _, query = target.partition("?")
        cookies = "; ".join(map("=".join, self._cookies.items()))
        headers = headers | {"host": self.place.host, "cookie": cookies, "content-length": str(len(body))}
        scope = {
            "type": "http", "asgi": {"version": "3.0"}, "http_version": "1.1", "scheme": self.scheme, "method": method,
            "path": unquote(path), "query_string": query.encode(), "server": self.place, "client": self.place,
            "headers": [(name.encode(), value.encode()) for name, value in headers.items()],
        }  # fmt: skip
        received, sent = asyncio.Queue[Message](), asyncio.Queue[Message]()
        received.put_nowait({"type": "http.request", "body": body})
        try:
            await self.app(scope, received.get, sent.put)
        except Exception:
            if sent.empty():
                raise
            log.exception("A page failed")  # It has said so to the steward.
        return [sent.get_nowait() for _ in range(sent.qsize())]
