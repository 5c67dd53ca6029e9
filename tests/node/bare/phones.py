"""Nodes that come and go on bare machines, each with its steward's pages."""

import asyncio
import time
from contextlib import AsyncExitStack
from pathlib import Path

import httpx

from node.machine import Abilities
from node.service import Service
from node.storage.home import NodeHome
from node.stored_node import create_node
from node.web.first_run import FirstRun
from node.web.pages import Pages
from node.web.settings import WebSettings
from protocol.ledger.records import Charter
from tests.node.bare.machine import PHONE, BareMachine, MemoryServer
from tests.node.web.support import Client, eventually

COMPUTER = Abilities()


class Device:
    """It runs the node in its folder, or else the page for when there is none."""

    def __init__(self, folder: Path, network: dict, abilities: Abilities = PHONE) -> None:
        self.folder, self.machine, self.clock = folder, BareMachine(network, abilities), time.time
        self._open, self._running = AsyncExitStack(), AsyncExitStack()

    async def make(self, members: int = 6, **charter) -> "Device":
        create_node(self.folder, Charter(self.folder.name, **{"federation": False, "seats": 3} | charter))
        await self.start()
        if self.service.node.roster:
            for number in range(members):
                self.service.roster.add(
                    f"Sample {self.folder.name} {number}", f"{self.folder.name}{number}@example.org"
                )
        return self

    async def start(self) -> None:
        await self._run(NodeHome.open(self.folder))
        await self.pages.open()
        await self._browse(self.pages.steward, self.pages.settings)

    async def start_empty(self) -> None:
        self.first_run = FirstRun(self.folder, WebSettings(), self.machine)
        await self._browse(await self.first_run.listen(MemoryServer()), self.first_run.settings)

    async def stop(self) -> None:
        await self._running.aclose()
        await self._open.aclose()

    async def move_away(self) -> httpx.Response:
        page = await self.steward.submit("/backup", do="move")
        self.first_run = self.pages.moved.result()
        await self._running.aclose()
        return page

    async def submit_first_run(self, **fields) -> httpx.Response:
        """And become the node that comes of it, if one does."""
        first_run, answer = self.first_run, asyncio.create_task(self.steward.submit("/", **fields))
        await asyncio.wait([answer, first_run.made], return_when=asyncio.FIRST_COMPLETED)
        if first_run.made.done():
            await self._run(first_run.made.result())
            await self.pages.take_over(first_run)
        return await answer

    async def until_it_says(self, *kinds) -> None:
        await eventually(lambda: self.service.visit().says.kind in kinds)

    async def _run(self, home: NodeHome) -> None:
        running = Service.run(home, self.machine, clock=lambda: self.clock())
        self.service = await self._running.enter_async_context(running)
        self.pages = await self._running.enter_async_context(Pages(self.service, MemoryServer()))

    async def _browse(self, listener, settings) -> None:
        transport = httpx.ASGITransport(lambda *request: listener.app(*request))
        self.steward = await self._open.enter_async_context(Client(listener.url(), transport=transport))
        await self.steward.get("/", params={"key": settings.key})
