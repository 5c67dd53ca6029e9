"""How each seat stands: untold, told or accepted. It goes from child to parent beside the names, and is not signed.

A child is believed only about people in its own assembly, and only for their seats there and on our side above it.
"""

from collections.abc import Iterator, Sequence
from enum import IntEnum

from node.peers.seated_contacts import seating_children
from node.seats.holders import HeldSeat, holders
from node.stored_node import StoredNode
from protocol.ledger.wire import build, pack, unpack
from protocol.sync.messages import AssemblyReport, Report
from protocol.terms.sitting import Sitting


class State(IntEnum):
    """In the order of `AssemblyReport`'s lists. Where two children differ, the further one counts."""

    UNTOLD = 0
    TOLD = 1
    ACCEPTED = 2


# By assembly and person.
States = dict[tuple[bytes, bytes], State]


def state_of(seat: HeldSeat) -> State:
    return State.ACCEPTED if seat.is_accepted else State.UNTOLD if seat.answer.told_at is None else State.TOLD


def known_states(node: StoredNode, sitting: Sitting) -> States:
    """A seat that nobody has reported on is left out."""
    key, states = node.home.key, States()
    if node.roster:
        return {(seat.key, holder.person): state_of(seat) for holder in holders(node) for seat in holder.seats}
    if key in sitting.drawn_in:
        seated = {at: set(people) for at, people in sitting.assemblies().items()}
        ours = sitting.nodes_over(key)
        for child in sitting.drawn_in[key].graph.children[key]:
            for at, person, state in _reported(node, sitting, child):
                if (at == child or at in ours) and person in seated[child] and person in seated[at]:
                    states[at, person] = max(state, states.get((at, person), state))
    return states


def _reported(node: StoredNode, sitting: Sitting, child: bytes) -> Iterator[tuple[bytes, bytes, State]]:
    stored = node.storage.query("SELECT message FROM reports WHERE child = ?", child)
    report = build(Report, unpack(stored[0][0])) if stored else None
    for one in report.assemblies if report and report.draw == sitting.drawn_in[child].draw.id else ():
        for state, people in zip(State, (one.untold, one.told, one.accepted), strict=True):
            yield from ((one.node, person, state) for person in people)


class SeatReports:
    def __init__(self, node: StoredNode) -> None:
        self._node = node
        self._taken = 0
        self._told: dict[bytes, Report] = {}
        self._told_when: tuple[object, ...] = ()

    def take(self, peer: bytes, report: Report) -> None:
        if peer in self._node.layers.children:
            # A child reports again on each new link, so a power cut loses nothing.
            self._node.storage.change_lightly("INSERT OR REPLACE INTO reports VALUES (?, ?)", [(peer, pack(report))])
            self._taken += 1

    def drop_stale(self) -> None:
        stored = {child for (child,) in self._node.storage.query("SELECT child FROM reports")}
        gone = [(child,) for child in stored - seating_children(self._node)]
        self._node.storage.change_many("DELETE FROM reports WHERE child = ?", gone)

    def forget(self, peer: bytes) -> None:
        self._told.pop(peer, None)
        self._told_when = ()

    def news(self, peers: Sequence[bytes]) -> Iterator[tuple[bytes, Report]]:
        node, key, archive, history = self._node, self._node.home.key, self._node.archive, self._node.protocol.history
        parents = [peer for peer in node.layers.parents if peer in peers]
        if not parents or not (draw := history.sitting_draw(key)):
            return
        answers = node.roster and (node.roster.version(), node.roster.answers.version())
        draws = len(history.moves.opened()), draw, archive.rounds.vacancies, archive.blobs.arrivals
        when = (parents, *draws, answers, self._taken)
        if when == self._told_when or (sitting := history.sitting()) is None or key not in sitting.drawn_in:
            return
        self._told_when, states = when, known_states(node, sitting)
        for parent in filter(sitting.drawn_in.__contains__, parents):
            seats = sorted({key, *sitting.nodes_over(parent)})
            report = Report(sitting.drawn_in[key].draw.id, tuple(_report_on(at, states) for at in seats))
            if self._told.get(parent) != report:
                self._told[parent] = report
                yield parent, report


def _report_on(assembly: bytes, states: States) -> AssemblyReport:
    theirs = sorted((person, state) for (at, person), state in states.items() if at == assembly)
    return AssemblyReport(assembly, *(tuple(person for person, one in theirs if one is state) for state in State))
