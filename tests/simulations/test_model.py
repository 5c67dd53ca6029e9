import json
from dataclasses import replace

import pytest
from typer.testing import CliRunner

from selection.errors import Refusal
from simulations.cli import commands
from simulations.model import worlds
from simulations.model.agreement import decided
from simulations.model.layers import scenes
from simulations.model.promises import draws_that_move
from simulations.model.rules import Breach, Rule
from simulations.model.search import reachable, search
from simulations.model.state import Kind, Succession, World


@pytest.fixture
def no_layers(monkeypatch):
    for name in ("SMALL", "LARGE", "LEFT_OUT"):
        monkeypatch.setattr(scenes, name, ())


def states_of(world):
    return (state for state, _ in reachable(world))


@pytest.mark.slow
@pytest.mark.parametrize("world", worlds.SMALL, ids=lambda world: world.name)
def test_the_whole_rules_keep_every_promise(world):
    found = search(world)
    assert found.breach is None, "\n".join(found.trace)
    assert any(decided(world, state) for state in states_of(world))


@pytest.mark.parametrize(
    ("world", "breach"), worlds.LEFT_OUT, ids=[f"{world.without.name}: {world.name}" for world, _ in worlds.LEFT_OUT]
)
def test_a_rule_that_is_left_out_is_missed(world, breach):
    assert search(world, breach).breach is breach


def test_each_rule_is_left_out_of_a_world_that_holds_with_it():
    assert {world.without for world, _ in worlds.LEFT_OUT} == set(Rule)
    assert {breach for _, breach in worlds.LEFT_OUT} == set(Breach)
    assert {world.successions for world, _ in worlds.LEFT_OUT} <= {world.successions for world in worlds.SMALL}


def test_a_third_of_the_base_forking_is_too_many():
    world = World("a third", (Succession("S", Kind.NEXT, "abZ", ("abZ abZ",)),))
    assert any(len(decided(world, state)) == 2 for state in states_of(world))


@pytest.mark.slow
def test_searching_attempts_in_order_loses_no_outcome():
    # The graphs tell all three apart, so that no state stands in for a mirror image.
    world = World("any order", (Succession("S", Kind.NEXT, "abc", ("ab", "ac")),))

    def outcomes(one):
        return {state.summary()._replace(lowest_rank=1) for state in states_of(one)}

    assert outcomes(world) == outcomes(replace(world, in_order=True))


def test_a_steward_who_approves_another_federations_draw_can_be_moved_by_two():
    world = worlds.INVENTED
    movers = (
        draws_that_move(world, state, "a", state.communities[0], decided(world, state)) for state in states_of(world)
    )
    assert max(map(len, movers)) == 2


@pytest.mark.parametrize(
    ("whole", "left_out", "expected"),
    [
        (worlds.FORKED, Rule.CARRYING, [True, True]),
        (worlds.FORKED, Rule.RELEASE, [True, False]),
    ],
)
def test_the_command_fails_if_a_rule_is_not_missed(monkeypatch, no_layers, whole, left_out, expected):
    monkeypatch.setattr(worlds, "SMALL", (whole,))
    monkeypatch.setattr(worlds, "LARGE", ())
    monkeypatch.setattr(worlds, "LEFT_OUT", ((replace(whole, without=left_out), Breach.TWO_SUCCESSORS),))
    result = CliRunner().invoke(commands, ["model", "--json"])
    assert [verdict["expected"] for verdict in json.loads(result.stdout)] == expected
    assert isinstance(result.exception, Refusal) != all(expected)


def test_the_command_fails_with_a_trace_if_the_whole_rules_do(monkeypatch, no_layers):
    monkeypatch.setattr(worlds, "LARGE", ())
    monkeypatch.setattr(worlds, "LEFT_OUT", ())
    monkeypatch.setattr(World, "keeps", lambda _, rule: rule is not Rule.CARRYING)
    monkeypatch.setattr(worlds, "SMALL", (replace(worlds.FORKED),))  # a copy, so that nothing cached applies
    result = CliRunner().invoke(commands, ["model"])
    assert isinstance(result.exception, Refusal)
    assert "b joins attempt 2 at S" in result.stdout
    assert "are both decided" in result.stdout
