"""One member's own page. The token in its address is the only thing that says whose it is."""

from starlette.responses import Response

from node.web.templating import error_page
from node.web.visit import Visit, go_to, page
from selection.errors import Refusal


async def show(visit: Visit) -> Response:
    roster, token = visit.service.roster, visit.request.path_params["token"]
    if (member := roster.by_link_token(token)) is None:
        return error_page(404, "dead link")
    standing = visit.service.standing(member.id)
    return visit.render(
        "members/private.html",
        member=member,
        standing=standing,
        accepted=bool(standing and roster.has_accepted(member.id, standing["draw"])),
        link=f"{visit.pages.member_url}/m/{token}",
    )


async def act(visit: Visit) -> Response:
    token = visit.request.path_params["token"]
    if (member := visit.service.roster.by_link_token(token)) is None:
        return error_page(404, "dead link")
    if visit.field("do") == "leave":
        await visit.with_roster(lambda roster: roster.remove(member.id))
        return go_to("/", "left")
    standing = visit.service.standing(member.id)
    if not standing or not any(one["seated"] for one in standing["assemblies"]):
        raise Refusal("You hold no seat in this term, so there is nothing to accept or decline.")
    if visit.field("draw") != standing["draw"]:
        raise Refusal("There has been a new draw since you opened this page. Read it again, then answer.")
    if visit.field("do") == "decline":
        visit.service.decline(member.id)
    elif visit.field("do") == "accept":
        await visit.with_roster(lambda roster: roster.accept_seat(member.id, standing["draw"]))
    return go_to(f"/m/{token}")


ROUTES = [page("/m/{token}", show, act)]
