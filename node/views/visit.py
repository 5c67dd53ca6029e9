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
    protocol = running.node.protocol
    if secretary.pages_are_up():
        return VisitState(True, found(VisitKind.DONE_BUT_SERVING))
    if not protocol.graph.parents[protocol.key]:
        return VisitState(True, found(VisitKind.DONE_ALONE))
    progress = round_progress(protocol)
    is_drawing = progress is not None and progress.step.phase != "stopped"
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
    parents, unreached = running.node.protocol.graph.parents[running.node.home.key], []
    access, untold = running.gossip.access, running.partings.untold()
    # One that we have left should hear of it, and its next draw may need us. But it may be gone for good.
    former = sorted(access.sought & access.parted.keys() - set(untold))
    for parent in (*parents, *untold, *former):
        who = running.node.archive.links.named([parent])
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
    protocol = running.node.protocol
    if protocol.requests():
        yield found(VisitKind.AWAITS_APPROVAL)
    if protocol.patience.is_waking or _is_about_to_freeze(protocol, running.online) or not protocol.is_at_rest:
        yield found(VisitKind.NEXT_STEP_NEAR)
    if secretary.has_mail_due(running.machine):
        yield found(VisitKind.MAILING)


def _is_about_to_freeze(protocol: Participant, online: set[bytes]) -> bool:
    """Whoever joins last can save the round a visit by staying for the plan."""
    progress = round_progress(protocol)
    if progress is None or progress.step.phase != "freeze" or progress.attempt.convenor not in online:
        return False
    return protocol.waited("freeze", progress.attempt) < _FREEZE_SECONDS
