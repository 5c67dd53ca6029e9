"""A node as a process: the service and its control socket, until a signal ends it."""

import asyncio
import signal
from collections.abc import Callable

from node.control_server import serve_control
from node.home import NodeHome
from node.network.listening import Listening
from node.service import Service

_CALLS = (
    "status", "checklist", "show", "assemblies", "history", "invite", "preview", "join", "part", "amend", "draw",
    "cancel", "approve", "decline", "resume",
)  # fmt: skip


async def run_until_stopped(home: NodeHome, listening: Listening, started: Callable[[Service], None]) -> None:
    stop = asyncio.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        asyncio.get_running_loop().add_signal_handler(number, stop.set)
    async with (
        Service.run(home, listening) as service,
        serve_control(home, {name: getattr(service, name) for name in _CALLS}),
    ):
        started(service)
        await stop.wait()
