"""Waiting for a round to end, and telling the steward how it goes."""

import time
from collections.abc import Callable
from dataclasses import asdict, replace
from typing import Any

from node.contacts import ContactBook
from node.network.running import RunningNode
from node.views.common import require_sitting
from protocol.conduct.progress import Progress, round_progress
from protocol.conduct.seating import CHILDREN_WAIT_SECONDS
from protocol.rounds.attempts import Slot, authors
from selection import Refusal

# Most steps pass in a moment. Advice on whom to chase is only for those that do not.
_SLOW_SECONDS = 2.0


class _Reporter:
    def __init__(self, report: Callable[[dict[str, Any]], None]) -> None:
        self._report = report
        self.progress: Progress | None = None
        self._since = 0.0
        self._reported: tuple[object, ...] = ()

    def note(self, progress: Progress, planning: float | None) -> None:
        if progress != self.progress:
            self.progress, self._since = progress, time.monotonic()
        is_slow = time.monotonic() - self._since >= _SLOW_SECONDS
        advice, planning = (progress.advice, planning and round(planning, 1)) if is_slow else ("", None)
        news = (progress.attempt, progress.phase, advice, planning)
        if news != self._reported and (is_slow or news[:2] != self._reported[:2]):
            self._reported = news
            self._report(asdict(progress) | {"advice": advice, "planning": planning})


async def follow_round(
    running: RunningNode, contacts: ContactBook, slot: Slot, report: Callable[[dict[str, Any]], None]
) -> None:
    protocol, reporter = running.node.protocol, _Reporter(report)

    def is_drawn() -> bool:
        frozen = protocol.history.sitting_draw(protocol.key)
        if frozen and frozen.term >= slot.term:
            return protocol.history.sitting() is not None
        if progress := round_progress(protocol, slot):
            if progress.phase == "stopped":
                raise Refusal(f"The round has stopped. {progress.advice}")
            reporter.note(progress, running.planning)
        return False

    await running.wait_until(is_drawn)
    sitting = require_sitting(protocol)
    draw = sitting.main
    if reporter.progress:
        reporter.note(replace(reporter.progress, phase="seat", awaited=[]), None)

    def is_settled() -> bool:
        """Every node that is there has signed the result, and our own assembly's names have come."""
        present = running.online | draw.frozen.joins.keys()
        named = contacts.known(sitting).keys() >= set(sitting.assemblies()[protocol.key])
        signed = authors(draw.frozen.seats) >= present & draw.drawn.keys()
        return signed and (named or not present.issuperset(draw.graph.subgraph(protocol.key).communities))

    await running.wait_until(is_settled, 2 * CHILDREN_WAIT_SECONDS)
