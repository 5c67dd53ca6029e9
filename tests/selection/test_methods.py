"""What each method promises in every draw, on random graphs, and how `auto` chooses among them."""

from random import Random

import pytest
from hypothesis import assume, given

from selection import Federation, Plan, Refusal, make_plan
from simulations.research import generators
from tests.selection.support import (
    assert_sound,
    build,
    federations,
    from_document,
    quick,
    ragged,
    seeds,
    topics,
    trap,
    tree,
    triangle,
)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["auto", "laminar", "priority", "ranked", "table"])
@quick
@given(federation=federations(), seed=seeds)
def test_every_draw_is_sound_and_made_of_local_steps(method, federation, seed):
    try:
        plan = make_plan(federation, method)
    except Refusal:
        assert method in ("laminar", "priority", "ranked")
        assume(False)
    drawn = plan.draw(seed)
    assert_sound(plan, drawn)
    for node, below in reversed(federation.children.items()):
        elsewhere = Plan.from_data(federation, plan.to_data())
        assert elsewhere.seat(node, seed, {child: drawn[child] for child in below}) == drawn[node]


@pytest.mark.slow
@quick
@given(federations(one_size=True), seeds)
def test_auto_always_has_an_answer_without_a_solver_when_seats_are_equal(federation, seed):
    plan = make_plan(federation, budget=0)
    assert_sound(plan, plan.draw(seed))


@pytest.mark.parametrize("instance", range(3))
def test_semi_laminar_draws_are_sound(instance):
    plan = make_plan(topics(instance), "semi-laminar")
    assert plan.guarantees.floors == "minus-one"
    for seed in range(3):
        assert_sound(plan, plan.draw(bytes([seed])))


def test_auto_takes_the_strongest_method_that_applies():
    chosen = [make_plan(tree()), make_plan(topics()), make_plan(topics(), budget=0), make_plan(trap(), budget=0)]
    assert [(plan.method, plan.guarantees.floors) for plan in chosen] == [
        ("laminar", "exact"),
        ("table", "exact"),
        ("semi-laminar", "minus-one"),
        ("ranked", "none"),
    ]
    assert "No lottery table for top was found" in chosen[-1].explanation[1]
    assert "semi-laminar method does not apply" in chosen[-1].explanation[2]
    assert "not guaranteed" in chosen[-1].guarantees.sentences()[3]


def test_auto_plans_overlapping_parts_apart():
    people = {"a": 4, "b": 5, "a b": 2, "c": 6, "d": 3, "c d": 1, "e": 9}
    plan = make_plan(build(3, people, {"ab": "a b", "cd": "c d", "top": "ab cd e"}))
    assert plan.method == "laminar+table"
    assert len(plan.to_data()["tables"]) == 2
    assert [node for node in plan.federation.nodes if plan.method_at(node) == "laminar"] == ["e", "top"]


def test_a_part_too_large_for_a_table_says_so(monkeypatch):
    monkeypatch.setattr("selection.table.layout.MAX_CELLS", 5)
    assert "too large for a lottery table" in make_plan(triangle()).explanation[1]


@pytest.mark.parametrize(
    ("federation", "options", "cause"),
    [
        (trap(), {"method": "laminar"}, "two children of top"),
        (trap(), {"method": "best"}, "no method called"),
        (trap(), {"budget": -1}, "seconds from 0"),
        (trap(), {"budget": float("nan")}, "seconds from 0"),
        (trap(), {"method": "table", "budget": 0}, "in the time allowed"),
        (trap(), {"budget": 0, "insist_on_floors": True}, "floors cannot be guaranteed"),
        (trap(), {"method": "ranked", "insist_on_floors": True}, "does not guarantee the floors"),
        (build(2, {"a": 9, "b": 9}, {"top": "a b"}, top=3), {"method": "ranked"}, "Give a 3 seats"),
        (build(2, {"a": 9, "b": 9}, {"top": "a b"}, top=3), {"method": "priority"}, "Give a 3 seats"),
        (build(2, {"a": 9, "b": 9, "a b": 1}, {"top": "a b"}, top=3), {"budget": 0}, "give a as many seats as top"),
        (build(5, {f"a b{index}": 1 for index in range(8)}), {"method": "priority"}, "restart too often"),
    ],
)
def test_refusals_give_the_cause(federation, options, cause):
    with pytest.raises(Refusal, match=cause):
        make_plan(federation, **options)


TOWNS = {"east": "x y", "west": "u v", "xu": "x u", "yv": "y v", "land": "xu yv"}
TOWNSFOLK = {"x": 99, "y": 99, "x y": 99, "u": 99, "v": 99, "u v": 99}


@pytest.mark.parametrize(
    ("federation", "cause"),
    [
        (tree(), "a is under no federation of all its region's topics"),
        (build(40, TOWNSFOLK, TOWNS | {"xu": "x y", "yv": "u v"}), "do not all divide into the same"),
        (build(40, TOWNSFOLK, TOWNS | {"other": "x y"}), "directly under two regions"),
        (build(40, TOWNSFOLK | {"x u": 5}, TOWNS), "belong to two regions"),
        (build(40, TOWNSFOLK, TOWNS, land=39), "one size"),
        (build(60, TOWNSFOLK, TOWNS), "four people for every seat"),
        (build(20, TOWNSFOLK | {"x y": 1}, TOWNS), "two people in every class"),
        (build(20, TOWNSFOLK | {"x y": 0}, TOWNS), r"condition \(i\) "),
        (build(20, TOWNSFOLK | {"x": 0}, TOWNS), r"condition \(ii\) "),
        (build(23, TOWNSFOLK, TOWNS), r"condition \(iii\) of Theorem 3 needs at least 24 seats"),
    ],
)
def test_semi_laminar_names_what_fails(federation, cause):
    with pytest.raises(Refusal, match=cause):
        make_plan(federation, "semi-laminar")


def test_semi_laminar_holds_at_the_edge_of_its_conditions():
    plan = make_plan(build(24, TOWNSFOLK, TOWNS), "semi-laminar")
    assert_sound(plan, plan.draw(b"edge"))


def test_the_order_of_the_input_does_not_matter():
    document = generators.ragged(Random(1), communities=5, regions=2, people=200, seats=6)
    federation = from_document(document)
    backwards = Federation(
        {node: below[::-1] for node, below in reversed(federation.children.items())},
        dict(zip(map(frozenset, federation.classes[::-1]), federation.sizes[::-1], strict=True)),
        dict.fromkeys(federation.nodes, 6),
    )
    assert make_plan(backwards).to_data() == make_plan(federation).to_data()


def test_progress_rises_to_one():
    reported = []
    make_plan(ragged(), progress=reported.append)
    assert len(reported) > 10
    assert reported == sorted(reported)
    assert reported[-1] == 1


def test_a_local_step_needs_its_node_and_children():
    plan = make_plan(tree())
    with pytest.raises(Refusal, match="no node called"):
        plan.seat("elsewhere", b"s", {})
    with pytest.raises(Refusal, match="assembly of b, which is missing"):
        plan.seat("ab", b"s", {"a": ()})
