"""Recognising regions and topics in a graph, and checking the conditions of Theorem 3.

A *region* is the paper's node (r, *): it has no parent, and its children are the region's nodes (r, t), one for
each topic. A topic's nodes form a tree of their own, and all those trees are copies of one tree of regions.
"""

from fractions import Fraction
from math import ceil
from typing import NoReturn

from selection.errors import Refusal
from selection.federation import Federation


class NotSemiLaminar(Refusal):
    def __init__(self, cause: str) -> None:
        super().__init__(f"The semi-laminar method does not apply: {cause}. Use the auto method.")
        self.cause = cause


class Regions:
    """`region_of` maps each topic node to its region, and `weight` to the paper's w(r, t)."""

    def __init__(self, federation: Federation, nodes: tuple[str, ...]) -> None:
        self._federation, self._nodes = federation, nodes
        has_parent = {child for node in nodes for child in federation.children[node]}
        self._regions = [node for node in nodes if node not in has_parent]
        self.region_of: dict[str, str] = {}
        self._find_regions(has_parent)
        self._check_copies()
        self._check_memberships()
        self._check_sizes()
        self.weight = {
            node: federation.share(region, node) * federation.population(region) / federation.seats(region)
            for node, region in self.region_of.items()
        }
        self._check_margins()

    def _find_regions(self, topic_nodes: set[str]) -> None:
        for region in self._regions:
            if len(self._federation.children[region]) < 2:
                _misshapen(f"{region} is at the top but does not join two or more topics")
            for node in self._federation.children[region]:
                if self.region_of.setdefault(node, region) != region:
                    _misshapen(f"{node} is directly under two regions, {self.region_of[node]} and {region}")
        if strays := topic_nodes - self.region_of.keys():
            _misshapen(f"{min(strays)} is under no federation of all its region's topics")

    def _check_copies(self) -> None:
        children = self._federation.children
        enclosing: dict[str, str] = {}
        for region in self._regions:
            topics = children[region]
            within = sorted({self.region_of[child] for node in topics for child in children[node]})
            expected = sorted(node for inner in within for node in children[inner])
            if sorted(child for node in topics for child in children[node]) != expected or any(
                sorted(self.region_of[child] for child in children[node]) != within for node in topics
            ):
                _misshapen(f"the topics of {region} do not all divide into the same smaller regions")
            for inner in within:
                if enclosing.setdefault(inner, region) != region:
                    _misshapen(f"{inner} lies within both {enclosing[inner]} and {region}")

    def _check_memberships(self) -> None:
        lives_in: dict[int, str] = {}
        for node, region in self.region_of.items():
            for group in () if self._federation.children[node] else self._federation.groups(node):
                if lives_in.setdefault(group, region) != region:
                    _misshapen(f"some people belong to two regions, {lives_in[group]} and {region}")

    def _check_sizes(self) -> None:
        federation, first = self._federation, self._nodes[0]
        for node in self._nodes:
            seats, people = federation.seats(node), federation.population(node)
            if people < 4 * max(seats, 1):
                raise NotSemiLaminar(f"Theorem 3 needs four people for every seat, and {node} has only {people}")
            if seats != federation.seats(first):
                raise NotSemiLaminar(f"Theorem 3 needs assemblies of one size, and {first} and {node} differ")
            for group in federation.groups(node):
                if federation.sizes[group] < 2:
                    where = " and ".join(federation.classes[group])
                    raise NotSemiLaminar(f"Theorem 3 needs two people in every class, and one is alone in {where}")

    def _check_margins(self) -> None:
        population = self._federation.population
        weighted = {node: weight / population(node) for node, weight in self.weight.items()}
        epsilon, lopsided = min((min(part, 1 - part), node) for node, part in weighted.items())
        if not epsilon:
            raise NotSemiLaminar(f"condition (i) of Theorem 3 fails, as nobody in {lopsided} has a second topic")
        delta, child, parent = min(
            (1 - Fraction(population(child), population(parent)), child, parent)
            for parent in self._nodes
            for child in self._federation.children[parent]
        )
        if not delta:
            raise NotSemiLaminar(f"condition (ii) of Theorem 3 fails, as {child} has all the people of {parent}")
        if (seats := self._federation.seats(parent)) < (needed := ceil(2 / (epsilon * delta))):
            raise NotSemiLaminar(
                f"condition (iii) of Theorem 3 needs at least {needed:,} seats here, not {seats} "
                f"(epsilon is {float(epsilon):.3g}, at {lopsided}; delta is {float(delta):.3g}, at {child})"
            )


def _misshapen(fault: str) -> NoReturn:
    raise NotSemiLaminar(f"the graph is not one of regions and topics, as {fault}")
