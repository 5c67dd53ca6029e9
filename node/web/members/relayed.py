"""On a federation: the page of a member of one of its communities, for as long as that community is away."""

import re

from starlette.responses import Response

from node.relay.opened import OpenedLink, open_link, send_reply
from node.web.answering import given_up
from node.web.kinds import PageKind
from node.web.templating import error_page
from node.web.visit import Visit, go_to, page
from protocol.sync.boxes import SECRET_BYTES, LinkSecret, Reply
from protocol.words.findings import Obstacle

_SECRET = re.compile(f"[0-9a-f]{{{2 * SECRET_BYTES}}}")


def _opened(visit: Visit) -> OpenedLink | None:
    text, service = visit.request.path_params["secret"], visit.service
    if service.running and _SECRET.fullmatch(text):
        return open_link(service.node, service.running.desk, LinkSecret(bytes.fromhex(text)))
    return None


async def show(visit: Visit) -> Response:
    if (link := _opened(visit)) is None:
        return error_page(visit.request, 404, "link not ready")
    return visit.render(
        "members/relayed.html", link=link, invitation_text=visit.service.node.tower.invitation_of(link.community)
    )


async def act(visit: Visit) -> Response:
    if (link := _opened(visit)) is None or visit.service.running is None:
        return error_page(visit.request, 404, "link not ready")
    send_reply(visit.service.node, visit.service.running.desk, link, _reply(visit, link))
    return go_to(f"/a/{link.secret.secret.hex()}")


def _reply(visit: Visit, link: OpenedLink) -> Reply:
    """It covers only the seats that the form showed."""
    if link.is_reserve and visit.field("do") in ("would", "would-not"):
        return Reply(would_serve=visit.field("do") == "would")
    named, start = visit.field("seats").split(), visit.field("from")
    shown = tuple(seat.id for seat in link.seats if seat.id.hex() in named)
    if visit.field("do") == "accept" and shown:
        return Reply(shown)
    if visit.field("do") != "decline":
        raise Obstacle(PageKind.SEATS_CHANGED)
    lost = given_up(link.seats, start, shown)
    return Reply(tuple(key for key in shown if key not in lost), declines=True, start=bytes.fromhex(start) or None)


ROUTES = [page("/a/{secret}", show, act)]
