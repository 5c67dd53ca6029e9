"""Algorithm 2 of the paper: give each child its share of the seats, and fill them from its assembly."""

from collections import Counter
from collections.abc import Mapping

from selection.errors import Refusal
from selection.federation import Assembly, Federation
from selection.methods.base import Method
from selection.rounding import apportion
from selection.stream import Stream
from selection.urn import Urn


class Laminar(Method):
    """Fair wherever a node's children share nobody, however those children were drawn."""

    name = "laminar"

    def __init__(self, federation: Federation, nodes: tuple[str, ...]) -> None:
        super().__init__(federation, nodes)
        for node in nodes:
            if federation.overlaps(node):
                raise Refusal(
                    f"The laminar method would be unfair here, because some people are under two children of {node}. "
                    "Use the auto method."
                )

    def seat(self, node: str, seed: bytes, children: Mapping[str, Assembly]) -> Assembly:
        below = self.federation.children[node]
        if not below:
            return self.first_in_line(node, seed, self._sample_classes(node, seed))
        stream = Stream(seed, "laminar", node)
        allotted = apportion(self.federation.seats(node), [self.federation.population(c) for c in below], stream)
        return stream.gather([children[child] for child in below], allotted)

    def _sample_classes(self, community: str, seed: bytes) -> Mapping[int, int]:
        """How many of a simple random sample of the roster fall in each class."""
        groups, seats = self.federation.groups(community), self.federation.seats(community)
        if len(groups) == 1:
            return {groups[0]: seats}
        stream, urn = Stream(seed, "laminar", community), Urn(self.federation.sizes[group] for group in groups)
        return Counter(groups[urn.take(stream)] for _ in range(seats))
