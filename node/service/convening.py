"""Requests that start, approve or call off a round."""

from collections.abc import Callable
from functools import partial
from typing import Any

from node.service.showing import Showing
from node.views.assemblies import NamedLine
from node.views.checklist import Checklist, checklist
from node.views.following import News, follow_round
from node.views.kinds import Notice
from node.views.rounds import Approval, approval
from node.views.status import Status
from protocol.conduct.proposing import Wish
from protocol.rounds.attempts import Succession
from protocol.words.findings import Obstacle


class Convening(Showing):
    # The request that the steward last read, with the draw that we sat on then.
    _read: tuple[bytes | None, Approval] | None = None

    def read_status(self) -> Status:
        """As `status`, for a steward who may go on to approve what it shows."""
        facts = self.status()
        for request in facts.approvals[:1]:
            self._read = self._sitting_id(), request
        return facts

    def checklist(self, **request: Any) -> Checklist:
        """Takes what `convene` takes, and names the obstacle that it would meet."""
        return checklist(self.node, self._network().online, Wish(**request))

    def convene(
        self, early: bool = False, method: str = "auto", wait: int | None = None, fresh: bool = False
    ) -> Succession:
        """Start a round and return at once. `status` follows it."""
        self._network().step()
        succession = self._protocol.convenor.convene(Wish(early, method, wait, fresh))
        self._commit()
        return succession

    async def draw(self, report: Callable[[News], None] = lambda news: None, **request: Any) -> NamedLine:
        """Convene, and wait for the assemblies. `report` hears of each change on the way."""
        self._network().step()
        await follow_round(self._network(), self._contacts, partial(self.convene, **request), report)
        return self.show()

    def cancel(self) -> None:
        self._network()
        self._protocol.convenor.cancel()
        self._commit()

    def approve(self) -> Approval:
        self._network().step()
        if (read := self._read) and read[0] == self._sitting_id():
            for request in self.node.layers.requests()[:1]:
                if approval(*request) != read[1]:
                    raise Obstacle(Notice.REQUEST_CHANGED)
        approved, self._read = self.node.layers.approve(), None
        self._commit()
        return approval(*approved)

    def _sitting_id(self) -> bytes | None:
        draw = self._protocol.history.sitting_draw(self._protocol.key)
        return draw.id if draw else None
