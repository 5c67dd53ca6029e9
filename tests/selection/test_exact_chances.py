"""Equal chance and fair share, proved on tiny federations by going through all the randomness."""

from collections import Counter
from fractions import Fraction

import pytest

from selection import Plan, Refusal, make_plan
from selection.methods import laminar, priority
from selection.methods.regions import Regions
from tests.selection.support import assert_sound, build, every_outcome, people_under, shares


def exact_chances(plan):
    """Each (node, person)'s chance of sitting, given that the draw finishes."""

    def draw(seed):
        try:
            return plan.draw(seed)
        except Refusal:
            return None

    outcomes = Counter()
    for probability, drawn in every_outcome(draw):
        outcomes[drawn and tuple(drawn.items())] += probability
    assert sum(outcomes.values()) == 1
    restarted = outcomes.pop(None, 0)
    chances, held = Counter(), Counter()
    for outcome, probability in outcomes.items():
        drawn = dict(outcome)
        assert_sound(plan, drawn)
        for node, people in drawn.items():
            chances.update(dict.fromkeys(((node, person) for person in people), probability / (1 - restarted)))
            for child in plan.federation.children[node]:
                held[node, child] += len(set(people) & set(drawn[child])) * probability / (1 - restarted)
    return chances, held, restarted


def worst_error(federation, chances):
    return max(
        abs(chances[node, person] - Fraction(federation.seats(node), federation.population(node)))
        for node in federation.nodes
        for person in people_under(federation, node)
    )


def assert_exactly_fair(plan):
    chances, held, restarted = exact_chances(plan)
    assert restarted == 0
    assert worst_error(plan.federation, chances) == 0
    for node in plan.federation.nodes:
        for child, share in shares(plan.federation, node).items():
            assert held[node, child] >= share


OVERLAP = {"a": 1, "b": 2, "a b": 2}


@pytest.mark.parametrize(
    ("method", "federation"),
    [
        ("laminar", build(2, {"a": 3, "b": 1, "c": 1}, {"ab": "a b", "top": "ab c"})),
        ("laminar", build(1, {"a": 2, "b": 3, "empty": 0}, {"top": "a b empty"}, top=2, b=2)),
        ("laminar", build(2, {"a": 2, "a b": 2, "b": 1})),
        ("ranked", build(2, OVERLAP, {"top": "a b"})),
        ("ranked", build(2, {"a": 1, "b": 2, "c": 2}, {"ab": "a b", "bc": "b c", "top": "ab bc"}, top=1)),
        ("priority", build(2, {"a": 2, "a b": 2}, {"top": "a b"})),
        ("priority", build(1, OVERLAP, {"top": "a b"})),
    ],
)
def test_method_is_exactly_fair(method, federation):
    assert_exactly_fair(make_plan(federation, method))


def test_laminar_step_above_a_ranked_part_is_exactly_fair():
    plan = make_plan(build(1, {"a": 1, "b": 1, "a b": 1, "c": 2}, {"ab": "a b", "top": "ab c"}), budget=0)
    assert plan.method == "laminar+ranked"
    assert_exactly_fair(plan)


def test_table_is_exactly_fair_when_its_weights_are():
    federation = build(1, {"a": 1, "b": 1, "a b": 2}, {"top": "a b"})
    a, ab, b = range(3)
    cells = [("a", a), ("a", ab), ("b", ab), ("b", b), ("top", a), ("top", ab), ("top", b)]
    table = [(6, ab, ab, ab), (2, a, ab, a), (1, a, b, a), (2, ab, b, b), (1, a, b, b)]
    rows = []
    for weight, *groups in table:
        seated = set(zip(federation.nodes, groups, strict=True))
        rows.append([weight, *(n for index, cell in enumerate(cells) for n in (index, int(cell in seated)))])
    assert_exactly_fair(Plan.from_data(federation, {"version": 1, "method": "table", "tables": [rows]}))


@pytest.mark.slow
@pytest.mark.parametrize(
    "federation",
    [
        build(2, {"x": 2, "y": 2, "x y": 2}, {"town": "x y"}),
        build(2, {"x y": 2, "u v": 2}, {"xu": "x u", "yv": "y v", "east": "x y", "west": "u v", "land": "xu yv"}),
    ],
)
def test_semi_laminar_is_exactly_fair(federation, monkeypatch):
    # Theorem 3's sizes only ensure that no sample runs short, and are far beyond enumeration. These do not run short.
    monkeypatch.setattr(Regions, "_check_sizes", lambda regions: None)
    monkeypatch.setattr(Regions, "_check_margins", lambda regions: None)
    assert_exactly_fair(make_plan(federation, "semi-laminar"))


def test_priority_restarts_are_biased_within_their_stated_bound(monkeypatch):
    # Restarting until an attempt succeeds is the same as conditioning one attempt on success.
    monkeypatch.setattr(priority, "MAX_ATTEMPTS", 1)
    plan = make_plan(build(2, {"a": 3, "a b": 1}, {"top": "a b"}), "priority")
    chances, _, restarted = exact_chances(plan)
    # The error is larger than the chance of a restart, which is all that Appendix A allows for.
    assert (restarted, worst_error(plan.federation, chances)) == (Fraction(1, 16), Fraction(1, 10))
    assert plan.guarantees.bias == Fraction(1, 8)
    assert "to within 13 percentage points" in plan.guarantees.sentences()[1]


@pytest.mark.parametrize(
    "federation",
    [build(3, {"a": 4, "a b": 1}), build(2, {"a": 1, "b": 3}, {"top": "a b"})],
    ids=["tiny class", "hamlet"],
)
def test_the_bound_on_bias_holds(federation, monkeypatch):
    monkeypatch.setattr(priority, "MAX_ATTEMPTS", 1)
    plan = make_plan(federation, "priority")
    assert 0 < worst_error(federation, exact_chances(plan)[0]) <= plan.guarantees.bias


def test_enumeration_exposes_a_biased_method(monkeypatch):
    fair = laminar.apportion
    monkeypatch.setattr(laminar, "apportion", lambda seats, weights, stream: fair(seats, [1] * len(weights), stream))
    plan = make_plan(build(1, {"a": 2, "b": 3}, {"top": "a b"}))
    assert worst_error(plan.federation, exact_chances(plan)[0]) == Fraction(1, 20)
