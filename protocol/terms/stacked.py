"""A draw from the children's assemblies alone: the `laminar` step, with each child standing as one community."""

from abc import ABC
from collections.abc import Mapping

from protocol.graph.graph import Graph
from protocol.terms.outcome import Outcome
from selection import Federation, Person


def one_step(graph: Graph, parent: bytes, people: Mapping[bytes, int], seats: Mapping[bytes, int]) -> Federation:
    """`people` has each child's population, and `seats` the parent's too."""
    names = graph.names
    return Federation(
        {names[parent]: graph.named(people)} | {names[child]: [] for child in people},
        {frozenset([names[child]]): count for child, count in people.items()},
        {names[key]: count for key, count in seats.items()},
    )


class StackedOutcome(Outcome, ABC):
    def _places_won(self, parent: bytes) -> list[tuple[bytes, int]]:
        """For each of the parent's seats: a child, and a place in that child's assembly."""
        federation, name = self.plan.federation, self.graph.names[parent]
        places = dict.fromkeys(federation.children[name], tuple[Person, ...]())
        for group, (child,) in enumerate(federation.classes):
            places[child] = tuple(Person(group, place) for place in range(federation.seats(child)))
        chosen = self.plan.seat(name, self.seed, places)
        return [(self.electorate.keys[federation.classes[one.group][0]], one.position) for one in chosen]
