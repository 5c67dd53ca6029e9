"""Algorithm 1 of the paper, with the restart of Appendix A: one random order of everyone for each seat."""

from collections import Counter
from fractions import Fraction
from functools import cache
from math import comb

from selection.errors import Refusal
from selection.federation import Federation
from selection.guarantees import Guarantees
from selection.methods.base import CountingMethod, Counts
from selection.methods.ranked import lowest_tickets, require_no_growth
from selection.stream import Stream

MAX_BIAS = Fraction(1, 2)
MAX_STEPS = 5_000_000  # seats times (node, class) pairs, since every seat has an order of its own
MAX_ATTEMPTS = 128  # each fails with chance at most MAX_BIAS
_BIAS_UNIT = 2**128  # rounding every term up to this keeps the sum of many a small fraction


class Priority(CountingMethod):
    """Seat j of a node goes to the class of its first person in order j. A class given too many seats restarts all."""

    name = "priority"

    def __init__(self, federation: Federation, nodes: tuple[str, ...]) -> None:
        super().__init__(federation, nodes)
        require_no_growth(self)
        self._drawn = {node for node in nodes if federation.seats(node) < federation.population(node)}
        self._orders = max(map(federation.seats, self._drawn), default=0)
        if self._orders * sum(len(federation.groups(node)) for node in nodes) > MAX_STEPS:
            raise Refusal("This federation has too many seats and classes for the priority method. Use auto or ranked.")
        self.guarantees = Guarantees(floors="none", bias=self._restart_bound())
        if self.guarantees.bias > MAX_BIAS:
            raise Refusal(
                "The priority method would restart too often to be fair here, because many classes have fewer people "
                "than an assembly has seats. Use the auto or ranked method, which are exact for classes of any size."
            )

    def counts(self, seed: bytes) -> Counts:
        sizes = self.federation.sizes
        for attempt in range(MAX_ATTEMPTS):
            counts = self._attempt(Stream(seed, "priority", self.nodes[0], attempt))
            if all(count <= sizes[group] for seats in counts.values() for group, count in seats.items()):
                return counts
        raise Refusal(f"The priority method restarted {MAX_ATTEMPTS} times in vain. Use the ranked method.")

    def _attempt(self, stream: Stream) -> Counts:
        federation = self.federation
        counts: dict[str, Counter[int]] = {node: Counter() for node in self.nodes}
        for node in set(self.nodes) - self._drawn:
            counts[node].update({group: federation.sizes[group] for group in federation.groups(node)})
        for seat in range(self._orders):
            first = lowest_tickets(federation, dict.fromkeys(self.nodes, 1), stream)
            for node in self._drawn:
                if seat < federation.seats(node):
                    counts[node].update(first[node])
        return counts

    def _restart_bound(self) -> Fraction:
        """A union bound on the chance of a restart, which also bounds how far restarts move any probability."""
        federation, units = self.federation, 0
        overdraw = cache(_overdraw_bound)
        for node in self._drawn:
            # A parent never gives a class more seats than a drawn child does, so that child answers for it.
            answered = {
                g for child in federation.children[node] if child in self._drawn for g in federation.groups(child)
            }
            for group in set(federation.groups(node)) - answered:
                units += overdraw(federation.seats(node), federation.sizes[group], federation.population(node))
        return Fraction(units, _BIAS_UNIT)


def _overdraw_bound(seats: int, size: int, population: int) -> int:
    """Bound P(Binomial(seats, size / population) > size) by its first term and a geometric series, in bias units."""
    if size >= seats or size == population:
        return 0
    hits, others = size + 1, population - size
    ratio = Fraction((seats - hits) * size, (hits + 1) * others)
    first_term = comb(seats, hits) * size**hits * others ** (seats - hits)
    numerator: int = _BIAS_UNIT * first_term * ratio.denominator
    denominator: int = population**seats * (ratio.denominator - ratio.numerator)
    return -(-numerator // denominator)
