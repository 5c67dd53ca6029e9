"""Downloading a backup, and stopping here so as to go on elsewhere."""

from starlette.responses import Response

from node.backups.reminder import last_backup, note_backup, state_to_keep
from node.web.backing_up import backup_download
from node.web.visit import Visit, go_to, page


async def show(visit: Visit) -> Response:
    return visit.render("steward/backup.html", last=last_backup(visit.service.node))


async def act(visit: Visit) -> Response:
    if visit.field("do") == "move":
        visit.pages.move_away()
        return go_to("/")
    node = visit.service.node
    state = state_to_keep(node)
    response = await backup_download(visit, node.home, visit.service.machine)
    note_backup(node, state)
    return response


ROUTES = [page("/backup", show, act)]
