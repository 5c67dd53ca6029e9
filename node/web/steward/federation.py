"""The federation's picture, and making and cutting its edges."""

from starlette.responses import Response

from node.peers.addresses import is_loopback
from node.peers.app_link import chosen_app_url
from node.peers.kinds import InviteKind
from node.views.assemblies import Term
from node.views.results import Inviter, IssuedInvite
from node.web.kinds import PageKind
from node.web.pictures.federation import Node, pictures, shared_pairs
from node.web.settings import EVERYWHERE, LOOPBACK
from node.web.steward.assemblies import sitting_term
from node.web.steward.settings import listen_for_nodes
from node.web.visit import Visit, go_to, page
from protocol.words.findings import Obstacle

# With more nodes, the picture leaves the other communities to the list beside it.
_MOST_PICTURED = 100


def drawing(visit: Visit, term: Term | None) -> dict[str, object]:
    """A federation's population, like an overlap, is known only from a draw."""
    counted = {one.name: one.population for one in term.assemblies} if term else {}
    nodes = [
        Node(
            **vars(one),
            people=counted.get(one.name) if one.members is None else one.members,
            own=one.fingerprint == visit.status.fingerprint,
        )
        for one in visit.status.nodes
    ]
    overlaps = term.overlaps if term else []
    own = next(node for node in nodes if node.own)
    parents = {parent for node in nodes for parent in node.parents}
    outline = [node for node in nodes if node.own or node.name in parents]
    drawn = pictures(nodes, overlaps) if len(nodes) <= _MOST_PICTURED else pictures(outline, [])
    return {"nodes": nodes, "own": own, "pairs": shared_pairs(overlaps), "pictures": drawn}


async def show(visit: Visit) -> Response:
    term = sitting_term(visit)
    return visit.render(
        "steward/federation.html",
        term=term,
        is_layered=len(visit.service.node.tower.histories) > 1,
        **drawing(visit, term),
    )


async def show_invite(visit: Visit, invite: IssuedInvite | None = None) -> Response:
    if not visit.service.is_federation:
        raise Obstacle(InviteKind.NOT_A_FEDERATION)
    pages, local_only = visit.pages, _is_local_only(visit)
    can_link = bool(pages.member_url) and (local_only or not pages.members_are_local)
    # After the "#", the code reaches no server and no log.
    link = invite and (invite.app_link or (can_link and f"{pages.member_url}/invite#{invite.code}"))
    return visit.render(
        "steward/invite.html",
        invite=invite,
        link=link,
        can_link=can_link,
        local_only=local_only,
        is_announced=bool(visit.service.listening().announce),
        app_url=chosen_app_url(visit.service.node),
    )


def _is_local_only(visit: Visit) -> bool:
    return all(map(is_loopback, visit.status.addresses))


async def invite(visit: Visit) -> Response:
    if visit.field("do") == "reach":
        await listen_for_nodes(visit, everywhere=True)
        return go_to("/invite", "reachable")
    if visit.field("as_link"):
        await visit.pages.change({"member_pages": LOOPBACK if _is_local_only(visit) else EVERYWHERE})
    return await show_invite(visit, visit.service.invite(app_url=visit.form.fields.get("app_url")))


async def show_join(visit: Visit, inviter: Inviter | None = None) -> Response:
    return visit.render("steward/join.html", inviter=inviter)


async def join(visit: Visit) -> Response:
    if visit.field("do") == "join":
        await visit.service.join(visit.field("code"))
        # Whoever began from an invite has yet to enter their members, and Home leads there.
        members = visit.status.members
        return go_to("/" if members and not members["active"] else "/federation", "joined")
    return await show_join(visit, await visit.service.preview(visit.field("code")))


async def show_parting(visit: Visit) -> Response:
    for other in visit.status.nodes:
        if other.fingerprint == visit.request.path_params["fingerprint"]:
            return visit.render("steward/part.html", other=other, is_parent=visit.status.name in other.children)
    raise Obstacle(PageKind.NEIGHBOUR_GONE)


async def part(visit: Visit) -> Response:
    visit.service.part(visit.request.path_params["fingerprint"])
    return go_to("/federation", "parted")


ROUTES = [
    page("/federation", show),
    page("/federation/{fingerprint}/part", show_parting, part),
    page("/invite", show_invite, invite),
    page("/join", show_join, join),
]
