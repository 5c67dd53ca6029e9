"""One member's own page. The token in its address is the only thing that says whose it is."""

from starlette.responses import Response

from node.seats.reserves import answer_as_reserve, asked_reserve
from node.web.answering import take_answer
from node.web.kinds import PageKind
from node.web.templating import error_page
from node.web.visit import Visit, go_to, page
from protocol.words.findings import Obstacle


async def show(visit: Visit) -> Response:
    roster, token = visit.service.roster, visit.request.path_params["token"]
    if (member := roster.by_link_token(token)) is None:
        return error_page(visit.request, 404, "dead link")
    return visit.render(
        "members/private.html",
        member=member,
        standing=visit.service.standing(member.id),
        reserve=asked_reserve(visit.service.node, member.id),
        invitation_text=visit.service.invitation(),
        link=f"{visit.pages.member_url}/m/{token}",
    )


async def act(visit: Visit) -> Response:
    token = visit.request.path_params["token"]
    if (member := visit.service.roster.by_link_token(token)) is None:
        return error_page(visit.request, 404, "dead link")
    if visit.field("do") == "leave":
        await visit.service.with_roster(lambda roster: roster.remove(member.id))
        return go_to("/", "left")
    if visit.field("do") in ("would", "would-not"):
        reserve = asked_reserve(visit.service.node, member.id)
        if reserve is None or visit.field("draw") != reserve.draw.hex():
            raise Obstacle(PageKind.SEATS_CHANGED)
        answer_as_reserve(visit.service.node, reserve, would_serve=visit.field("do") == "would")
        return go_to(f"/m/{token}")
    if (holder := visit.service.holder(member.id)) is None:
        raise Obstacle(PageKind.NO_SEAT)
    if visit.field("draw") != holder.draw.hex():
        raise Obstacle(PageKind.NEW_DRAW)
    take_answer(visit.service, holder, visit.field("do"), visit.field("seats").split(), visit.field("from"))
    return go_to(f"/m/{token}")


ROUTES = [page("/m/{token}", show, act)]
