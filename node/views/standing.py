"""One member's place in the sitting draw."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from node.seats.asked import AskedSeat, asked_seats
from node.seats.holders import holder_of, last_given_up
from node.stored_node import StoredNode
from protocol.ledger.keys import fingerprint
from protocol.terms.chances import Chance, chances
from protocol.words.findings import Date, Names, Obstacle, Quote
from protocol.words.kinds import Kind


@dataclass(frozen=True)
class OwnChance(Chance):
    federated: bool


@dataclass(frozen=True)
class Standing:
    term: int
    ends: Date
    draw: str
    on_frozen_roster: bool
    id: str
    public_id: str | None
    # Whether that is none of their own ids, since one of those was copied.
    has_stand_in: bool
    salt: str | None
    identifier: str | None
    # The reason of their latest vacancy.
    last_given_up: str | None
    assemblies: list[OwnChance]
    asked: list[AskedSeat]
    # Why they could not be told.
    trouble: str | None

    @property
    def seats(self) -> list[OwnChance]:
        return [one for one in self.assemblies if one.seated]


def standing(node: StoredNode, member: str) -> Standing | None:
    """None until this community has been in a draw."""
    key, sitting = node.home.key, node.sitting()
    root = sitting and sitting.root_of(key)
    if not sitting or not root:
        return None
    person = root.electorate.find(key, bytes.fromhex(member))
    public_id, holder = root.public_id(key, bytes.fromhex(member)), holder_of(node, member)
    asked = asked_seats(node, holder) if holder else []
    opening = node.roster.opening(member) if node.roster else None
    held, graph = holder.held if holder else [], node.layers.graph
    asked_for = {seat.key for seat in held}
    return Standing(
        term=sitting.term,
        ends=Date(held[0].ends if held else root.draw.ends, root.draw.term_seconds),
        draw=root.draw.id.hex(),
        on_frozen_roster=person is not None,
        id=member,
        public_id=public_id.hex() if public_id else None,
        has_stand_in=person is not None and public_id not in root.electorate.ids(person).values(),
        salt=opening[0].hex() if opening else None,
        identifier=opening[1] if opening else None,
        last_given_up=last_given_up(node, member),
        assemblies=[
            OwnChance(**vars(replace(one, seated=one.key in asked_for)), federated=one.key in graph)
            for one in _chances(node, member)
        ],
        asked=asked,
        trouble=holder.trouble if holder else None,
    )


def _chances(node: StoredNode, member: str) -> Iterator[Chance]:
    own, today = node.home.key, node.tower.today()
    for stack in node.tower.stacks():
        root = stack.sitting.root_of(own)
        if root and (person := root.electorate.find(own, bytes.fromhex(member))):
            yield from (one for one in chances(stack.sitting, root, person) if today.get(one.key) is stack)


def seat_named(seats: list[OwnChance], text: str) -> OwnChance:
    """By its node's name, key or fingerprint."""
    for spelled in (str, str.casefold):
        for seat in seats:
            if spelled(text.strip()) in map(spelled, (seat.name, seat.key.hex(), fingerprint(seat.key))):
                return seat
    raise Obstacle(Kind.NOT_SEATED_THERE, text=Quote(text), seats=Names(seat.name for seat in seats))
