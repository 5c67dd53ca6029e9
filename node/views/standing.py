"""One member's place in the sitting draw."""

from dataclasses import dataclass, replace

from node.seats.asked import AskedSeat, asked_seats
from node.seats.holders import holder_of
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
    ids = {} if person is None else root.electorate.ids(person)
    public_id, holder = next(iter(ids.values()), None), holder_of(node, member)
    asked = asked_seats(node, holder) if holder else []
    theirs = [one for one in root.vacancies if ids.get(one.author) == one.body.member]
    opening = node.roster.opening(member) if node.roster else None
    asked_for, graph = {seat.key for seat in asked}, node.layers.graph
    return Standing(
        term=sitting.term,
        ends=Date(root.draw.ends, root.draw.term_seconds),
        draw=root.draw.id.hex(),
        on_frozen_roster=person is not None,
        id=member,
        public_id=public_id.hex() if public_id else None,
        salt=opening[0].hex() if opening else None,
        identifier=opening[1] if opening else None,
        last_given_up=theirs[-1].body.reason if theirs else None,
        assemblies=[
            OwnChance(**vars(replace(one, seated=one.key in asked_for)), federated=one.key in graph)
            for one in chances(sitting, ids)
        ],
        asked=asked,
        trouble=holder.trouble if holder else None,
    )


def seat_named(seats: list[OwnChance], text: str) -> OwnChance:
    """By its node's name, key or fingerprint."""
    for spelled in (str, str.casefold):
        for seat in seats:
            if spelled(text.strip()) in map(spelled, (seat.name, seat.key.hex(), fingerprint(seat.key))):
                return seat
    raise Obstacle(Kind.NOT_SEATED_THERE, text=Quote(text), seats=Names(seat.name for seat in seats))
