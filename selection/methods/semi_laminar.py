"""Algorithms 3 and 4 of the paper, for regions and topics.

A topic's assembly lists its *selectable* people first, and a region takes only those. Someone with k topics is
selectable in each 1/k as often, and never in two at once, so following more topics gains them nothing in the region.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import lru_cache
from itertools import islice

from selection.federation import Assembly, Federation, Person
from selection.guarantees import Guarantees
from selection.methods.base import Method, ticket_order
from selection.methods.regions import Regions
from selection.rounding import apportion, round_bihierarchy, round_one
from selection.stream import Stream


class SemiLaminar(Method):
    name = "semi-laminar"
    guarantees = Guarantees(floors="minus-one")

    def __init__(self, federation: Federation, nodes: tuple[str, ...]) -> None:
        super().__init__(federation, nodes)
        regions = Regions(federation, nodes)
        self._region_of, self._weight = regions.region_of, regions.weight
        self._topics: dict[int, list[str]] = defaultdict(list)  # each class's communities
        for node in nodes:
            for group in () if federation.children[node] else federation.groups(node):
                self._topics[group].append(node)
        self._selectable_in = lru_cache(maxsize=len(nodes))(self._sample_selectable)

    def seat(self, node: str, seed: bytes, children: Mapping[str, Assembly]) -> Assembly:
        if node not in self._region_of:
            return self._round_and_sample(node, seed, children)
        if self.federation.children[node]:
            return self._sample_from_children(node, seed, children)
        return self._sample_leaf(node, seed)

    def home(self, seed: bytes, person: Person) -> str:
        """Where they are selectable, or would be as a refill. Two topics then never offer a region one person."""
        topics = self._topics[person.group]
        selectable = self._selectable_in(self._region_of[topics[0]], seed)
        return selectable.get(person, topics[person.position % len(topics)])

    def _selectable_seats(self, node: str, seed: bytes) -> int:
        """The paper's s(r, t)."""
        expected = self.federation.seats(node) * self._weight[node] / self.federation.population(node)
        return round_one(expected, Stream(seed, "selectable", node))

    def _sample_selectable(self, region: str, seed: bytes) -> dict[Person, str]:
        """The first half of SampleLeaves, for all the topics of a smallest region at once: who is selectable where."""
        federation = self.federation
        per_weight = {
            node: self._selectable_seats(node, seed) / self._weight[node] for node in federation.children[region]
        }
        cells = [(group, node) for group in federation.groups(region) for node in self._topics[group]]
        counts = round_bihierarchy(
            [per_weight[node] * federation.sizes[group] / len(self._topics[group]) for group, node in cells],
            _indices_by(node for _, node in cells),
            _indices_by(group for group, _ in cells),
            Stream(seed, "semi-laminar", region, "leaves"),
        )
        queues = {group: ticket_order(federation, seed, region, group) for group in federation.groups(region)}
        return {
            person: node
            for (group, node), count in zip(cells, counts, strict=True)
            for person in islice(queues[group], count)
        }

    def _sample_leaf(self, node: str, seed: bytes) -> Assembly:
        """The second half of SampleLeaves: the rest of one community's assembly."""
        federation, homes = self.federation, self._selectable_in(self._region_of[node], seed)
        assembly = [person for person, home in homes.items() if home == node]
        groups = federation.groups(node)
        weights = [federation.sizes[group] * (1 - Fraction(1, len(self._topics[group]))) for group in groups]
        counts = apportion(federation.seats(node) - len(assembly), weights, Stream(seed, "semi-laminar", node))
        for group, count in zip(groups, counts, strict=True):
            assembly += islice((person for person in self.queue(node, seed, group) if homes.get(person) != node), count)
        return tuple(assembly)

    def _sample_from_children(self, node: str, seed: bytes, children: Mapping[str, Assembly]) -> Assembly:
        federation, below = self.federation, self.federation.children[node]
        selectable = self._selectable_seats(node, seed)
        rest = Fraction(federation.seats(node) - selectable) / (federation.population(node) - self._weight[node])
        expected = [selectable * self._weight[child] / self._weight[node] for child in below]
        expected += [rest * (federation.population(child) - self._weight[child]) for child in below]
        stream, width = Stream(seed, "semi-laminar", node), len(below)
        counts = round_bihierarchy(expected, [range(width), range(width, 2 * width)], _indices_by(below * 2), stream)

        splits = [(children[child], self._selectable_seats(child, seed)) for child in below]
        pools = [people[:split] for people, split in splits] + [people[split:] for people, split in splits]
        return stream.gather(pools, counts)

    def _round_and_sample(self, region: str, seed: bytes, children: Mapping[str, Assembly]) -> Assembly:
        topics, stream = self.federation.children[region], Stream(seed, "semi-laminar", region)
        counts = apportion(self.federation.seats(region), [self._weight[node] for node in topics], stream)
        return stream.gather([children[node][: self._selectable_seats(node, seed)] for node in topics], counts)


def _indices_by(keys: Iterable[object]) -> list[list[int]]:
    indices = defaultdict(list)
    for index, key in enumerate(keys):
        indices[key].append(index)
    return list(indices.values())
