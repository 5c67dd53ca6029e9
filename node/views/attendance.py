"""How near each assembly is to a full room, and what its steward should do next."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from node.peers.seat_reports import State, States, known_states
from node.roster.spreadsheet import to_csv
from node.stored_node import StoredNode
from node.views.kinds import NextStep
from node.views.seated import Seated, seated_in
from protocol.sync.messages import Contact
from protocol.terms.sitting import Sitting
from protocol.terms.tower import Stack
from protocol.words.findings import Finding, Names, found

_STATES = {State.ACCEPTED: "confirmed", State.TOLD: "told", State.UNTOLD: "untold", None: "unknown"}


@dataclass(frozen=True)
class Attendee(Seated):
    # One of `Tally`'s first four.
    state: str


@dataclass(frozen=True)
class Tally:
    name: str
    confirmed: int
    told: int
    untold: int
    # No word has come from the community that asks them.
    unknown: int
    # So far in this term. Those seats have been refilled, or are empty.
    lapsed: int

    @property
    def awaited(self) -> int:
        return self.told + self.untold + self.unknown


@dataclass(frozen=True)
class Turnout(Tally):
    empty: int
    seats: int
    own: bool
    # A community hears only about its own members' seats in a federation, and counts only those.
    whole: bool
    next_action: Finding
    # Its seats, by the child that they come from.
    children: list[Tally]
    members: list[Attendee]


@dataclass(frozen=True)
class Attendance:
    term: int
    # Our own first. Then a federation's children, or the federations above a community.
    assemblies: list[Turnout]

    def room(self, name: str) -> Turnout:
        """Our own, if none has that name."""
        return next((one for one in self.assemblies if one.name == name), self.assemblies[0])

    def pressing(self) -> tuple[str, Finding] | None:
        """The assembly that most needs its steward, and for what. Waiting for one must not hide another's untold."""
        waiting = [one for one in self.assemblies if one.awaited]
        if not waiting:
            return None
        room = min(waiting, key=lambda one: one.next_action.kind is NextStep.WAIT)
        if room.next_action.kind is not NextStep.TELL:
            return room.name, room.next_action
        untold = {attendee.id for one in waiting for attendee in one.members if attendee.state == "untold"}
        return room.name, found(NextStep.TELL, people=len(untold))


def attendance(node: StoredNode, term: int, known: dict[bytes, Contact]) -> Attendance:
    own, states = node.home.key, known_states(node)
    rooms = node.tower.today_over(own)
    if not node.roster:
        rooms = dict.fromkeys([own, *_sitting_children(node, rooms[own].sitting)], rooms[own])
    makers = {stack: _Turnouts(node, stack, states, known) for stack in set(rooms.values())}
    return Attendance(term, [makers[stack].room(at) for at, stack in rooms.items()])


def _sitting_children(node: StoredNode, sitting: Sitting) -> list[bytes]:
    """Under a head, those whose assemblies are still the ones that it drew from."""
    own, offers = node.home.key, node.archive.offers
    draw = sitting.drawn_in[own].draw
    children = sorted(draw.graph.children[own], key=sitting.names.__getitem__)
    return [one for one in children if not draw.head or (one in draw.offers and draw.offers[one] is offers.last(one))]


class _Turnouts:
    """The assemblies of one stack of draws."""

    def __init__(self, node: StoredNode, stack: Stack, states: States, known: dict[bytes, Contact]) -> None:
        self._node, self._own, self._states, self._known = node, node.home.key, states, known
        self._sitting, self._seated, self._losses = stack.sitting, stack.seated, stack.sitting.losses()

    def room(self, at: bytes) -> Turnout:
        names, outcome, is_own = self._sitting.names, self._sitting.drawn_in[at], at == self._own
        whole, seats = is_own or not self._node.roster, outcome.seats(at)
        people = [person for person in self._seated[at] if whole or (at, person) in self._states]
        below = {child: set(self._seated[child]) for child in sorted(outcome.graph.children[at], key=names.__getitem__)}
        parts = [
            self._tally(names[child], at, filter(theirs.__contains__, people), through=child)
            for child, theirs in (below.items() if whole else ())
        ]
        total = self._tally(names[at], at, people, through=None if whole else self._own)
        empty, shown = seats - len(self._seated[at]), seated_in(self._sitting, self._seated, at, self._known)
        return Turnout(
            **vars(total),
            empty=empty,
            seats=seats,
            own=is_own,
            whole=whole,
            next_action=_next_step(self._node, total, parts, empty, is_own=is_own, is_whole=whole),
            children=parts,
            members=[Attendee(**vars(shown[one]), state=_STATES[self._states.get((at, one))]) for one in people],
        )

    def _tally(self, name: str, at: bytes, people: Iterable[bytes], through: bytes | None) -> Tally:
        states = Counter(_STATES[self._states.get((at, person))] for person in people)
        lost = self._losses[at]
        if through == self._own and self._sitting.drawn_in[at].draw.head:
            # A head knows only which of its children a loss came through.
            have_sat = {*self._seated[self._own], *(one.person for one in self._losses[self._own])}
            lost = [one for one in lost if one.person in have_sat]
        elif through:
            authors = self._sitting.nodes_under(through)
            lost = [one for one in lost if one.declared_by in authors]
        lapsed = sum(one.reason == "lapsed" for one in lost)
        return Tally(name, **{state: states[state] for state in _STATES.values()}, lapsed=lapsed)


def _next_step(
    node: StoredNode, room: Tally, parts: list[Tally], empty: int, *, is_own: bool, is_whole: bool
) -> Finding:
    def behind(state: str) -> Names:
        return Names(one.name for one in (parts if is_own else [room]) if getattr(one, state))

    if is_own and room.awaited and not node.tower.invitation_of(node.home.key):
        return found(NextStep.INVITE)
    if room.untold and node.roster:
        return found(NextStep.TELL, people=room.untold)
    if room.untold:
        return found(NextStep.ASK_TO_TELL, who=behind("untold"), people=room.untold)
    if room.unknown and not node.roster:
        return found(NextStep.ASK_TO_OPEN, who=behind("unknown"))
    if room.awaited:
        return found(NextStep.WAIT, people=room.awaited)
    if not is_whole:
        return found(NextStep.OURS_DONE)
    return found(NextStep.NOBODY_LEFT, seats=empty) if empty else found(NextStep.FULL)


def confirmed_list(term: int, room: Turnout) -> bytes:
    rows = (
        [term, room.name, one.name, one.email, one.phone, one.id, ", ".join(one.from_)]
        for one in room.members
        if one.state == "confirmed"
    )
    return to_csv(("Term", "Assembly", "Name", "Email", "Phone", "Id", "From"), rows)
