"""Finding tables, and refusing unfair or malformed ones."""

import json
import subprocess
import sys
from itertools import chain

import msgpack
import pytest
from hypothesis import given
from hypothesis import strategies as st

from selection import Plan, Refusal, make_plan
from selection.table import check
from selection.table.columns import generate_columns
from selection.table.layout import Layout
from selection.table.model import full_model, narrow_model, wide_model
from selection.table.peel import Peeler
from selection.table.solver import Deadline
from tests.selection.support import assert_fair_table, build, federations, quick, ragged, trap, triangle

PAIR = build(2, {"a": 2, "a b": 2, "b": 2}, {"top": "a b"})


def table_plan(federation, rows):
    return Plan.from_data(federation, {"version": 1, "method": "table", "tables": [rows]})


@pytest.mark.slow
@quick
@given(federations())
def test_tables_give_all_four_guarantees(federation):
    assert_fair_table(make_plan(federation, "table"))


def test_a_table_large_enough_for_flips_and_rebuilt_faces():
    assert_fair_table(make_plan(ragged(communities=10, people=1200), "table"))


def test_one_person_among_a_hundred_million_has_an_equal_chance():
    plan = make_plan(build(5, {"a": 6 * 10**7, "b": 4 * 10**7 - 1, "a b": 1}, {"top": "a b"}), "table")
    rows = list(plan.rows())
    chance = sum(weight * seats["top"].get(1, 0) for weight, seats in rows) / sum(weight for weight, _ in rows)
    assert chance == pytest.approx(5e-8, rel=1e-6, abs=0)


@pytest.mark.parametrize("model", [narrow_model, wide_model, full_model])
def test_column_generation_alone_finds_a_table(model):
    federation = triangle()
    layout = Layout(federation, federation.nodes)
    rows, complete = generate_columns(model(layout), [], len(layout.cells), Deadline(600), lambda: None)
    assert complete
    assert_fair_table(table_plan(federation, rows))


def test_column_generation_finishes_what_peeling_leaves(monkeypatch):
    peel = Peeler.peel

    def stop_short(peeler, attempt):
        peel(peeler, attempt)
        del peeler.rows[len(peeler.rows) // 2 :]
        return False

    monkeypatch.setattr(Peeler, "peel", stop_short)
    assert_fair_table(make_plan(triangle(), "table"))


def test_peeling_can_go_back_and_finish_another_way():
    federation = ragged()
    layout = Layout(federation, federation.nodes)
    peeler = Peeler(layout, narrow_model(layout), Deadline(600), lambda fraction: None)
    assert peeler.peel(1)
    first = list(peeler.rows)
    peeler.go_back(1)
    assert 0 < len(peeler.rows) < len(first)
    assert peeler.peel(2)
    assert peeler.rows != first
    assert_fair_table(table_plan(federation, peeler.rows))


def test_a_plan_survives_json_and_msgpack():
    plan = make_plan(trap())
    for data in (
        json.loads(json.dumps(plan.to_data())),
        msgpack.unpackb(msgpack.packb(plan.to_data()), use_list=False),
    ):
        again = Plan.from_data(plan.federation, data)
        assert (again.draw(b"s"), again.guarantees, again.explanation) == (
            plan.draw(b"s"),
            plan.guarantees,
            plan.explanation,
        )


def test_checking_and_drawing_import_no_solver():
    script = f"""
import sys
from selection import Federation, Plan
classes = {{frozenset("a"): 2, frozenset("ab"): 2, frozenset("b"): 2}}
federation = Federation({{"a": [], "b": [], "top": ["a", "b"]}}, classes, dict.fromkeys(["a", "b", "top"], 2))
Plan.from_data(federation, {make_plan(PAIR).to_data()}).draw(b"s")
assert not {{"highspy", "numpy"}} & sys.modules.keys()
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def row(weight, *nodes):
    """From each node's seats for its classes. In PAIR those are (a, ab) in a, (ab, b) in b, and all three in top."""
    return [weight, *chain.from_iterable(enumerate(chain(*nodes)))]


FAIR = [row(2, (1, 1), (1, 1), (1, 0, 1)), row(2, (1, 1), (1, 1), (1, 1, 0)), row(2, (1, 1), (1, 1), (0, 1, 1))]


def test_a_fair_table_written_by_hand_is_accepted():
    assert_fair_table(table_plan(PAIR, FAIR))


@pytest.mark.parametrize(
    ("rows", "fault"),
    [
        (FAIR[:2], "equal chance in top"),
        ([[10**6 + 4, *FAIR[0][1:]], *([10**6, *other[1:]] for other in FAIR[1:])], "equal chance in top"),
        ([*FAIR, row(1, (1, 1), (1, 1), (1, 1, 1))], "wrong number of seats"),
        ([*FAIR, row(1, (0, 2), (1, 1), (1, 0, 1))], "inheritance in top"),
        ([*FAIR, [1, 3, 0, 2, 2]], "inheritance in top"),
        ([*FAIR, row(1, (2, 0), (1, 1), (2, 0, 0))], "b under its floor"),
        ([*FAIR, [1, 2, 0, 3, 2, 4, 1, 6, 0]], "b under its floor"),
        ([*FAIR, row(1, (3, -1), (1, 1), (1, 0, 1))], "impossible number"),
        ([*FAIR, [0]], "weight"),
        ([*FAIR, [-1]], "weight"),
        ([*FAIR, [2**53]], "weight"),
        ([*FAIR, [1, 7, 0]], "does not have"),
        ([*FAIR, [1, -1, 0]], "does not have"),
        ([*FAIR, [1, 0]], "not a weight followed"),
        ([*FAIR, [1.0]], "whole number"),
        ([*FAIR, [True]], "whole number"),
        ([[1]], "wrong number of seats"),
    ],
)
def test_unfair_tables_are_refused(rows, fault):
    with pytest.raises(Refusal, match=fault):
        table_plan(PAIR, rows)


def test_equal_chances_do_not_excuse_an_unfair_share():
    # Both children have the same two people and are each owed half a seat, but the top never agrees with b.
    federation = build(1, {"a b": 1, "a b elsewhere": 1}, {"top": "a b"})
    rows = [row(1, (1, 0), (0, 1), (1,), (1, 0)), row(1, (0, 1), (1, 0), (1,), (0, 1))]
    with pytest.raises(Refusal, match="b less than its fair share"):
        table_plan(federation, rows)


def test_checking_has_a_limit(monkeypatch):
    monkeypatch.setattr(check, "MAX_STEPS", 1000)
    with pytest.raises(Refusal, match="steps to check"):
        table_plan(PAIR, FAIR * 100)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ({"version": 2, "anything": 1}, "newer version"),
        ({"version": True, "method": "ranked", "tables": []}, "damaged"),
        ({"version": 1, "method": "ranked", "tables": [], "floors": "exact"}, "damaged"),
        ({"version": 1, "method": "auto", "tables": []}, "different federation"),
        ({"version": 1, "method": "table", "tables": [[]]}, "No lottery table"),
        ({"version": 1, "method": "laminar", "tables": []}, "would be unfair"),
    ],
)
def test_malformed_plans_are_refused(data, cause):
    with pytest.raises(Refusal, match=cause):
        Plan.from_data(PAIR, data)


anything = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=3) | st.binary(max_size=3),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner, max_size=2),
    max_leaves=6,
)


@quick
@given(anything, st.sampled_from(["plan", "version", "method", "tables", "row", "number"]))
def test_junk_anywhere_raises_only_refusal(junk, place):
    rows = [*FAIR, junk] if place == "row" else [[junk, *FAIR[0][1:]], *FAIR[1:]] if place == "number" else FAIR
    data = {"version": 1, "method": "table", "tables": [rows]}
    try:
        plan = Plan.from_data(PAIR, junk if place == "plan" else data | {place: junk} if place in data else data)
    except Refusal:
        return
    assert_fair_table(plan)
