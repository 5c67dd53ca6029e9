"""Real nodes with their pages open, and a plain HTTP client that fills in forms."""

import asyncio
import html
import re
import ssl
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from pathlib import Path

import httpx

from node.web.pages import Pages
from tests.node.forked import Fork

PATIENCE = 60
HOSTILE = "</text></title><img src=x onerror=alert(1)>\"'&{{7*7}}"


class Client(httpx.AsyncClient):
    def __init__(self, url: str, **options) -> None:
        origin = httpx.URL(url).copy_with(path="/", query=None)
        options.setdefault("verify", ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT))  # Loading the usual roots is slow.
        # The server may close an idle connection just as it is used again. A browser then retries, and httpx does not.
        options.setdefault("limits", httpx.Limits(max_keepalive_connections=0))
        super().__init__(base_url=origin, follow_redirects=True, timeout=PATIENCE, trust_env=False, **options)

    async def token(self, path: str) -> str:
        return hidden(await self.get(path), "token")

    async def submit(self, path: str, /, file: bytes | None = None, **fields) -> httpx.Response:
        """Post to a page as its own form would."""
        files = None if file is None else {"file": ("upload.csv", file)}
        return await self.post(path, data={"token": await self.token(path)} | fields, files=files)

    async def words(self, path: str) -> str:
        return words(await self.get(path))


def hidden(response: httpx.Response, name: str) -> str:
    return html.unescape(re.search(rf'name="{name}" value="([^"]*)"', response.text)[1])


def words(response: httpx.Response) -> str:
    return " ".join(html.unescape(re.sub(r"<[^>]*>", "", response.text)).split())


@dataclass
class Site:
    pages: Pages
    steward: Client
    public: Client

    @property
    def service(self):
        return self.pages.service

    def path_of(self, member: str) -> str:
        return f"/m/{self.service.roster.link_token(member)}"

    def seated(self) -> list[str]:
        return [one.roster_id for one in self.service.assemblies().assemblies[0].members]


def add_people(service, numbers, surname: str = "Sample") -> list[str]:
    return [service.roster.add(f"{surname} Person {n}", f"person{n}@example.org").id for n in numbers]


async def eventually(condition: Callable[[], Awaitable[object] | object]) -> None:
    async with asyncio.timeout(PATIENCE):
        while not (await outcome if asyncio.iscoroutine(outcome := condition()) else outcome):
            await asyncio.sleep(0.05)


@dataclass
class Command:
    process: Fork
    output: Path
    errors: Path
    _read: int = 0

    async def line(self) -> str:
        await eventually(lambda: self.process.poll() is not None or b"\n" in self._unread())
        line, end, _ = self._unread().partition(b"\n")
        assert end, self.errors.read_text()
        self._read += len(line) + 1
        return line.decode().strip()

    async def finish(self) -> tuple[int, str, str]:
        await eventually(lambda: self.process.poll() is not None)
        return self.process.poll(), self._unread().decode(), self.errors.read_text()

    async def stop(self) -> tuple[int, str, str]:
        self.process.terminate()
        return await self.finish()

    def _unread(self) -> bytes:
        return self.output.read_bytes()[self._read :]
