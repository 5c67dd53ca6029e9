"""Who belongs where, and what each node and child is owed."""

from collections import Counter
from collections.abc import Mapping, Sequence
from fractions import Fraction
from math import floor
from typing import NamedTuple

from selection.errors import Refusal
from selection.graph import canonical_order

MAX_NODES = 200_000
MAX_PEOPLE = 10**10
MAX_SEATS = 10_000
MAX_SEATS_IN_ALL = 5_000_000
MAX_MEMBERSHIPS = 10_000_000  # (link, class) pairs: what it costs to know who is under whom


class Person(NamedTuple):
    """The index of a class in `Federation.classes`, and a position in that class from 0."""

    group: int
    position: int


Assembly = tuple[Person, ...]


class Federation:
    """A checked graph of nodes with its people, in a form that does not depend on the order of the input.

    `children` and `seats` name every node; a community has no children. `classes` counts the people who belong
    to exactly each set of communities. Treat the attributes as read-only.
    """

    def __init__(
        self, children: Mapping[str, Sequence[str]], classes: Mapping[frozenset[str], int], seats: Mapping[str, int]
    ) -> None:
        _check_links(children)
        _check_classes(children, classes)
        _check_seats(children, seats)
        links = {node: tuple(sorted(below)) for node, below in children.items()}
        self.nodes: tuple[str, ...] = canonical_order(links)
        self.children: Mapping[str, tuple[str, ...]] = {node: links[node] for node in self.nodes}
        ordered = sorted((tuple(sorted(names)), size) for names, size in classes.items() if size)
        self.classes: tuple[tuple[str, ...], ...] = tuple(names for names, _ in ordered)
        self.sizes: tuple[int, ...] = tuple(size for _, size in ordered)

        self._parents: dict[str, list[str]] = {node: [] for node in self.nodes}
        for node, below in self.children.items():
            for child in below:
                self._parents[child].append(node)
        self._groups = self._gather_groups()
        self._population = {node: sum(self.sizes[group] for group in self._groups[node]) for node in self.nodes}
        self._seats = {node: min(seats[node], self._population[node]) for node in self.nodes}
        self._shares: dict[str, dict[str, Fraction]] = {}
        self._check_chances()

    def parents(self, node: str) -> tuple[str, ...]:
        return tuple(self._parents[node])

    def groups(self, node: str) -> tuple[int, ...]:
        """The indices of the classes under a node, ascending."""
        return self._groups[node]

    def population(self, node: str) -> int:
        return self._population[node]

    def seats(self, node: str) -> int:
        """The size of the assembly. A population smaller than its seats sits whole."""
        return self._seats[node]

    def overlaps(self, node: str) -> bool:
        """Whether anyone is under two of the node's children."""
        return sum(self._population[child] for child in self.children[node]) > self._population[node]

    def share(self, parent: str, child: str) -> Fraction:
        """The seats a child deserves. Someone under k of the parent's children counts 1/k for each."""
        if parent not in self._shares:
            chance = Fraction(self._seats[parent], self._population[parent] or 1)
            self._shares[parent] = {name: chance * weight for name, weight in self._weights(parent).items()}
        return self._shares[parent][child]

    def floor(self, parent: str, child: str) -> int:
        return floor(self.share(parent, child))

    def _weights(self, parent: str) -> dict[str, Fraction]:
        multiplicity = Counter(group for child in self.children[parent] for group in self._groups[child])
        weights = {}
        for child in self.children[parent]:
            people: Counter[int] = Counter()
            for group in self._groups[child]:
                people[multiplicity[group]] += self.sizes[group]
            weights[child] = sum((Fraction(count, times) for times, count in people.items()), Fraction())
        return weights

    def _gather_groups(self) -> dict[str, tuple[int, ...]]:
        direct: dict[str, list[int]] = {node: [] for node in self.nodes}
        for group, names in enumerate(self.classes):
            for community in names:
                direct[community].append(group)
        groups: dict[str, tuple[int, ...]] = {}
        memberships = 0
        for node, below in self.children.items():
            memberships += sum(len(groups[child]) for child in below)
            _within(memberships, MAX_MEMBERSHIPS, "pairs of a link and a class of people under it")
            groups[node] = tuple(sorted(set().union(*map(groups.__getitem__, below))) if below else direct[node])
        return groups

    def _check_chances(self) -> None:
        """A parent's members sit in a child first, so nobody's chance can be higher in the parent."""
        seats, people = self._seats, self._population
        _within(sum(seats.values()), MAX_SEATS_IN_ALL, "seats in all")
        for parent, below in self.children.items():
            for child in below:
                if seats[parent] * people[child] > seats[child] * people[parent]:
                    enough = -(-seats[parent] * people[child] // people[parent])
                    at_most = min(seats[other] * people[parent] // people[other] for other in below if people[other])
                    raise Refusal(
                        f"{parent} seats {seats[parent]} of {people[parent]:,} people, but draws them from {child}, "
                        f"which seats only {seats[child]} of {people[child]:,}, so chances could not be equal. "
                        f"Give {child} at least {enough} seats, or {parent} at most {at_most}."
                    )


def _within(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise Refusal(f"This federation has more than {limit:,} {what}, which is the limit. Draw it in smaller parts.")


def _check_links(children: Mapping[str, Sequence[str]]) -> None:
    if not children:
        raise Refusal("There are no communities to draw from. Add at least one.")
    _within(len(children), MAX_NODES, "nodes")
    for node, below in children.items():
        for child in below:
            if child not in children:
                raise Refusal(
                    f"{node} has the child {child!r}, but no community or federation has that name. "
                    "Correct the name, or add it."
                )
        if len(set(below)) < len(below):
            raise Refusal(f"{node} lists the child {Counter(below).most_common(1)[0][0]} twice. List it once.")


def _check_classes(children: Mapping[str, Sequence[str]], classes: Mapping[frozenset[str], int]) -> None:
    for names, size in classes.items():
        if not names:
            raise Refusal("Some people belong to no community. Put them in one, or leave them out.")
        if strays := [name for name in names if name not in children or children[name]]:
            raise Refusal(f"People are listed in {min(strays)!r}, which is not a community. Name a community instead.")
        if type(size) is not int or size < 0:
            raise Refusal(f"The people in {', '.join(sorted(names))} number {size!r}. Give a whole number from 0.")
    _within(sum(classes.values()), MAX_PEOPLE, "people")


def _check_seats(children: Mapping[str, Sequence[str]], seats: Mapping[str, int]) -> None:
    if strays := seats.keys() - children.keys():
        raise Refusal(f"Seats are given for {min(strays)!r}, but no node has that name. Correct the name.")
    for node in children:
        count = seats.get(node)
        if type(count) is not int or not 1 <= count <= MAX_SEATS:
            given = "no number of" if count is None else repr(count)
            raise Refusal(f"{node} is given {given} seats. Give it a whole number from 1 to {MAX_SEATS:,}.")
