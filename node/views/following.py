"""Waiting for a round to end, and telling the steward how it goes."""

import time
from collections.abc import Callable
from dataclasses import dataclass

from node.peers.running import RunningNode
from node.peers.seated_contacts import ContactBook
from node.views.assemblies import require_sitting
from node.views.kinds import Notice
from node.views.rounds import RoundState, round_state
from protocol.conduct.progress import round_progress
from protocol.ledger.envelope import authors
from protocol.rounds.attempts import Succession
from protocol.words.findings import Finding, Obstacle

# Most steps pass in a moment. Advice on whom to chase is only for those that do not.
_SLOW_SECONDS = 2.0
_SETTLE_SECONDS = 10
# A head cannot see who is online beneath its children, so it waits for names only while they keep coming.
_NAMES_SECONDS = 2.0


@dataclass(frozen=True)
class News:
    attempt: int
    phase: str
    advice: Finding | None = None
    # How far the plan is worked out, from 0 to 1.
    planning: float | None = None


class _Reporter:
    def __init__(self, report: Callable[[News], None]) -> None:
        self.state: RoundState | None = None
        self._report = report
        self._since = 0.0
        self._reported = News(0, "")

    def note(self, state: RoundState, planning: float | None) -> None:
        if state != self.state:
            self.state, self._since = state, time.monotonic()
        is_slow = time.monotonic() - self._since >= _SLOW_SECONDS
        is_new_step = (state.attempt, state.phase) != (self._reported.attempt, self._reported.phase)
        detail = (state.advice, planning and round(planning, 1)) if is_slow else (None, None)
        if (news := News(state.attempt, state.phase, *detail)) != self._reported and (is_slow or is_new_step):
            self._reported = news
            self._report(news)


async def follow_round(
    running: RunningNode,
    contacts: ContactBook,
    convene: Callable[[], Succession],
    report: Callable[[News], None],
) -> None:
    node, reporter = running.node, _Reporter(report)
    before = node.protocol.history.sitting_draw(node.home.key)
    started, proposal = time.monotonic(), convene().attempts[0].id

    # Nothing of the ledger is held across a wait, in which the node may recall its past.
    def is_drawn() -> bool:
        nonlocal proposal
        protocol = node.protocol
        if (draw := protocol.history.sitting_draw(protocol.key)) and not (before and draw.id == before.id):
            return protocol.history.sitting() is not None
        # A first draw on a changed graph is a new succession.
        proposal = own.id if (own := protocol.convenor.own_attempt()) else proposal
        attempt = protocol.archive.rounds.attempts.get(proposal)  # A dropped convenor's may have been swept.
        if progress := round_progress(protocol, attempt.succession if attempt else None):
            if progress.step.phase == "stopped":
                raise Obstacle(Notice.ROUND_STOPPED, advice=progress.step.advice)
            reporter.note(round_state(progress, protocol), running.planning)
        return False

    await running.wait_until(is_drawn)
    if reporter.state:
        report(News(reporter.state.attempt, "seat"))
    await _settle(running, contacts, was_quick=time.monotonic() - started < _SETTLE_SECONDS)


async def _settle(running: RunningNode, contacts: ContactBook, *, was_quick: bool) -> None:
    """Wait a little for every node that is there to sign the result, and for our own assembly's names to come."""
    node = running.node
    counted_at: dict[int, float] = {}

    def is_settled() -> bool:
        protocol, sitting = node.protocol, require_sitting(node)
        outcome = sitting.main
        # Word of who is online lags, so whoever took part in a quick round counts too.
        recent = outcome.draw.joins.keys() if was_quick else set()
        present = (running.online | recent) - running.links.greetings.outdated
        known, now = contacts.known(sitting), time.monotonic()
        named = known.keys() >= set(sitting.assemblies()[protocol.key])
        named |= bool(outcome.draw.head) and now - counted_at.setdefault(len(known), now) > _NAMES_SECONDS
        moved = (key for key in present & outcome.drawn.keys() if protocol.history.sitting_draw(key) is outcome.draw)
        signed = authors(outcome.draw.seats).issuperset(moved)
        return signed and (named or not present.issuperset(outcome.graph.subgraph(protocol.key).communities))

    await running.wait_until(is_settled, _SETTLE_SECONDS)
