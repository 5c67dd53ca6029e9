"""`select` and `plan`, as a user runs them."""

import json
import os
import subprocess
import sys

import pytest
from typer.testing import CliRunner

from node.cli.offline import commands
from selection import Refusal

VALLEY = {
    "seats": 3,
    "communities": {"north": ["ann", "bo", "cy", "di", "ed"], "south": ["di", "ed", "flo", "gus"], "east": ["hal"]},
    "federations": {"valley": ["north", "south", "east"]},
}


def run(*arguments):
    return CliRunner().invoke(commands, list(map(str, arguments)), catch_exceptions=False).stdout


def lines(*arguments):
    return [json.loads(line) for line in run(*arguments, "--json").splitlines()]


@pytest.fixture
def valley(tmp_path):
    (tmp_path / "valley.json").write_text(json.dumps(VALLEY))
    return tmp_path / "valley.json"


def test_each_line_can_be_repeated_from_its_own_seed(valley):
    drawn = lines("select", valley, "--draws", 3)
    assert len({line["seed"] for line in [*drawn, *lines("select", valley)]}) == 4
    assert [lines("select", valley, "--seed", line["seed"])[0] for line in drawn] == drawn
    assert {node: len(names) for node, names in drawn[0]["assemblies"].items()} == {
        "east": 1,
        "north": 3,
        "south": 3,
        "valley": 3,
    }


def test_the_same_bytes_whatever_the_input_order_or_hash_seed(valley, tmp_path):
    backwards = VALLEY | {
        key: {name: items[::-1] for name, items in reversed(VALLEY[key].items())}
        for key in ("communities", "federations")
    }
    (tmp_path / "backwards.json").write_text(json.dumps(backwards))
    outputs = {
        subprocess.check_output(
            [sys.executable, "-m", "node", "select", path, "--seed", "s", "--draws", "20", "--json"],
            env=os.environ | {"PYTHONHASHSEED": hash_seed},
        )
        for path, hash_seed in [(valley, "1"), (tmp_path / "backwards.json", "2")]
    }
    assert len(outputs) == 1


def test_people_can_read_the_draw_and_the_plan(valley):
    assert {"Seed: s", "east (1 of 1)", "  hal"} <= set(run("select", valley, "--seed", "s").splitlines())
    planned = run("plan", valley)
    assert "The floor holds" in planned
    assert ["valley", "north", "5", "1.50", "1"] in [line.split() for line in planned.splitlines()]


def test_a_table_line_lists_classes_and_rows(valley):
    (line,) = lines("plan", valley, "--method", "table")
    assert line["classes"][2] == {"in": ["north", "south"], "size": 2}
    assert all(row["weight"] > 0 and row["seats"]["east"] == {"0": 1} for row in line["rows"])


def test_a_saved_plan_is_used_instead_of_the_solver(valley, tmp_path):
    saved = tmp_path / "plan.json"
    run("plan", valley, "--save", saved)
    assert run("select", valley, "--plan", saved, "--budget", 0, "--seed", "s") == run("select", valley, "--seed", "s")
    valley.write_text(json.dumps(VALLEY | {"seats": 2}))
    with pytest.raises(Refusal, match="made for other"):
        run("select", valley, "--plan", saved)


def test_a_saved_plan_cannot_dodge_the_options_or_the_check(valley, tmp_path):
    saved = tmp_path / "plan.json"
    run("plan", valley, "--save", saved, "--method", "ranked")
    with pytest.raises(Refusal, match="does not guarantee the floors"):
        run("select", valley, "--plan", saved, "--insist-on-floors")
    with pytest.raises(Refusal, match="not table"):
        run("select", valley, "--plan", saved, "--method", "table")
    run("plan", valley, "--save", saved)
    edited = json.loads(saved.read_text())
    edited["plan"]["tables"][0][0][0] //= 2
    saved.write_text(json.dumps(edited))
    with pytest.raises(Refusal, match="breaks equal chance"):
        run("select", valley, "--plan", saved)


def test_saving_never_overwrites_another_kind_of_file(valley):
    with pytest.raises(Refusal, match="left alone"):
        run("plan", valley, "--save", valley)
    assert json.loads(valley.read_text()) == VALLEY


def test_an_empty_seed_is_refused(valley):
    with pytest.raises(Refusal, match="seed is empty"):
        run("select", valley, "--seed", "")


def test_many_files_get_a_line_each_even_when_one_fails(valley, tmp_path):
    result = CliRunner().invoke(commands, ["plan", str(valley), str(tmp_path / "missing.json"), str(valley)])
    first, second, third = result.stdout.splitlines()
    assert first == third == f"{valley}: table, all four guarantees"
    assert "no plan" in second
    assert "1 of 3 files" in str(result.exception)
