"""The page that is left when the node cannot run: it says why, and gives out a backup of what was saved."""

from pathlib import Path

from starlette.responses import Response
from starlette.types import ASGIApp

from node.machine import Machine
from node.storage.home import NodeHome
from node.web.backing_up import backup_download
from node.web.guard import Guard
from node.web.settings import WebSettings
from node.web.visit import Visit, application, page
from protocol.words.findings import Finding


def stopped_app(why: str | Finding, folder: Path, machine: Machine, settings: WebSettings) -> ASGIApp:
    """`why` is the store's word, or else the node's refusal to start."""

    async def show(visit: Visit) -> Response:
        return visit.render("stopped.html", why=why, has_node=any(folder.iterdir()))

    async def back_up(visit: Visit) -> Response:
        return await backup_download(visit, NodeHome.left_behind(folder) or NodeHome.open(folder), machine)

    return Guard(application([page("/", show, back_up)], lambda visit: {}), lambda: settings, locked=True)
