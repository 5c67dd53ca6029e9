"""The experiment, the fairness report and the generators."""

import csv
import json
from random import Random

import pytest
from typer.testing import CliRunner

from selection import Guarantees, Refusal, make_plan
from simulations.cli.research import commands
from simulations.research import generators
from simulations.research.fairness import fairness_report
from tests.selection.support import build, from_document, people_under, ragged, topics, trap, tree, triangle


def run(*arguments):
    return CliRunner().invoke(commands, list(map(str, arguments)), catch_exceptions=False).stdout


def faults(federation, draw, count, promised=None):
    draws = (draw(number.to_bytes(4)) for number in range(count))
    return fairness_report(federation, promised or Guarantees(), draws, count).faults


@pytest.mark.parametrize(
    ("method", "federation", "count"),
    [
        ("laminar", tree(), 1500),
        ("priority", trap(), 1500),
        ("priority", tree(), 500),
        ("ranked", ragged(), 500),
        ("table", triangle(), 1500),
        ("semi-laminar", topics(), 200),
    ],
)
def test_every_method_passes_the_report(method, federation, count):
    plan = make_plan(federation, method)
    assert faults(federation, plan.draw, count, plan.guarantees) == []


def test_allotting_seats_and_then_filling_them_fails():
    federation = build(3, {"a": 20, "b": 20, "a b": 20}, {"top": "a b"})

    def allot_then_fill(seed):
        random = Random(seed)
        drawn = {club: random.sample(sorted(people_under(federation, club)), 3) for club in "ab"}
        first, second = random.sample("ab", 2)
        top = drawn[first][:2]
        return drawn | {"top": [*top, next(person for person in drawn[second] if person not in top)]}

    assert faults(federation, allot_then_fill, 1000) == ["top: unequal chances"]


def test_a_favourite_within_a_class_fails():
    federation = build(1, {"a": 10})
    plan = make_plan(federation)
    assert faults(federation, lambda seed: plan.draw(seed if seed[-1] % 5 else b""), 1000) == ["a: unequal chances"]


def test_a_broken_floor_or_inheritance_fails():
    plan = make_plan(tree(), "ranked")
    assert "b in ab: under its floor" in faults(plan.federation, plan.draw, 100)
    unrelated = faults(plan.federation, lambda seed: plan.draw(seed) | {"top": plan.draw(seed + b"!")["top"]}, 200)
    assert {"top: inheritance broken", "ab in top: under its fair share"} <= set(unrelated)


@pytest.mark.slow
def test_the_fairness_command_prints_and_plots(tmp_path):
    path, plot = tmp_path / "clubs.json", tmp_path / "clubs.png"
    path.write_text(json.dumps(generators.ragged(Random(0), communities=4, regions=2, people=80, seats=4)))
    assert "agree with that promise" in run("fairness", path, "--draws", 100, "--seed", "s", "--plot", plot)
    assert plot.read_bytes().startswith(b"\x89PNG")
    report = json.loads(run("fairness", path, "--draws", 10, "--seed", "s", "--json"))
    assert (report["draws"], report["faults"], report["nodes"][-1]["expected"]) == (10, [], 4 / 80)
    with pytest.raises(Refusal, match="End the name with"):
        run("fairness", path, "--plot", tmp_path / "clubs.docx")
    with pytest.raises(Refusal, match="no folder"):
        run("fairness", path, "--plot", tmp_path / "missing" / "clubs.png")


def test_the_experiment_covers_every_setting(tmp_path):
    outcome = json.loads(run("experiment", "--each", 1, "--out", tmp_path, "--json"))
    assert outcome["solved"] == outcome["instances"] == 64
    trials = list(csv.DictReader((tmp_path / "results.csv").read_text().splitlines()))
    assert len({(trial["classes"], trial["federations"], trial["seats"]) for trial in trials}) == 64
    assert {path.name for path in tmp_path.glob("*.png")} == {"by-classes.png", "by-federations.png", "by-seats.png"}


def test_the_stand_ins_have_the_sizes_they_claim():
    parliament, country = from_document(generators.parliament(Random(0))), generators.country(Random(0))
    assert len(parliament.nodes) == 210
    assert parliament.sizes.count(1) > 0.8 * sum(parliament.sizes)
    assert len(country["communities"]) + len(country["federations"]) == 35_089
    assert sum(group["size"] for group in country["groups"]) == pytest.approx(69e6, rel=0.001)
