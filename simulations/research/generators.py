"""Made-up federation files of the shapes that matter, as the JSON documents that `select` and `plan` read."""

from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import combinations, product
from random import Random
from typing import Any, NamedTuple

Document = dict[str, Any]

GRID_VALUES = (2, 5, 10, 20)
_MEAN_CLASS = 10_000
_FEW_CHILDREN = 5


class GridPoint(NamedTuple):
    """One instance of the paper's experiment."""

    classes: int
    federations: int
    seats: int
    number: int
    seed: str

    def document(self) -> Document:
        """Section 5: exponential class sizes, and federations that each take random earlier nodes as children.

        The paper does not say how many children. Even instances take any number, and odd ones at most five.
        """
        random = Random(repr(tuple(self)))
        people = {(f"class-{i}",): self.seats + round(random.expovariate(1 / _MEAN_CLASS)) for i in range(self.classes)}
        federations: dict[str, list[str]] = {}
        for index in range(self.federations):
            earlier = [name for (name,) in people] + list(federations)
            most = min(_FEW_CHILDREN, len(earlier)) if self.number % 2 else len(earlier)
            federations[f"federation-{index}"] = random.sample(earlier, random.randint(2, most))
        return _document(self.seats, people, federations)


def grid(each: int, seed: str) -> Iterator[GridPoint]:
    """`each` instances for all 64 settings, interleaved so that easy and hard ones are spread evenly."""
    for number, (classes, federations, seats) in product(range(each), product(GRID_VALUES, repeat=3)):
        yield GridPoint(classes, federations, seats, number, seed)


def topics_by_region(random: Random, *, towns: int = 4, topics: int = 3, seats: int = 24) -> Document:
    """Towns in pairs under one country, where people follow any mix of topics. Needs an even number from 4."""
    subjects = [f"topic-{index}" for index in range(topics)]
    places = [f"town-{index}" for index in range(towns)]
    divisions = {f"county-{index}": places[2 * index : 2 * index + 2] for index in range(towns // 2)}
    divisions["country"] = list(divisions)
    people = {
        tuple(f"{town}:{subject}" for subject in mix): random.randint(2 * seats, 5 * seats // 2)
        for town in places
        for count in range(1, topics + 1)
        for mix in combinations(subjects, count)
    }
    federations = {place: [f"{place}:{subject}" for subject in subjects] for place in [*places, *divisions]}
    for (place, parts), subject in product(divisions.items(), subjects):
        federations[f"{place}:{subject}"] = [f"{part}:{subject}" for part in parts]
    return _document(seats, people, federations)


def ragged(random: Random, *, communities: int, regions: int, people: int, seats: int) -> Document:
    """Clubs of uneven size, where each membership leads to one more 15% of the time, so most classes are tiny."""
    clubs = [f"club-{index}" for index in range(communities)]
    appeal = [random.lognormvariate(0, 0.8) for _ in clubs]
    classes: Counter[tuple[str, ...]] = Counter()
    for _ in range(people):
        memberships = 1
        while random.random() < 0.15:
            memberships += 1
        classes[tuple(sorted(set(random.choices(clubs, appeal, k=memberships))))] += 1
    federations = {f"region-{index}": clubs[index::regions] for index in range(regions)}
    for children in federations.values():
        children.append(random.choice([club for club in clubs if club not in children]))
    return _document(seats, classes, federations | {"union": list(federations)})


def parliament(random: Random) -> Document:
    """A stand-in for the subcommittees of the US Congress: 210 assemblies, and nearly everyone a class of one."""
    memberships: dict[int, list[str]] = {member: [] for member in range(535)}
    committees: dict[str, list[str]] = {}
    for index in range(29):
        chamber, size, per_panel = (range(435), 50, 17) if index < 16 else (range(435, 535), 23, 12)
        members = random.sample(chamber, size)
        committees[f"committee-{index}"] = panels = [f"panel-{index}-{k}" for k in range(7 if index < 6 else 6)]
        for panel in panels:
            for member in random.sample(members, per_panel + random.randint(-3, 3)):
                memberships[member].append(panel)
    classes = Counter(tuple(panels) for panels in memberships.values() if panels)
    return _document(5, classes, committees | {"parliament": list(committees)})


def country(random: Random) -> Document:
    """A stand-in for France: 35,089 assemblies in four levels, and about 69 million people."""
    towns = [f"town-{index}" for index in range(34_969)]
    spread = [random.lognormvariate(0, 1.5) for _ in towns]
    scale = 69_000_000 / sum(spread)
    people = {(town,): max(1, round(size * scale)) for town, size in zip(towns, spread, strict=True)}
    counties = {f"county-{index}": towns[index::101] for index in range(101)}
    regions = {f"region-{index}": list(counties)[index::18] for index in range(18)}
    return _document(20, people, counties | regions | {"country": list(regions)})


def _document(seats: int, people: Mapping[Any, int], federations: Mapping[str, list[str]]) -> Document:
    named = {name for names in [*people, *federations.values()] for name in names}
    return {
        "seats": seats,
        "communities": {name: [] for name in sorted(named - federations.keys())},
        "groups": [{"in": list(names), "size": size} for names, size in people.items()],
        "federations": dict(federations),
    }
