"""What anyone may see: a draw with no names, and its record."""

from collections.abc import Callable
from typing import Any

from starlette.responses import Response
from starlette.routing import Route

from node.web.kinds import PageKind
from node.web.visit import Visit, download, page
from protocol.words.findings import Obstacle
from selection.errors import Refusal

_MOST_KEPT = 6


class PublicPages:
    """Strangers can ask as often as they like, so each answer is worked out once for each state of the ledger."""

    def __init__(self) -> None:
        self._kept: dict[tuple[str, int | None], Any] = {}
        self._kept_at: object = None

    def routes(self) -> list[Route]:
        return [page("/", self._show), page("/record", self._record), page("/invite", self._invite)]

    def _once(self, visit: Visit, work: Callable[[int | None], Any]) -> Any:
        number = visit.query_number("term")
        state, key = visit.service.node.tower.state, (work.__name__, number)
        if state != self._kept_at or (key not in self._kept and len(self._kept) >= _MOST_KEPT):
            self._kept, self._kept_at = {}, state
        if key not in self._kept:
            try:
                self._kept[key] = work(number)
            except Refusal:
                return None
        return self._kept[key]

    async def _show(self, visit: Visit) -> Response:
        term = self._once(visit, visit.service.public_draw)
        if term is None and visit.query("term"):
            raise Obstacle(PageKind.NO_SUCH_DRAW)
        return visit.render("members/public.html", term=term)

    async def _record(self, visit: Visit) -> Response:
        term = self._once(visit, visit.service.public_draw)
        if term is None or (record := self._once(visit, visit.service.export)) is None:
            raise Obstacle(PageKind.NO_RECORD_YET)
        return download(record, f"term-{term.term}.record")

    async def _invite(self, visit: Visit) -> Response:
        if not visit.service.is_federation:
            raise Obstacle(PageKind.NO_INVITES_HERE)
        return visit.render("members/invite.html")
