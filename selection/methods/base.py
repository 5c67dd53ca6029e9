"""What every method provides, and the step shared by those that only decide how many seats each class gets."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import islice
from typing import ClassVar

from selection.federation import Assembly, Federation, Person
from selection.guarantees import Guarantees
from selection.stream import Stream

Counts = Mapping[str, Mapping[int, int]]
"""The seats of each class at each node."""


class Method(ABC):
    """A way to draw `nodes`, which are in canonical order. Making one raises `Refusal` if it does not apply."""

    name: ClassVar[str]
    guarantees = Guarantees()

    def __init__(self, federation: Federation, nodes: tuple[str, ...]) -> None:
        self.federation = federation
        self.nodes = nodes

    @abstractmethod
    def seat(self, node: str, seed: bytes, children: Mapping[str, Assembly]) -> Assembly:
        """The local step."""

    def queue(self, community: str, seed: bytes, group: int) -> Iterator[Person]:
        """A class in ticket order, as one community calls on it."""
        return ticket_order(self.federation, seed, community, group)

    def home(self, seed: bytes, person: Person) -> str | None:
        """The one community through which a person may fill an overlapping parent's seat, if there is such a rule."""
        return None

    def first_in_line(self, community: str, seed: bytes, counts: Mapping[int, int]) -> Assembly:
        return tuple(
            person for group in sorted(counts) for person in islice(self.queue(community, seed, group), counts[group])
        )


class CountingMethod(Method):
    """Each class has one ticket order for all the nodes, and a node with k seats for the class takes its first k.

    So a parent's people sit in any child with as many seats for their class, and within a class chances are equal.
    """

    _latest: tuple[bytes, Counts] | None = None

    @abstractmethod
    def counts(self, seed: bytes) -> Counts: ...

    def seat(self, node: str, seed: bytes, children: Mapping[str, Assembly]) -> Assembly:
        latest = self._latest
        if latest is None or latest[0] != seed:
            latest = self._latest = (seed, self.counts(seed))
        counts = latest[1][node]
        if not self.federation.children[node]:
            return self.first_in_line(node, seed, counts)
        offered: dict[int, dict[Person, None]] = defaultdict(dict)
        for child in self.federation.children[node]:
            for person in children[child]:
                if person.group in counts:
                    offered[person.group][person] = None
        return tuple(person for group in sorted(counts) for person in islice(offered[group], counts[group]))

    def queue(self, community: str, seed: bytes, group: int) -> Iterator[Person]:
        return ticket_order(self.federation, seed, self.nodes[0], group)


def ticket_order(federation: Federation, seed: bytes, owner: str, group: int) -> Iterator[Person]:
    if federation.sizes[group] == 1:  # common where rosters overlap, and needs no hashing
        return iter([Person(group, 0)])
    return (Person(group, position) for position in Stream(seed, "class", owner, group).order(federation.sizes[group]))
