"""One person's chance in each assembly that they could be drawn for, and what came of it."""

from collections.abc import Mapping
from dataclasses import dataclass

from protocol.terms.sitting import Sitting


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


def chances(sitting: Sitting, ids: Mapping[bytes, bytes]) -> list[Chance]:
    """`ids` are the person's, by community, as `Electorate.ids` gives them."""
    public_id, seated, losses = next(iter(ids.values()), None), sitting.assemblies(), sitting.losses()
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
    """By any of a person's ids. Another roster can copy an id, so whoever goes by it comes first."""
    listed = [
        root.electorate.ids(person)
        for root in sitting.roots
        for community in root.graph.communities
        if (person := root.electorate.find(community, member))
    ]
    going_by_it = [ids for ids in listed if next(iter(ids.values())) == member]
    return chances(sitting, {key: one for ids in going_by_it or listed[:1] for key, one in ids.items()})
