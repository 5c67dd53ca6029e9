"""How near each assembly is to a full room, and what its steward should do next."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from node.peers.seat_reports import State, States, known_states
from node.roster.spreadsheet import to_csv
from node.stored_node import StoredNode
from node.views.kinds import NextStep
from node.views.seated import Seated, seated_person
from protocol.sync.messages import Contact
from protocol.terms.sitting import Sitting
from protocol.terms.tower import Stack
from protocol.words.findings import Finding, Names, found

_STATES = {State.ACCEPTED: "confirmed", State.TOLD: "told", State.UNTOLD: "untold", None: "unknown"}


@dataclass(frozen=True)
class Place(Seated):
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
class Room(Tally):
    empty: int
    seats: int
    own: bool
    # A community hears only about its own members' seats in a federation, and counts only those.
    whole: bool
    next_action: Finding
    # Its seats, by the child that they come from.
    children: list[Tally]
    members: list[Place]


@dataclass(frozen=True)
class Attendance:
    term: int
    # Our own first. Then a federation's children, or the federations above a community.
    assemblies: list[Room]


def attendance(node: StoredNode, term: int, known: dict[bytes, Contact]) -> Attendance:
    own, states = node.home.key, known_states(node)
    rooms = node.tower.today_over(own)
    if not node.roster:
        rooms = dict.fromkeys([own, *_sitting_children(node, rooms[own].sitting)], rooms[own])
    makers = {stack: _room_maker(node, stack, states, known) for stack in set(rooms.values())}
    return Attendance(term, [makers[stack](at) for at, stack in rooms.items()])


def _sitting_children(node: StoredNode, sitting: Sitting) -> list[bytes]:
    """Under a head, those whose assemblies are still the ones that it drew from."""
    own, offers = node.home.key, node.archive.offers
    draw = sitting.drawn_in[own].draw
    children = sorted(draw.graph.children[own], key=sitting.names.__getitem__)
    return [one for one in children if not draw.head or (one in draw.offers and draw.offers[one] is offers.last(one))]


def _room_maker(node: StoredNode, stack: Stack, states: States, known: dict[bytes, Contact]) -> Callable[[bytes], Room]:
    own, sitting, seated = node.home.key, stack.sitting, stack.seated
    names, losses = sitting.names, sitting.losses()
    # A head knows only which of its children a loss came through.
    have_sat = {*seated[own], *(one.person for one in losses[own])}

    def children_of(key: bytes) -> list[bytes]:
        return sorted(sitting.drawn_in[key].graph.children[key], key=names.__getitem__)

    def counts(at: bytes, people: Iterable[bytes], through: bytes | None = None) -> dict[str, int]:
        tally = Counter(_STATES[states.get((at, person))] for person in people)
        authors = sitting.nodes_under(through) if through else None
        lost = (one for one in losses[at] if authors is None or one.declared_by in authors)
        if through == own and sitting.drawn_in[at].draw.head:
            lost = (one for one in losses[at] if one.person in have_sat)
        return {one: tally[one] for one in _STATES.values()} | {"lapsed": sum(one.reason == "lapsed" for one in lost)}

    def place(at: bytes, person: bytes, below: dict[bytes, set[bytes]]) -> Place:
        from_ = Names(names[child] for child in below if person in below[child])
        is_new = person not in sitting.drawn_in[at].drawn[at]
        one = seated_person(person, known.get(person), from_, is_replacement=is_new)
        return Place(**vars(one), state=_STATES[states.get((at, person))])

    def room(at: bytes) -> Room:
        whole, seats = at == own or not node.roster, sitting.drawn_in[at].seats(at)
        people = [person for person in seated[at] if whole or (at, person) in states]
        below = {child: set(seated[child]) for child in children_of(at)}
        parts = [
            Tally(names[child], **counts(at, filter(theirs.__contains__, people), child))
            for child, theirs in (below.items() if whole else ())
        ]
        total, empty = counts(at, people, None if whole else own), seats - len(seated[at])
        step = _next_step(node, Tally(names[at], **total), parts, empty, is_own=at == own, is_whole=whole)
        members = [place(at, person, below) for person in people]
        return Room(
            names[at], **total, empty=empty, seats=seats, own=at == own, whole=whole, next_action=step,
            children=parts, members=members,
        )  # fmt: skip

    return room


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


def confirmed_list(term: int, room: Room) -> bytes:
    rows = (
        [term, room.name, one.name, one.email, one.phone, one.id, ", ".join(one.from_)]
        for one in room.members
        if one.state == "confirmed"
    )
    return to_csv(("Term", "Assembly", "Name", "Email", "Phone", "Id", "From"), rows)
