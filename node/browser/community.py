"""A community in a tab: the first-run page and the node take turns, and no page answers before all is saved."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from node.browser.saving import NotSaved, SavedFolder
from node.browser.server import Frame, Served
from node.browser.stopped import stopped_app
from node.machine import Machine
from node.service import Service
from node.storage.home import MARKER, NodeHome
from node.web.first_run import FirstRun
from node.web.pages import Pages
from node.web.settings import WebSettings
from protocol.words.findings import Finding, finding_of
from selection.errors import Refusal


class Community:
    def __init__(self, folder: SavedFolder, machine: Machine, frame: Frame) -> None:
        self._folder = folder
        self._machine = machine
        self._frame = frame
        self._settings = WebSettings()
        self._has_stopped = asyncio.Event()
        self._requests: set[asyncio.Task[Served]] = set()

    async def run(self, started: Callable[[], None]) -> str | Finding:
        """Returns only if the node must stop, with the reason. `answer` may be called once either has happened."""
        first_run = FirstRun(self._folder.path, self._settings, self._machine)
        await first_run.listen(self._frame)
        await self._frame.answer("GET", f"/?key={self._settings.key}", {})
        turns = asyncio.create_task(self._take_turns(first_run, started))
        ends: list[asyncio.Future[Any]] = [turns, self._folder.trouble]
        await asyncio.wait(ends, return_when=asyncio.FIRST_COMPLETED)
        why = turns.result() if turns.done() else self._folder.trouble.result()
        for task in (tasks := [*self._requests, turns]):
            task.cancel()
        await asyncio.wait(tasks)
        # A backup of more than was saved could hold a record that this copy goes on to sign differently.
        self._folder.roll_back()
        self._frame.app = stopped_app(why, self._folder.path, self._machine, self._settings)
        self._has_stopped.set()
        return why

    async def answer(self, method: str, target: str, headers: dict[str, str], body: bytes) -> Served:
        if self._has_stopped.is_set():
            return await self._frame.answer(method, target, headers, body)
        if not self._folder.trouble.done():
            self._requests.add(request := asyncio.create_task(self._frame.answer(method, target, headers, body)))
            await asyncio.wait([request])
            self._requests.remove(request)
            if not request.cancelled():
                with suppress(NotSaved):
                    await self._folder.save()
                    return request.result()
        await self._has_stopped.wait()
        return Served(303, {"location": self._frame.outside("/")})

    async def _take_turns(self, first_run: FirstRun, started: Callable[[], None]) -> Finding:
        try:
            if (self._folder.path / MARKER).exists():
                first_run.made.set_result(NodeHome.open(self._folder.path))
            else:
                started()
            while True:
                home = await first_run.made
                async with Service.run(home, self._machine) as service, Pages(service, self._frame) as pages:
                    await pages.take_over(first_run)
                    started()
                    first_run = await pages.moved
        except Refusal as refusal:
            return finding_of(refusal)
