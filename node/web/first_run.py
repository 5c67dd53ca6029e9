"""The page that is served while no node runs: it makes or restores one, or looks after one that has moved away."""

import asyncio
import io
from collections.abc import Callable
from contextlib import nullcontext
from functools import partial
from pathlib import Path

from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from node.backups import moving
from node.backups.backup import restore_backup
from node.backups.kinds import BackupKind
from node.machine import Machine
from node.storage.home import NodeHome, locate
from node.stored_node import create_node
from node.web.backing_up import BACKUP_BYTES, backup_download, passphrase_of
from node.web.guard import Guard
from node.web.kinds import PageKind
from node.web.server import Listener, WebServer
from node.web.settings import WebSettings
from node.web.visit import Visit, application, go_to, page
from protocol.ledger.keys import fingerprint
from protocol.ledger.records import Charter
from protocol.words.findings import Obstacle


async def _to_front(request: Request) -> Response:
    return go_to("/")


class FirstRun:
    def __init__(self, folder: Path | None, settings: WebSettings, machine: Machine) -> None:
        self.settings = settings
        self.made: asyncio.Future[NodeHome] = asyncio.get_running_loop().create_future()
        self.running = asyncio.Event()
        self.listener: Listener | None = None
        self._folder = locate(folder)
        self._machine = machine
        self._turn = asyncio.Lock()
        pages = application([page("/", self._show, self._act, BACKUP_BYTES)], lambda visit: {"can": machine.abilities})
        # A bookmark, or a page that is still open, may ask for any of the steward's pages.
        pages.router.routes.append(Route("/{path:path}", _to_front, methods=["GET", "POST"]))
        self.app = Guard(pages, lambda: self.settings, locked=True)

    async def listen(self, server: WebServer) -> Listener:
        server.check_certificate(self.settings)
        tls = self.settings if self.settings.steward_uses_tls else None
        self.listener = await server.listen(self.app, self.settings.steward, tls)
        return self.listener

    async def _show(self, visit: Visit) -> Response:
        left = NodeHome.left_behind(self._folder)
        return visit.render(
            "moved.html" if left else "first_run.html",
            folder=str(self._folder),
            largest=BACKUP_BYTES,
            fingerprint=left and fingerprint(left.key),
        )

    async def _act(self, visit: Visit) -> Response:
        async with self._turn:
            if not self.made.done():  # A second press of the button waits with the first.
                left = NodeHome.left_behind(self._folder)
                if left and visit.field("do") == "backup":
                    return await backup_download(visit, left, self._machine)
                if (home := await self._change(self._work(visit, left), left)) is None:
                    return go_to("/")
                self.made.set_result(home)
        await self.running.wait()
        return go_to("/", "restored" if visit.field("do") else "made")

    def _work(self, visit: Visit, left: NodeHome | None) -> Callable[[], NodeHome | None]:
        abilities, backup = self._machine.abilities, io.BytesIO(visit.form.file)
        match visit.field("do"):
            case "restore" if left:
                return partial(moving.move_back, left, backup, passphrase_of(visit), abilities)
            case "restore":
                return partial(restore_backup, backup, passphrase_of(visit), self._folder, abilities)
            case "carry-on" if left:
                return partial(moving.carry_on, left)
            case "erase" if left and visit.field("sure"):
                return partial(moving.erase, left)
            case "" if not left:
                return partial(create_node, self._folder, self._charter(visit), visit.field("country"))
        return lambda: None

    async def _change(self, work: Callable[[], NodeHome | None], left: NodeHome | None) -> NodeHome | None:
        try:
            with self._machine.lock(self._folder) if left else nullcontext():
                return await self._machine.run_aside(work)
        except OSError as error:
            raise Obstacle(PageKind.CANNOT_WRITE, folder=self._folder, reason=error.strerror) from None

    def _charter(self, visit: Visit) -> Charter:
        if (kind := visit.field("kind")) not in ("community", "federation", "layered"):
            raise Obstacle(PageKind.CHOOSE_KIND)
        if kind != "community" and not self._machine.abilities.federates:
            raise Obstacle(BackupKind.NEEDS_COMPUTER)
        seats = visit.number("seats", PageKind.SEATS_NOT_WHOLE)
        return Charter(visit.field("name"), kind != "community", seats, no_overlap=kind == "layered")
