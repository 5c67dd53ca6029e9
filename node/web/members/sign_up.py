"""Asking to join a community. Anyone can, so it is limited in rate and in the number left waiting."""

import time
from collections import deque
from contextlib import suppress

from starlette.responses import Response
from starlette.routing import Route

from node.peers.addresses import source_of
from node.roster.statuses import PENDING
from node.roster.store import Roster
from node.seats.page_addresses import is_local_host
from node.web.kinds import PageKind
from node.web.visit import Visit, go_to, page
from protocol.words.findings import Obstacle

WINDOW_SECONDS = 600
FROM_ONE_ADDRESS = 20
FROM_EVERYONE = 300
MOST_PENDING = 1000


class SignUp:
    def __init__(self) -> None:
        self._recent: deque[tuple[float, str]] = deque()

    def route(self) -> Route:
        return page("/sign-up", self._show, self._sign_up)

    async def _show(self, visit: Visit) -> Response:
        return visit.render("members/sign_up.html")

    async def _sign_up(self, visit: Visit) -> Response:
        name, email, phone = map(visit.field, ("name", "email", "phone"))
        if not visit.pages.settings.sign_ups:
            visit.status_code = 403
            raise Obstacle(PageKind.SIGN_UPS_CLOSED)
        if not name or not (email or phone):
            raise Obstacle(PageKind.DETAILS_MISSING)
        if not self._has_room(_sender(visit)):
            visit.status_code = 429
            raise Obstacle(PageKind.TOO_MANY_AT_ONCE)

        def add(roster: Roster) -> str | None:
            return roster.sign_up(name, email, phone) if roster.counts()[PENDING] < MOST_PENDING else None

        if (token := await visit.service.with_roster(add)) is None:
            visit.status_code = 429
            raise Obstacle(PageKind.TOO_MANY_WAITING)
        return go_to(f"/m/{token}")

    def _has_room(self, sender: str) -> bool:
        now = time.monotonic()
        while self._recent and self._recent[0][0] < now - WINDOW_SECONDS:
            self._recent.popleft()
        if len(self._recent) >= FROM_EVERYONE or sum(who == sender for _, who in self._recent) >= FROM_ONE_ADDRESS:
            return False
        self._recent.append((now, sender))
        return True


def _sender(visit: Visit) -> str:
    """Only a proxy on this machine, in front of a public address, is believed about whom it speaks for."""
    address = visit.request.client.host if visit.request.client else ""
    if visit.pages.settings.member_url and is_local_host(address):
        address = ",".join(visit.request.headers.getlist("x-forwarded-for")).rpartition(",")[2].strip() or address
    with suppress(ValueError):
        return source_of(address)
    return address
