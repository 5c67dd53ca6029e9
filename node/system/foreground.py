"""A node as a process: the service, its pages and its control socket, until a signal ends it."""

import asyncio
import importlib
import signal
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from pathlib import Path
from typing import Any

from node.collector import kept_for_good
from node.peers.listening import Listening
from node.service import Service
from node.storage.home import NodeHome
from node.system.computer import Computer
from node.system.control_server import serve_control
from node.system.http.server import HttpServer
from node.web.pages import Pages
from node.web.settings import WebSettings, Wish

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
    with kept_for_good():
        importlib.import_module("node.system.libp2p.transport")  # libp2p, which is most of a start
    async with Service.run(home, Computer(), listening) as service, Pages(service, HttpServer()) as pages:
        calls = {name: getattr(service, name) for name in _CALLS}
        async with serve_control(home, calls | {"open": pages.open}):
            yield pages


async def run_until_stopped(
    home: NodeHome, listening: Listening, wish: Wish, started: Callable[[Pages], None], *, with_steward: bool = False
) -> None:
    stop = stop_signal()
    async with _running(home, listening) as pages:
        await (pages.open(**wish) if with_steward else pages.start(wish))
        started(pages)
        await stop.wait()


async def make_and_run(
    folder: Path | None, wish: Wish, waiting: Callable[[str], None], started: Callable[[Pages], None]
) -> None:
    """Serve the first-run page, tell `waiting` its link, and become the node that the steward makes there."""
    from node.web.first_run import FirstRun

    stop = asyncio.create_task(stop_signal().wait())
    first_run = FirstRun(folder, WebSettings().changed(wish))
    listener = await first_run.listen(HttpServer())
    waiting(f"{listener.url()}/?key={first_run.settings.key}")
    either: list[asyncio.Future[Any]] = [stop, first_run.made]
    await asyncio.wait(either, return_when=asyncio.FIRST_COMPLETED)
    if not first_run.made.done():
        await listener.close()
        return
    async with _running(first_run.made.result(), Listening()) as pages:
        pages.adopt(listener, first_run.settings)
        await pages.open()
        first_run.running.set()
        started(pages)
        await stop
