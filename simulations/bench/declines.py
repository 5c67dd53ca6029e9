"""Whether chances stay equal after the draw, when everyone is equally likely to decline."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, partial
from math import sqrt
from pathlib import Path
from random import Random

from node.system.parallel import map_on_all_cores
from selection import Departure, Federation, Person, Plan, make_plan
from simulations.bench.measure import Figure

_TOP = "region"
_DRAWS = 2_000


@dataclass(frozen=True)
class Case:
    name: str
    # People in the towns a, b and c, and in both a and b.
    sizes: tuple[int, int, int, int]
    town_seats: int
    # Everyone's chance of refusing all seats; and, if they do not, of refusing the region's alone.
    refusal: float = 0.0
    refusal_above: float = 0.0


CASES = (
    Case("two in three decline", (600, 300, 100, 150), 10, refusal=2 / 3),
    Case("the same, with a town of 3", (600, 300, 3, 150), 10, refusal=2 / 3),
    Case("one in three declines only the region's seat", (600, 300, 100, 150), 10, refusal_above=1 / 3),
    Case("two in three do", (600, 300, 100, 150), 10, refusal_above=2 / 3),
    Case("two in three do, and towns have 40 seats", (600, 300, 100, 150), 40, refusal_above=2 / 3),
)


@cache
def _plan(case: Case) -> Plan:
    classes = dict(zip(map(frozenset, ("a", "b", "c", "ab")), case.sizes, strict=True))
    towns = {town: list[str]() for town in "abc"}
    seats = dict.fromkeys(towns, case.town_seats) | {_TOP: 10}
    return make_plan(Federation(towns | {_TOP: list(towns)}, classes, seats))


def seats_by_class(case: Case, number: int) -> Counter[int]:
    """In the region's assembly, once everyone who sits anywhere has accepted."""
    plan, seed, random = _plan(case), number.to_bytes(32), Random(number)
    departures: list[Departure] = []
    asked: set[Person] = set()
    while True:
        assemblies = plan.refill(seed, departures)
        unasked = sorted({person for assembly in assemblies.values() for person in assembly} - asked)
        if not unasked:
            return Counter(person.group for person in assemblies[_TOP])
        asked.update(unasked)
        for person in random.sample(unasked, len(unasked)):
            if random.random() < case.refusal:
                departures.append(Departure(person))
            elif random.random() < case.refusal_above:
                departures.append(Departure(person, _TOP))


def relative_chances(case: Case, draws: Sequence[Counter[int]]) -> list[tuple[float, float]]:
    """For each class, its members' chance as a multiple of the average, and the standard error of that."""
    sizes = _plan(case).federation.sizes
    average = sum(one.total() for one in draws) / len(draws) / sum(sizes)
    chances = []
    for group, size in enumerate(sizes):
        mean = sum(one[group] for one in draws) / len(draws)
        error = sqrt(sum((one[group] - mean) ** 2 for one in draws)) / len(draws)
        chances.append((mean / size / average, error / size / average))
    return chances


def run(scratch: Path) -> list[Figure]:
    figures = []
    for case in CASES:
        chances = relative_chances(case, list(map_on_all_cores(partial(seats_by_class, case), range(_DRAWS))))
        for which, (chance, error) in (("lowest", min(chances)), ("highest", max(chances))):
            figures.append(Figure(f"{case.name}: the {which} chance (error {error:.2f})", chance, "of the average"))
    return figures
