"""The first page: what needs the steward now, and how the node stands."""

from starlette.responses import Response

from node.backups.reminder import last_backup
from node.web.steward.answers import attendance_now
from node.web.steward.assemblies import sitting_term
from node.web.steward.federation import drawing
from node.web.visit import Visit, go_to, page


async def show(visit: Visit) -> Response:
    node, term, attendance = visit.service.node, sitting_term(visit), attendance_now(visit)
    return visit.render(
        "steward/home.html",
        term=term,
        visit=None if visit.service.is_federation else visit.service.visit(),
        needs_backup=not visit.service.machine.abilities.keeps_files and last_backup(node).is_outdated,
        pressing=attendance and attendance.pressing(),
        recovering=node.protocol.recovering,
        members_trouble=visit.pages.members_trouble,
        **drawing(visit, term),
    )


async def resume(visit: Visit) -> Response:
    visit.service.resume()
    return go_to("/", "resumed")


ROUTES = [page("/", show, resume)]
