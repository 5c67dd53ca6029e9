"""One member's own page. The token in its address is the only thing that says whose it is."""

from starlette.responses import Response

from node.seats.holders import surely_shown
from node.web.kinds import PageKind
from node.web.templating import error_page
from node.web.visit import Visit, go_to, page
from protocol.words.findings import Obstacle


async def show(visit: Visit) -> Response:
    roster, token = visit.service.roster, visit.request.path_params["token"]
    if (member := roster.by_link_token(token)) is None:
        return error_page(visit.request, 404, "dead link")
    standing = visit.service.standing(member.id)
    return visit.render(
        "members/private.html",
        member=member,
        standing=standing,
        accepted=bool((holder := visit.service.holder(member.id)) and not holder.awaited),
        link=f"{visit.pages.member_url}/m/{token}",
    )


async def act(visit: Visit) -> Response:
    token = visit.request.path_params["token"]
    if (member := visit.service.roster.by_link_token(token)) is None:
        return error_page(visit.request, 404, "dead link")
    if visit.field("do") == "leave":
        await visit.with_roster(lambda roster: roster.remove(member.id))
        return go_to("/", "left")
    standing = visit.service.standing(member.id)
    if not standing or not standing.seats:
        raise Obstacle(PageKind.NO_SEAT)
    if visit.field("draw") != standing.draw:
        raise Obstacle(PageKind.NEW_DRAW)
    if visit.field("do") == "decline":
        visit.service.decline(member.id)
    elif visit.field("do") == "accept":
        visit.service.accept(member.id, _shown(visit, member.id))
    return go_to(f"/m/{token}")


def _shown(visit: Visit, member: str) -> list[bytes]:
    """A seat that was gained since the page was made is asked for anew."""
    holder, named = visit.service.holder(member), visit.field("seats").split()
    if holder and not named:
        return surely_shown(visit.service.node, holder)
    return [seat.key for seat in holder.seats if seat.key.hex() in named] if holder else []


ROUTES = [page("/m/{token}", show, act)]
