"""Drawing many times, and comparing what happened with what the four guarantees promise.

Inheritance and floors are checked in every draw. Averages are tested with Hoeffding's bound in its relative-entropy
form, which holds for any bounded count, so a fair method is flagged with chance at most FALSE_ALARM in all.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from math import inf, log

from selection import Assembly, Federation, Guarantees, Person

FALSE_ALARM = 1e-6
_USUAL_DRAWS = 2_000
_USUAL_SEATS_DRAWN = 10_000_000
_SITTINGS_TO_FOLLOW_PEOPLE = 3  # below this many each, one person's count says little and costs much memory
_FLOOR_SLACK = {"exact": 0, "minus-one": 1, "none": inf}


@dataclass(frozen=True)
class NodeResult:
    """Chances of sitting. `classes` has each class's size and observed chance; `people` the extremes, if followed."""

    node: str
    expected: float
    classes: list[tuple[int, float]]
    people: tuple[float, float] | None
    faults: list[str]


@dataclass(frozen=True)
class LinkResult:
    """Seats of a parent that a child held."""

    parent: str
    child: str
    share: float
    floor: int
    mean: float
    fewest: int
    faults: list[str]


@dataclass(frozen=True)
class Report:
    draws: int
    nodes: list[NodeResult]
    links: list[LinkResult]

    @property
    def faults(self) -> list[str]:
        of_nodes = [f"{result.node}: {fault}" for result in self.nodes for fault in result.faults]
        return of_nodes + [f"{link.child} in {link.parent}: {fault}" for link in self.links for fault in link.faults]


def usual_draws(federation: Federation) -> int:
    """Plenty for a small federation, and what takes about half a minute for a large one."""
    seats = sum(map(federation.seats, federation.nodes))
    return max(1, min(_USUAL_DRAWS, _USUAL_SEATS_DRAWN // max(1, seats)))


def fairness_report(
    federation: Federation, promised: Guarantees, draws: Iterable[Mapping[str, Assembly]], count: int
) -> Report:
    """Judge `count` independent draws, from any source, against a promise."""
    tally = _Tally(federation, promised, count)
    for assemblies in draws:
        tally.add(assemblies)
    links = [tally.link_result(parent, child) for parent in federation.nodes for child in federation.children[parent]]
    return Report(count, [tally.node_result(node) for node in federation.nodes], links)


class _Tally:
    def __init__(self, federation: Federation, promised: Guarantees, draws: int) -> None:
        self._federation, self._promised, self._draws = federation, promised, draws
        nodes = federation.nodes
        self._classes: dict[str, Counter[int]] = {node: Counter() for node in nodes}
        self._people: dict[str, Counter[Person]] = {
            node: Counter()
            for node in nodes
            if 0 < _SITTINGS_TO_FOLLOW_PEOPLE * federation.population(node) <= draws * federation.seats(node)
        }
        self._held: dict[tuple[str, str], Counter[int]] = {
            (parent, child): Counter() for parent in nodes for child in federation.children[parent]
        }
        self._faults: dict[str, set[str]] = {node: set() for node in nodes}
        tests = sum(map(federation.population, self._people)) + sum(len(federation.groups(node)) for node in nodes)
        self._too_surprising = log(2 * (1 + tests + len(self._held)) / FALSE_ALARM)

    def add(self, assemblies: Mapping[str, Assembly]) -> None:
        for node, below in self._federation.children.items():
            seated = set(assemblies[node])
            self._classes[node].update(person.group for person in seated)
            if node in self._people:
                self._people[node].update(seated)
            if not len(seated) == len(assemblies[node]) == self._federation.seats(node):
                self._faults[node].add("wrong size")
            inherited: set[Person] = set()
            for child in below:
                inherited |= (shared := seated.intersection(assemblies[child]))
                self._held[node, child][len(shared)] += 1
            if below and inherited != seated:
                self._faults[node].add("inheritance broken")

    def node_result(self, node: str) -> NodeResult:
        federation, faults = self._federation, self._faults[node]
        seats, population = federation.seats(node), federation.population(node)
        chance = seats / max(1, population)
        if self._classes[node].keys() - federation.groups(node):
            faults.add("seats an outsider")
        classes = []
        for group in federation.groups(node):
            size, mean = federation.sizes[group], self._classes[node][group] / self._draws
            classes.append((size, mean / size))
            if self._implausible(mean, seats * size / population, min(seats, size)):
                faults.add("unequal chances")
        people = None
        if sittings := self._people.get(node):
            fewest = min(sittings.values()) if len(sittings) >= population else 0
            people = fewest / self._draws, max(sittings.values()) / self._draws
            if any(self._implausible(observed, chance, 1) for observed in people):
                faults.add("unequal chances")
        return NodeResult(node, chance, classes, people, sorted(faults))

    def link_result(self, parent: str, child: str) -> LinkResult:
        federation, held = self._federation, self._held[parent, child]
        share, floor = float(federation.share(parent, child)), federation.floor(parent, child)
        mean = sum(seats * times for seats, times in held.items()) / self._draws
        faults = []
        if mean < share and self._implausible(mean, share, federation.seats(parent)):
            faults.append("under its fair share")
        if min(held) < floor - _FLOOR_SLACK[self._promised.floors]:
            faults.append("under its floor")
        return LinkResult(parent, child, share, floor, mean, min(held), faults)

    def _implausible(self, mean: float, expected: float, most: int) -> bool:
        """For a count in 0 .. most, against the nearest expectation that the promise allows."""
        observed, target = mean / most, expected / most
        allowed = float(self._promised.bias + self._promised.tolerance * target)
        target = min(max(observed, target - allowed), target + allowed)
        sides = [(observed, target), (1 - observed, 1 - target)]
        entropy = sum(seen * log(seen / due) if due > 0 else inf for seen, due in sides if seen > 0)
        return self._draws * entropy > self._too_surprising
