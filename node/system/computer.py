"""The `Machine` of a computer with an operating system."""

import asyncio
import threading
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from pathlib import Path

from node.machine import Abilities, Link, Result, Transport
from node.post import MailServer, Outbox
from node.system.folder_lock import locked
from node.system.workbook_process import parse_workbook
from protocol.conduct.freezing import PlanJob
from selection import make_plan


class Computer:
    abilities = Abilities()
    parse_workbook = staticmethod(parse_workbook)

    def lock(self, folder: Path) -> AbstractContextManager[None]:
        return locked(folder)

    def transport(self, secret: bytes, on_link: Callable[[Link], None]) -> Transport:
        from node.system.libp2p import transport  # It takes half a second, which only a running node should pay.

        return transport.Transport(secret, on_link)

    def outbox(self, server: MailServer) -> Outbox:
        from node.system.smtp import SmtpOutbox

        return SmtpOutbox(server)

    async def solve(self, job: PlanJob, progress: Callable[[float], None]) -> None:
        loop, done = asyncio.get_running_loop(), asyncio.Event()

        def work() -> None:
            try:
                job.solve(make_plan, progress)
            finally:
                with suppress(RuntimeError):  # The node has stopped.
                    loop.call_soon_threadsafe(done.set)

        # A daemon thread, so that stopping the node does not wait for the solver.
        threading.Thread(target=work, daemon=True).start()
        await done.wait()

    async def run_aside(self, work: Callable[[], Result]) -> Result:
        return await asyncio.to_thread(work)
