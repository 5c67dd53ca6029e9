"""Asking those next in line by hand, and recording what they say by phone."""

from starlette.responses import Response

from node.seats.letters import reserve_letter
from node.seats.reserves import (
    MOST_RESERVES,
    Reserve,
    answer_as_reserve,
    listed_reserves,
    next_in_line,
    note_asked,
)
from node.web.kinds import PageKind
from node.web.steward.other_apps import APPS, open_app
from node.web.steward.telling import link_warnings, print_letters
from node.web.visit import Visit, go_to, page
from protocol.words.findings import Obstacle


def _count(visit: Visit) -> int:
    return min(visit.query_number("count") or 0, MOST_RESERVES)


def _shown(visit: Visit) -> list[Reserve]:
    """As many of the next in line as the steward wants to see, and anyone else who has been asked."""
    visit.service.catch_up()
    node = visit.service.node
    return list({one.member.id: one for one in (*next_in_line(node, _count(visit)), *listed_reserves(node))}.values())


async def show(visit: Visit) -> Response:
    reserves = [(one, reserve_letter(visit.service.node, one.member)) for one in _shown(visit)]
    return visit.render(
        "steward/reserves.html", reserves=reserves, count=_count(visit), most=MOST_RESERVES, **link_warnings(visit)
    )


async def act(visit: Visit) -> Response:
    node, shown, do = visit.service.node, _shown(visit), visit.field("do")
    if shown and visit.field("draw") != shown[0].draw.hex():
        raise Obstacle(PageKind.NEW_DRAW)
    named = visit.field("members").split()
    if not (chosen := [one for one in shown if one.member.id in named]) or len(chosen) < len(named):
        raise Obstacle(PageKind.NO_LONGER_AWAITED)
    for reserve in chosen if do in (*APPS, "shared", "print", "would", "would-not") else ():
        note_asked(node, reserve)
        if do in ("would", "would-not"):
            answer_as_reserve(node, reserve, would_serve=do == "would")
    letters = [(one.member, reserve_letter(node, one.member)) for one in chosen]
    if do == "print":
        return print_letters(visit, letters)
    return open_app(visit, do, *letters[0]) if do in APPS else go_to(f"/reserves?count={_count(visit)}")


ROUTES = [page("/reserves", show, act)]
