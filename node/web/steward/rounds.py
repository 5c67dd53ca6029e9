"""The checklist before a round, and the round as it goes."""

import json
from hashlib import sha256

from starlette.responses import Response

from node.views.as_json import as_json
from node.views.kinds import Notice
from node.web.kinds import PageKind
from node.web.steward.assemblies import sitting_term
from node.web.visit import Visit, go_to, page
from protocol.words.findings import Obstacle


async def show(visit: Visit) -> Response:
    service, running = visit.service, visit.service.running
    checklist, early = service.checklist(), False
    # A sitting term can be passed only by an early round.
    if (checklist.obstacle or visit.status.round) and not (sooner := service.checklist(early=True)).obstacle:
        early = bool(checklist.obstacle)
        checklist = sooner if early else checklist
    return visit.render(
        "steward/draw.html",
        checklist=checklist,
        early=early,
        fresh=service.checklist(fresh=True),
        term=sitting_term(visit),
        # In a browser, closing the page stops the node.
        visit=None if service.machine.abilities.keeps_files else service.visit(),
        shown=_request_shown(visit),
        planning=running.planning if running else None,
    )


def _request_shown(visit: Visit) -> str:
    """Tells the request that a steward has read from one that a convenor has since put in its place."""
    return sha256(json.dumps(as_json(visit.status.approvals[:1])).encode()).hexdigest()


async def act(visit: Visit) -> Response:
    match visit.field("do"):
        case "approve":
            if visit.field("shown") not in ("", _request_shown(visit)):
                raise Obstacle(Notice.REQUEST_CHANGED)
            visit.service.approve()
            return go_to("/draw", "approved")
        case "cancel":
            visit.service.cancel()
            return go_to("/draw", "cancelled")
        case action:
            visit.service.convene(
                early=action == "early", fresh=action == "fresh", wait=visit.number("wait", PageKind.WAIT_NOT_WHOLE)
            )
            return go_to("/draw")


ROUTES = [page("/draw", show, act)]
