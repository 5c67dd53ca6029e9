"""One person's chance in each assembly that they could be drawn for, and what came of it."""

from dataclasses import dataclass

from protocol.terms.outcome import FullOutcome
from protocol.terms.sitting import Sitting
from selection import Person


@dataclass(frozen=True)
class Chance:
    key: bytes
    name: str
    seats: int
    population: int
    drawn: bool
    seated: bool
    # The reason of the vacancy by which they lost a seat there.
    given_up: str | None


def chances(sitting: Sitting, root: FullOutcome, person: Person) -> list[Chance]:
    ids, seated, losses = root.electorate.ids(person), sitting.assemblies(), sitting.losses()
    public_id = root.electorate.public_id(ids)
    reasons = {at: one.reason for at in losses for one in losses[at] if one.person == public_id}
    return [
        Chance(
            key=at,
            name=sitting.names[at],
            seats=outcome.seats(at),
            population=outcome.population(at),
            drawn=public_id in outcome.drawn[at],
            seated=public_id in seated[at],
            given_up=reasons.get(at),
        )
        for at, outcome in sitting.drawn_in.items()
        if not ids.keys().isdisjoint(sitting.communities_under(at))
    ]


def chances_by_id(sitting: Sitting, member: bytes) -> list[Chance]:
    """By any of a person's ids. One that was copied gives both its holders, and a stand-in only its own."""
    listed = (
        (root, person)
        for root in sitting.roots
        for community in sorted(root.graph.communities)
        if sitting.root_of(community) is root and (person := root.electorate.known_as(community, member))
    )
    return list(dict.fromkeys(one for root, person in listed for one in chances(sitting, root, person)))
