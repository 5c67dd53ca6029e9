"""Whether a community that only looks in now and then has done all that it came for."""

from collections.abc import Iterator
from dataclasses import dataclass

from node.peers.running import RunningNode
from node.seats.secretary import Secretary
from node.views.kinds import VisitKind
from protocol.conduct.freezing import SOLVER_SECONDS
from protocol.conduct.participant import Participant
from protocol.conduct.progress import round_progress
from protocol.words.findings import Finding, found

_FREEZE_SECONDS = SOLVER_SECONDS + 5
_CATCHING_UP = VisitKind.CONNECTING, VisitKind.EXCHANGING


@dataclass(frozen=True)
class VisitState:
    is_done: bool
    says: Finding

    @property
    def is_catching_up(self) -> bool:
        return self.says.kind in _CATCHING_UP


def visit_state(running: RunningNode, secretary: Secretary) -> VisitState:
    """Call straight after a step."""
    # All are worked out, since asking about a parent is what fetches its receipt.
    obstacles = [*_here(running), *_at_parents(running), *_left_to_do(running, secretary)]
    if running.node.protocol.recovering and not running.storage_trouble:
        obstacles.sort(key=lambda one: one.kind not in _CATCHING_UP)
    if obstacles:
        return VisitState(False, obstacles[0])
    layers = running.node.layers
    if secretary.pages_are_up():
        return VisitState(True, found(VisitKind.DONE_BUT_SERVING))
    if not layers.parents:
        return VisitState(True, found(VisitKind.DONE_ALONE))
    is_drawing = any(one and one.step.phase != "stopped" for one in map(round_progress, layers.participants.values()))
    return VisitState(True, found(VisitKind.DONE_FOR_NOW if is_drawing else VisitKind.DONE))


def _here(running: RunningNode) -> Iterator[Finding]:
    protocol = running.node.protocol
    if running.storage_trouble:
        yield found(VisitKind.UNSAVED)
    if not protocol.may_sign:
        yield found(VisitKind.NOT_TAKING_PART)
    if protocol.lister and not protocol.lister.is_published:
        yield found(VisitKind.LISTING)


def _at_parents(running: RunningNode) -> Iterator[Finding]:
    parents, unreached = running.node.layers.parents, []
    accesses, untold = running.exchange.accesses, running.partings.untold()
    # One that we have left should hear of it, and its next draw may need us. But it may be gone for good.
    former = sorted({key for one in accesses for key in one.sought & one.parted.keys()} - {*parents, *untold})
    for parent in (*parents, *untold, *former):
        who = running.node.tower.named([parent])
        is_in_step = (running.receipts.has_gone_quiet if parent in former else running.receipts.is_in_step)(parent)
        if parent not in running.links:
            if running.book.addresses(parent) and not running.dialler.trouble(parent):
                yield found(VisitKind.CONNECTING, who=who)
            elif parent in parents:
                unreached.append(found(VisitKind.UNREACHED, who=who))
        elif not is_in_step:
            yield found(VisitKind.EXCHANGING, who=who)
        elif parent in parents and not running.caller.has_left_all_at(parent):
            yield found(VisitKind.LEAVING_LINKS, who=who)
    yield from unreached


def _left_to_do(running: RunningNode, secretary: Secretary) -> Iterator[Finding]:
    layers = running.node.layers
    if layers.requests():
        yield found(VisitKind.AWAITS_APPROVAL)
    is_near = (
        one.patience.is_waking or _is_about_to_freeze(one, running.online) for one in layers.participants.values()
    )
    if any(is_near) or not layers.is_at_rest:
        yield found(VisitKind.NEXT_STEP_NEAR)
    if secretary.has_mail_due(running.machine):
        yield found(VisitKind.MAILING)


def _is_about_to_freeze(protocol: Participant, online: set[bytes]) -> bool:
    """Whoever joins last can save the round a visit by staying for the plan."""
    progress = round_progress(protocol)
    if progress is None or progress.step.phase != "freeze" or progress.attempt.convenor not in online:
        return False
    return protocol.waited("freeze", progress.attempt) < _FREEZE_SECONDS
