"""One member's place in the sitting draw."""

from dataclasses import dataclass

from node.seats.asked import AskedSeat, asked_seats
from node.seats.holders import holder_of
from node.stored_node import StoredNode
from protocol.ledger.keys import fingerprint
from protocol.words.findings import Date, Names, Obstacle, Quote
from protocol.words.kinds import Kind


@dataclass(frozen=True)
class Chance:
    """In one assembly that the member could be drawn for."""

    key: bytes
    name: str
    federated: bool
    seats: int
    population: int
    drawn: bool
    seated: bool
    # The reason of the vacancy by which they lost a seat there.
    given_up: str | None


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
    assemblies: list[Chance]
    asked: list[AskedSeat]
    # Why they could not be told.
    trouble: str | None

    @property
    def seats(self) -> list[Chance]:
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
    losses = sitting.losses()
    reasons = {at: one.reason for at in losses for one in losses[at] if one.person == public_id}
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
            Chance(
                key=at,
                name=sitting.names[at],
                federated=at in node.layers.graph,
                seats=outcome.seats(at),
                population=outcome.population(at),
                drawn=public_id in outcome.drawn[at],
                seated=any(seat.key == at for seat in asked),
                given_up=reasons.get(at),
            )
            for at, outcome in sitting.drawn_in.items()
            if not ids.keys().isdisjoint(sitting.communities_under(at))
        ],
        asked=asked,
        trouble=holder.trouble if holder else None,
    )


def seat_named(seats: list[Chance], text: str) -> Chance:
    """By its node's name, key or fingerprint."""
    for spelled in (str, str.casefold):
        for seat in seats:
            if spelled(text.strip()) in map(spelled, (seat.name, seat.key.hex(), fingerprint(seat.key))):
                return seat
    raise Obstacle(Kind.NOT_SEATED_THERE, text=Quote(text), seats=Names(seat.name for seat in seats))
