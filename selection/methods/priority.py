"""Algorithm 1 of the paper, with the restart of Appendix A: one random order of everyone for each seat."""

from collections import Counter
from fractions import Fraction
from functools import cache
from math import ceil, comb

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
        self.guarantees = Guarantees(floors="none", bias=self._bias_bound())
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

    def _bias_bound(self) -> Fraction:
        """How far restarts can move anyone's chance.

        Appendix A gives the chance of a restart, here a union bound. That alone is too little: a class's fair number
        of seats also counts those beyond its size, which nobody ever takes. So the largest such loss is added.
        """
        federation, restart, lost = self.federation, 0, 0
        overdraw = cache(_overdraw_bounds)
        for node in self._drawn:
            # A parent never gives a class more seats than a drawn child does, so that child answers for it.
            answered = set().union(*map(federation.groups, self._drawn.intersection(federation.children[node])))
            for group in set(federation.groups(node)) - answered:
                chance, excess = overdraw(federation.seats(node), federation.sizes[group], federation.population(node))
                restart, lost = restart + chance, max(lost, excess)
        return Fraction(restart + lost, _BIAS_UNIT)


def _overdraw_bounds(seats: int, size: int, population: int) -> tuple[int, int]:
    """For X ~ Binomial(seats, size / population), bounds on P(X > size) and on E[max(0, X - size)] / size.

    Both are in bias units, and come from the first term of the tail and a geometric series that dominates the rest.
    """
    if size >= seats:
        return 0, 0
    hits, others = size + 1, population - size
    first_term = -(-_BIAS_UNIT * comb(seats, hits) * size**hits * others ** (seats - hits) // population**seats)
    series = 1 / (1 - Fraction((seats - hits) * size, (hits + 1) * others))
    return ceil(first_term * series), ceil(first_term * series**2 / size)
