"""How each seat stands: untold, told or accepted. It goes from child to parent beside the names, and is not signed.

A child is believed only about people in its own assembly, and only for their seats there and on our side above it.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from enum import IntEnum

from node.peers.seated_contacts import seating_children
from node.seats.holders import HeldSeat, holders
from node.stored_node import StoredNode
from protocol.ledger.wire import Malformed, build, pack, unpack
from protocol.sync.messages import AssemblyReport, Report


class State(IntEnum):
    """In the order of `AssemblyReport`'s lists. Where two children differ, the further one counts."""

    UNTOLD = 0
    TOLD = 1
    ACCEPTED = 2


# By assembly and person.
States = dict[tuple[bytes, bytes], State]


def state_of(seat: HeldSeat) -> State:
    return State.ACCEPTED if seat.is_accepted else State.UNTOLD if seat.answer.told_at is None else State.TOLD


def known_states(node: StoredNode, *, with_children: bool = True) -> States:
    """For the assemblies that sit today. A seat that nobody has reported on is left out."""
    key, states = node.home.key, States()
    if node.roster:
        return {(seat.key, seat.person): state_of(seat) for holder in holders(node) for seat in holder.seats}
    ours, stacks = node.tower.today_over(key), node.tower.stacks()
    seated = {at: set(stack.seated[at]) for at, stack in ours.items()}
    everyone = set[bytes]().union(*seated.values())
    for stack in (one for one in stacks if key in one.sitting.drawn_in):
        for child in stack.sitting.drawn_in[key].graph.children[key]:
            theirs = set(stack.seated[child])
            rooms = {at: seated[at] for at in ours if ours[at] is stack}
            if with_children and key in rooms:
                rooms[child] = theirs
            elif theirs.isdisjoint(everyone):
                continue  # A circle may have hundreds of children, and few have seats in its head.
            for at, draw, person, state in _reported(node, child):
                if person in theirs and person in rooms.get(at, ()) and draw == stack.sitting.draw_of(at):
                    states[at, person] = max(state, states.get((at, person), state))
    return states


def _reported(node: StoredNode, child: bytes) -> Iterator[tuple[bytes, bytes, bytes, State]]:
    for (stored,) in node.storage.query("SELECT message FROM reports WHERE child = ?", child):
        with suppress(Malformed):  # In another release's form. The child sends it again.
            for one in build(Report, unpack(stored)).assemblies:
                for state, people in zip(State, (one.untold, one.told, one.accepted), strict=True):
                    yield from ((one.node, one.draw, person, state) for person in people)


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
        node, key = self._node, self._node.home.key
        if not (parents := [peer for peer in node.layers.parents if peer in peers]):
            return
        when = parents, node.seats_version(), self._taken
        if when == self._told_when or not (own := node.tower.today().get(key)):
            return
        self._told_when, states = when, known_states(node, with_children=False)
        for parent in parents:
            if not (above := node.tower.today_over(parent)):
                continue
            rooms = sorted((above | {key: own}).items())
            report = Report(tuple(_report_on(at, stack.sitting.drawn_in[at].draw.id, states) for at, stack in rooms))
            if self._told.get(parent) != report:
                self._told[parent] = report
                yield parent, report


def _report_on(assembly: bytes, draw: bytes, states: States) -> AssemblyReport:
    theirs = sorted((person, state) for (at, person), state in states.items() if at == assembly)
    return AssemblyReport(assembly, draw, *(tuple(person for person, one in theirs if one is state) for state in State))
