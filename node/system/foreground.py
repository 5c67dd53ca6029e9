"""A node as a process: the service, its pages and its control socket, until a signal ends it."""

import asyncio
import importlib
import signal
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from node.collector import kept_for_good
from node.machine import Result
from node.peers.listening import Listening
from node.service import Service
from node.storage.home import NodeHome
from node.system.computer import Computer
from node.system.control_server import serve_control
from node.system.descriptors import allow_files
from node.system.http.server import HttpServer
from node.web.pages import Pages
from node.web.settings import WebSettings, Wish

if TYPE_CHECKING:
    from node.web.first_run import FirstRun

_CALLS = (
    "status", "checklist", "show", "assemblies", "history", "invite", "preview", "join", "part", "amend", "draw",
    "cancel", "approve", "decline", "resume", "read_status", "invitation", "accept", "attendance",
    "mail", "notify", "preview_notify", "relay",
)  # fmt: skip


def stop_signal() -> asyncio.Event:
    stop = asyncio.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        asyncio.get_running_loop().add_signal_handler(number, stop.set)
    return stop


@asynccontextmanager
async def _running(home: NodeHome, listening: Listening) -> AsyncIterator[Pages]:
    allow_files()
    with kept_for_good():
        importlib.import_module("node.system.libp2p.transport")  # libp2p, which is most of a start
    async with Service.run(home, Computer(), listening) as service, Pages(service, HttpServer()) as pages:
        calls = {name: getattr(service, name) for name in _CALLS}
        async with serve_control(home, calls | {"open": pages.open}):
            yield pages


async def run_until_stopped(
    home: NodeHome, listening: Listening, wish: Wish, started: Callable[[Pages], None], *, with_steward: bool = False
) -> None:
    stop = asyncio.create_task(stop_signal().wait())
    async with _running(home, listening) as pages:
        await (pages.open(**wish) if with_steward else pages.start(wish))
        started(pages)
        moved = await _unless_stopped(pages.moved, stop)
    await _take_turns(moved, stop, started)


async def make_and_run(
    folder: Path | None, wish: Wish, waiting: Callable[[str], None], started: Callable[[Pages], None]
) -> None:
    """Serve the first-run page, tell `waiting` its link, and become the node that the steward makes there."""
    from node.web.first_run import FirstRun

    stop = asyncio.create_task(stop_signal().wait())
    first_run = FirstRun(folder, WebSettings().changed(wish), Computer())
    listener = await first_run.listen(HttpServer())
    waiting(f"{listener.url()}/?key={first_run.settings.key}")
    await _take_turns(first_run, stop, started)


async def _take_turns(
    first_run: "FirstRun | None", stop: asyncio.Future[Any], started: Callable[[Pages], None]
) -> None:
    """One listener serves the page for when no node runs, and the node's own pages whenever one does."""
    while first_run and first_run.listener:
        if (home := await _unless_stopped(first_run.made, stop)) is None:
            await first_run.listener.close()
            return
        async with _running(home, Listening()) as pages:
            await pages.take_over(first_run)
            started(pages)
            first_run = await _unless_stopped(pages.moved, stop)


async def _unless_stopped(outcome: asyncio.Future[Result], stop: asyncio.Future[Any]) -> Result | None:
    await asyncio.wait([outcome, stop], return_when=asyncio.FIRST_COMPLETED)
    return outcome.result() if outcome.done() else None
