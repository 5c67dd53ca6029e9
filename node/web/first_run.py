"""The page that makes a node, served before there is one."""

import asyncio
from pathlib import Path

from starlette.responses import Response

from node.storage.home import NodeHome, locate
from node.stored_node import create_node
from node.web.guard import Guard
from node.web.kinds import PageKind
from node.web.server import Listener, WebServer
from node.web.settings import WebSettings
from node.web.visit import Visit, application, go_to, page
from protocol.ledger.records import Charter
from protocol.words.findings import Obstacle


class FirstRun:
    def __init__(self, folder: Path | None, settings: WebSettings) -> None:
        self.settings = settings
        self.made: asyncio.Future[NodeHome] = asyncio.get_running_loop().create_future()
        self.running = asyncio.Event()
        self._folder = locate(folder)

    async def listen(self, server: WebServer) -> Listener:
        app = Guard(
            application([page("/", self._show, self._make)], lambda visit: {}), lambda: self.settings, locked=True
        )
        server.check_certificate(self.settings)
        return await server.listen(
            app, self.settings.steward, self.settings if self.settings.steward_uses_tls else None
        )

    async def _show(self, visit: Visit) -> Response:
        return visit.render("first_run.html", folder=str(self._folder))

    async def _make(self, visit: Visit) -> Response:
        if not self.made.done():  # A second press of the button waits with the first.
            if visit.field("kind") not in ("community", "federation"):
                raise Obstacle(PageKind.CHOOSE_KIND)
            seats = visit.number("seats", PageKind.SEATS_NOT_WHOLE)
            charter = Charter(visit.field("name"), visit.field("kind") == "federation", seats)
            try:
                self.made.set_result(create_node(self._folder, charter, visit.field("country")))
            except OSError as error:
                raise Obstacle(PageKind.CANNOT_WRITE, folder=self._folder, reason=error.strerror) from None
        await self.running.wait()
        return go_to("/", "made")
