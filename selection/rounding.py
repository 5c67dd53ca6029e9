"""Exact dependent rounding: every value goes to its floor or ceiling and keeps its expectation."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from fractions import Fraction
from math import lcm

from selection.stream import Stream

Hierarchy = Sequence[Collection[int]]
"""Sets of indices, any two of which are nested or disjoint."""

_ROOT = 0


def apportion(seats: int, weights: Sequence[int], stream: Stream) -> list[int]:
    """Split seats in proportion to weights, by systematic sampling: a comb laid at one random offset."""
    total = sum(weights)
    if not total:
        return [0] * len(weights)
    carry, counts = stream.below(total), []
    for weight in weights:
        count, carry = divmod(carry + seats * weight, total)
        counts.append(count)
    return counts


def round_bihierarchy(values: Sequence[Fraction], first: Hierarchy, second: Hierarchy, stream: Stream) -> list[int]:
    """Round so that the sum over each set of either hierarchy also goes to its floor or ceiling.

    After Budish, Che, Kojima and Milgrom (2013), as Appendix D of the paper uses it. The values are a circulation:
    down the first hierarchy, across, and up the second. A vertex never has just one fractional arc, so those arcs
    contain a cycle, and a fair random push around it makes at least one more arc whole.
    """
    unit = lcm(*(value.denominator for value in values))
    flows = [value.numerator * (unit // value.denominator) for value in values]
    arcs = _add_network(flows, first, second)
    touching = defaultdict(list)
    for arc, ends in enumerate(arcs):
        for vertex in ends:
            touching[vertex].append(arc)

    def cycle_from(arc: int) -> list[tuple[int, int]]:
        walk: list[tuple[int, int]] = []
        vertex = arcs[arc][0]
        reached_at: dict[int, int] = {}
        while vertex not in reached_at:
            reached_at[vertex] = len(walk)
            tail, head = arcs[arc]
            walk.append((arc, 1 if vertex == tail else -1))
            vertex = head if vertex == tail else tail
            arc = next(other for other in touching[vertex] if other != arc and flows[other] % unit)
        return walk[reached_at[vertex] :]

    for start in range(len(values)):
        while flows[start] % unit:
            cycle = cycle_from(start)
            forward = min(-sign * flows[arc] % unit for arc, sign in cycle)
            backward = min(sign * flows[arc] % unit for arc, sign in cycle)
            odds = Fraction(backward, forward + backward)
            push = forward if stream.below(odds.denominator) < odds.numerator else -backward
            for arc, sign in cycle:
                flows[arc] += sign * push
    return [flow // unit for flow in flows[: len(values)]]


def _add_network(flows: list[int], first: Hierarchy, second: Hierarchy) -> list[tuple[int, int]]:
    """Return the arcs, the values' own first, and append each set's sum to `flows`."""
    count = len(flows)
    tails, heads = [_ROOT] * count, [_ROOT + 1] * count
    set_arcs = [(_ROOT + 1, _ROOT)]
    flows.append(sum(flows))
    for hierarchy, innermost in ((first, tails), (second, heads)):
        for members in sorted(filter(None, hierarchy), key=len, reverse=True):
            vertex = len(set_arcs) + 1
            enclosing = {innermost[index] for index in members}
            if len(enclosing) > 1:
                raise ValueError("the sets of a hierarchy must be nested or disjoint")
            set_arcs.append((enclosing.pop(), vertex) if innermost is tails else (vertex, enclosing.pop()))
            flows.append(sum(flows[index] for index in members))
            for index in members:
                innermost[index] = vertex
    return [*zip(tails, heads, strict=True), *set_arcs]
