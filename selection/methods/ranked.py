"""Everyone has one ticket, and every assembly is the lowest tickets of its population."""

from collections import Counter, defaultdict
from collections.abc import Mapping

from selection.errors import Refusal
from selection.federation import Federation
from selection.guarantees import Guarantees
from selection.methods.base import CountingMethod, Counts
from selection.stream import Stream
from selection.urn import Urn


class Ranked(CountingMethod):
    """Whoever is among a parent's lowest n is among their child's lowest n, so inheritance holds."""

    name = "ranked"
    guarantees = Guarantees(floors="none")

    def __init__(self, federation: Federation, nodes: tuple[str, ...]) -> None:
        super().__init__(federation, nodes)
        require_no_growth(self)

    def counts(self, seed: bytes) -> Counts:
        seats = {node: self.federation.seats(node) for node in self.nodes}
        lowest = lowest_tickets(self.federation, seats, Stream(seed, "ranked", self.nodes[0]))
        return {node: Counter(groups) for node, groups in lowest.items()}


def growing_link(federation: Federation, nodes: tuple[str, ...]) -> tuple[str, str] | None:
    """A parent with more seats than a child that does not sit whole. Its lowest tickets need not sit in that child."""
    for parent in nodes:
        for child in federation.children[parent]:
            if federation.seats(child) < min(federation.seats(parent), federation.population(child)):
                return parent, child
    return None


def require_no_growth(method: CountingMethod) -> None:
    if link := growing_link(method.federation, method.nodes):
        (parent, child), (more, fewer) = link, map(method.federation.seats, link)
        raise Refusal(
            f"The {method.name} method cannot seat more people in {parent} ({more}) than in its child {child} "
            f"({fewer}). Give {child} {more} seats, or use the auto method."
        )


def lowest_tickets(federation: Federation, wanted: Mapping[str, int], stream: Stream) -> dict[str, list[int]]:
    """The classes of each node's first `wanted[node]` people, in one random order of everyone.

    The order is dealt from the front, passing over classes whose communities all have enough. Nobody passed over
    could have been wanted, so the result is that of a full shuffle, at a cost that follows seats and not people.
    """
    communities = [node for node in wanted if not federation.children[node]]
    waiting: dict[int, set[str]] = defaultdict(set)
    for community in communities:
        for group in federation.groups(community):
            waiting[group].add(community)
    groups = sorted(waiting)
    heap_of = {group: heap for heap, group in enumerate(groups)}
    urn = Urn(federation.sizes[group] for group in groups)

    dealt: list[int] = []
    tickets: dict[str, list[int]] = {community: [] for community in communities}
    while urn.total:
        group = groups[urn.take(stream)]
        for community in list(waiting[group]):
            tickets[community].append(len(dealt))
            if len(tickets[community]) == wanted[community]:
                for served in federation.groups(community):
                    waiting[served].remove(community)
                    if not waiting[served]:
                        urn.discard(heap_of[served])
        dealt.append(group)

    for node, count in wanted.items():
        if below := federation.children[node]:
            tickets[node] = sorted({ticket for child in below for ticket in tickets[child]})[:count]
    return {node: [dealt[ticket] for ticket in tickets[node]] for node in wanted}
