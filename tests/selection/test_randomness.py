"""The stream, the urn and rounding."""

from collections import Counter
from fractions import Fraction
from hashlib import shake_128
from itertools import islice, permutations
from math import ceil, floor

import pytest
from hypothesis import given
from hypothesis import strategies as st

from selection import shuffled
from selection.rounding import apportion, round_bihierarchy
from selection.stream import Stream
from selection.urn import Urn
from tests.selection.support import every_outcome, quick


def distribution(experiment):
    chances = Counter()
    for probability, result in every_outcome(lambda seed: tuple(experiment(Stream(seed)))):
        chances[result] += probability
    return chances


def test_stream_is_shake_read_by_rejection():
    message = b"\0\0\0\x20federated-assemblies/selection/1" + b"\0\0\0\4seed" + b"\0\0\0\2\xc3\xa9" + b"\0\0\0\00212"
    output = shake_128(message).digest(2000)
    words = [int.from_bytes(output[start : start + 2]) % 1024 for start in range(0, 2000, 2)]
    expected, stream = [word for word in words if word < 600], Stream(b"seed", "é", 12)
    assert [stream.below(600) for _ in expected] == expected


def test_labels_do_not_run_together():
    labels = [(b"ab", "c"), (b"a", "bc"), (b"a", "b", "c"), (b"abc",)]
    assert len({Stream(*label).below(2**64) for label in labels}) == len(labels)


def test_every_order_is_equally_likely():
    assert distribution(lambda stream: stream.order(4)) == dict.fromkeys(permutations(range(4)), Fraction(1, 24))


def test_a_huge_order_costs_only_what_is_read():
    assert len(set(islice(Stream(b"").order(10**15), 100))) == 100


def test_shuffled_depends_on_seed_and_label():
    orders = [shuffled(range(30), seed, label) for seed, label in [(b"a", "x"), (b"a", "y"), (b"b", "x")]]
    assert len(set(map(tuple, orders))) == 3
    assert all(sorted(order) == list(range(30)) for order in orders)


def test_urn_draws_in_proportion_without_replacement():
    def two_draws(stream):
        urn = Urn([2, 0, 5, 1, 0, 1])
        urn.discard(2)
        return urn.take(stream), urn.take(stream)

    twelfths = {(0, 0): 2, (0, 3): 2, (0, 5): 2, (3, 0): 2, (5, 0): 2, (3, 5): 1, (5, 3): 1}
    assert distribution(two_draws) == {heaps: Fraction(count, 12) for heaps, count in twelfths.items()}


def assert_exact_rounding(chances, values, sets):
    assert [sum(chance * result[i] for result, chance in chances.items()) for i in range(len(values))] == values
    for members in [*sets, range(len(values)), *([index] for index in range(len(values)))]:
        total = sum(values[index] for index in members)
        assert all(floor(total) <= sum(result[index] for index in members) <= ceil(total) for result in chances)


@pytest.mark.slow
@quick
@given(st.integers(0, 9), st.lists(st.fractions(0, 4, max_denominator=3), min_size=1, max_size=5).filter(any))
def test_apportioning_is_exact(seats, weights):
    chances = distribution(lambda stream: apportion(seats, weights, stream))
    assert_exact_rounding(chances, [seats * weight / sum(weights) for weight in weights], [])


@quick
@given(st.lists(st.integers(0, 8), min_size=6, max_size=6), st.sampled_from([2, 3, 4]))
def test_bihierarchy_rounding_is_exact(numerators, denominator):
    values = [Fraction(numerator, denominator) for numerator in numerators]
    rows, columns = [[0, 1, 2], [3, 4, 5], [3, 4]], [[0, 3], [1, 4], [2, 5], [0, 3, 1, 4]]
    chances = distribution(lambda stream: round_bihierarchy(values, rows, columns, stream))
    assert_exact_rounding(chances, values, rows + columns)


def test_crossing_sets_are_no_hierarchy():
    with pytest.raises(ValueError, match="nested or disjoint"):
        round_bihierarchy([Fraction(1, 2)] * 3, [[0, 1], [1, 2]], [], Stream(b""))
