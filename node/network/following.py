"""Waiting for a round to end, and telling the steward how it goes."""

import time
from collections.abc import Callable
from typing import Any

from node.contacts import ContactBook
from node.network.running import RunningNode
from node.views.common import advice_of, require_sitting, round_facts
from protocol.conduct.progress import round_progress
from protocol.ledger.envelope import authors
from protocol.rounds.attempts import Succession
from selection import Refusal

# Most steps pass in a moment. Advice on whom to chase is only for those that do not.
_SLOW_SECONDS = 2.0
_SETTLE_SECONDS = 10


class _Reporter:
    def __init__(self, report: Callable[[dict[str, Any]], None]) -> None:
        self._report = report
        self.facts: dict[str, Any] | None = None
        self._since = 0.0
        self._reported: tuple[object, ...] = ()

    def note(self, facts: dict[str, Any], planning: float | None) -> None:
        if facts != self.facts:
            self.facts, self._since = facts, time.monotonic()
        is_slow = time.monotonic() - self._since >= _SLOW_SECONDS
        advice, planning = (facts["advice"], planning and round(planning, 1)) if is_slow else ("", None)
        news = (facts["attempt"], facts["phase"], advice, planning)
        if news != self._reported and (is_slow or news[:2] != self._reported[:2]):
            self._reported = news
            self._report(facts | {"advice": advice, "planning": planning})


async def follow_round(
    running: RunningNode,
    contacts: ContactBook,
    convene: Callable[[], Succession],
    report: Callable[[dict[str, Any]], None],
) -> None:
    protocol, reporter = running.node.protocol, _Reporter(report)
    before = protocol.history.sitting_draw(protocol.key)
    started, succession = time.monotonic(), convene()

    def is_drawn() -> bool:
        nonlocal succession
        if protocol.history.sitting_draw(protocol.key) is not before:
            return protocol.history.sitting() is not None
        # A first draw on a changed graph is a new succession.
        succession = own.succession if (own := protocol.convenor.own_attempt()) else succession
        if progress := round_progress(protocol, succession):
            if progress.step.phase == "stopped":
                raise Refusal(f"The round has stopped. {advice_of(progress)}")
            reporter.note(round_facts(progress), running.planning)
        return False

    await running.wait_until(is_drawn)
    sitting = require_sitting(protocol)
    outcome = sitting.main
    if reporter.facts:
        reporter.note(reporter.facts | {"phase": "seat", "awaited": [], "needed": 0}, None)

    # Word of who is online lags, so whoever took part in a round this quick counts too.
    recent = outcome.draw.joins.keys() if time.monotonic() - started < _SETTLE_SECONDS else set()

    def is_settled() -> bool:
        """Every node that is there has signed the result, and our own assembly's names have come."""
        present = (running.online | recent) - running.links.greetings.outdated
        named = contacts.known(sitting).keys() >= set(sitting.assemblies()[protocol.key])
        moved = (key for key in present & outcome.drawn.keys() if protocol.history.sitting_draw(key) is outcome.draw)
        signed = authors(outcome.draw.seats).issuperset(moved)
        return signed and (named or not present.issuperset(outcome.graph.subgraph(protocol.key).communities))

    await running.wait_until(is_settled, _SETTLE_SECONDS)
