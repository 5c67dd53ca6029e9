"""A machine with no sockets, threads, processes or solver, as a browser is."""

import asyncio
from contextlib import nullcontext

import httpx

from node.lists.files.workbook_parser import parse
from node.machine import Abilities, LinkError
from protocol.ledger.keys import Identity
from selection import make_plan

PHONE = Abilities(False, False, False, False, keeps_files=False, largest_roster=20)


class MemoryLink:
    def __init__(self, peer: bytes, incoming: asyncio.Queue, outgoing: asyncio.Queue) -> None:
        self.peer, self._incoming, self._outgoing = peer, incoming, outgoing

    def trust(self):
        pass

    def send(self, frame):
        self._outgoing.put_nowait(frame)

    async def receive(self):
        if (frame := await self._incoming.get()) is None:
            self.close()
            raise LinkError("the link was closed")
        return frame

    def close(self):
        self._incoming.put_nowait(None)
        self._outgoing.put_nowait(None)


class MemoryTransport:
    def __init__(self, listening: dict, key: bytes, on_link) -> None:
        self._listening, self._key, self._on_link = listening, key, on_link

    async def start(self, listen):
        if listen:
            self._listening[self._key] = self._on_link
        return list(listen)

    def reachable(self, bound):
        return list(bound)

    async def dial(self, peer, addresses):
        if peer not in self._listening:
            raise LinkError("nothing is listening there")
        there, back = asyncio.Queue(), asyncio.Queue()
        self._listening[peer](MemoryLink(self._key, there, back))
        return MemoryLink(peer, back, there)

    async def stop(self):
        self._listening.pop(self._key, None)


class BareMachine:
    def __init__(self, listening: dict, abilities: Abilities) -> None:
        self._listening, self.abilities = listening, abilities

    def lock(self, folder):
        return nullcontext()

    def transport(self, secret, on_link):
        return MemoryTransport(self._listening, Identity(secret).key, on_link)

    async def solve(self, job, progress):
        job.solve(make_plan, progress)

    async def run_aside(self, work):
        return work()

    def parse_workbook(self, content, seconds):
        return parse(content)


class MemoryListener:
    scheme = "http"

    def __init__(self, app, place) -> None:
        self.app, self.place = app, place._replace(port=8080)

    def url(self, host=None):
        return f"http://{self.place}"

    def close(self):
        return asyncio.sleep(0)

    def client(self) -> httpx.AsyncClient:
        transport = httpx.ASGITransport(self.app)
        return httpx.AsyncClient(transport=transport, base_url=self.url(), follow_redirects=True, trust_env=False)


class MemoryServer:
    def check_certificate(self, settings):
        assert not settings.tls_cert

    async def listen(self, app, place, tls):
        return MemoryListener(app, place)
