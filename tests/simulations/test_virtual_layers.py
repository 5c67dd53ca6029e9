from dataclasses import replace
from types import SimpleNamespace

import pytest

from protocol.terms import circle, plan_checks
from selection import Federation, make_plan
from simulations.bench.tree import children_in, play_tree
from simulations.research.fairness import fairness_report
from simulations.simulate.staging import Script
from simulations.simulate.virtual_draws import draw_once
from simulations.virtual.department import Branch, Widths

pytestmark = pytest.mark.slow

CHILDREN = {"hamlet": [], "city": [], "isle": [], "north": ["hamlet", "city"], "land": ["north", "isle"]}
SIZES = {"hamlet": 2, "city": 152, "isle": 6}
SEATS = {"hamlet": 2, "city": 6, "isle": 6, "north": 5, "land": 4}
LAND = Federation(CHILDREN, {frozenset([name]): size for name, size in SIZES.items()}, SEATS)


def faults_in(count):
    script = Script(LAND, {"north", "land"})
    draws = [draw_once(script, "auto", str(seed)).assemblies for seed in range(count)]
    assert len({draw["land"] for draw in draws}) > count // 2
    return fairness_report(LAND, make_plan(LAND, "laminar").guarantees, draws, count).faults


def test_layers_are_fair_and_heads_that_weigh_children_by_their_seats_are_found_out(monkeypatch):
    assert faults_in(20) == []

    def by_seats(graph, head, offers):
        summaries = {key: one.body.summary for key, one in offers.items()}
        shrunk = {key: replace(one, population=len(one.members)) for key, one in summaries.items()}
        bodies = {key: SimpleNamespace(body=SimpleNamespace(summary=one)) for key, one in shrunk.items()}
        return circle.federation_of(graph, head, bodies)

    monkeypatch.setattr(plan_checks, "federation_of", by_seats)
    assert {"land: unequal chances", "north in land: under its floor"} <= set(faults_in(20))


def test_what_a_node_needs_depends_on_its_own_circles_and_not_on_the_rest(tmp_path):
    whole = children_in(3, each=2)
    pruned = {name: below for name, below in whole.items() if not name.startswith("world.1.1.")} | {"world.1.1": []}
    large, small = (play_tree(tmp_path / str(len(one)), one) for one in (whole, pruned))
    for name in ("world.0.0", "world.0.0.0"):
        assert large[name].held_bytes == small[name].held_bytes
        assert large[name].cost.operations == small[name].cost.operations > 0
    assert large["world.0.0"].cost.bytes > 2 * large["world.0.0.0"].held_bytes
    assert 0 < large["world.0.0.0"].proof_bytes == small["world.0.0.0"].proof_bytes


def test_the_wave_crosses_a_department_wider_than_its_keyholders_on_daily_visits():
    branch = Branch(Widths(2, 2, 36), seed=0, measured=1)
    seated, heard = branch.play_term()
    assert 2 < seated < heard < 8
    held = sum(len(one.raw) for one in branch.measured[0].stored)
    assert held * 0.9 < sum(visit.bytes for visit in branch.visits) <= branch.serving.bytes < held * 2
