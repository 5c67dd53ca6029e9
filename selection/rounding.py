"""Exact dependent rounding: every value goes to its floor or ceiling and keeps its expectation."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from fractions import Fraction
from math import lcm

from selection.stream import Stream

Hierarchy = Sequence[Collection[int]]
"""Sets of indices, any two of which are nested or disjoint."""

_ROOT = 0


def round_one(value: Fraction, stream: Stream) -> int:
    return (value.numerator + stream.below(value.denominator)) // value.denominator


def apportion(seats: int, weights: Sequence[int | Fraction], stream: Stream) -> list[int]:
    """Split seats in proportion to weights, by systematic sampling: a comb laid at one random offset."""
    whole_weights, _ = _over_one_denominator(weights)
    total = sum(whole_weights)
    if not total:
        return [0] * len(weights)
    carry, counts = stream.below(total), []
    for weight in whole_weights:
        count, carry = divmod(carry + seats * weight, total)
        counts.append(count)
    return counts


def round_bihierarchy(values: Sequence[Fraction], first: Hierarchy, second: Hierarchy, stream: Stream) -> list[int]:
    """Round so that the sum over each set of either hierarchy also goes to its floor or ceiling.

    After Budish, Che, Kojima and Milgrom (2013), as Algorithm 4 of the paper uses it. The values are a circulation:
    down the first hierarchy, across, and up the second. A vertex never has just one fractional arc, so those arcs
    contain a cycle, and a fair random push around it makes at least one more arc whole.
    """
    flows, unit = _over_one_denominator(values)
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
            push = forward if round_one(Fraction(backward, forward + backward), stream) else -backward
            for arc, sign in cycle:
                flows[arc] += sign * push
    return [flow // unit for flow in flows[: len(values)]]


def _over_one_denominator(values: Sequence[int | Fraction]) -> tuple[list[int], int]:
    denominator = lcm(*(value.denominator for value in values))
    return [value.numerator * (denominator // value.denominator) for value in values], denominator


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
