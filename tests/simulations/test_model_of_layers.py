import json
from dataclasses import replace

import pytest
from typer.testing import CliRunner

from selection.errors import Refusal
from simulations.cli import commands
from simulations.model import worlds
from simulations.model.layers import scenes
from simulations.model.layers.rules import Breach, Rule


def states_of(scene):
    return (state for state, _ in scene.reachable())


@pytest.mark.parametrize("scene", scenes.SMALL, ids=lambda scene: scene.name)
def test_the_whole_rules_keep_every_promise(scene):
    found = scene.search()
    assert found.breach is None, "\n".join(found.trace)


@pytest.mark.parametrize(
    ("scene", "breach"), scenes.LEFT_OUT, ids=[f"{scene.without.name}: {scene.name}" for scene, _ in scenes.LEFT_OUT]
)
def test_a_rule_that_is_left_out_is_missed(scene, breach):
    assert scene.search(breach).breach is breach


def test_each_rule_is_left_out_of_a_scene_that_holds_with_it():
    assert {scene.without for scene, _ in scenes.LEFT_OUT} == set(Rule)
    assert {breach for _, breach in scenes.LEFT_OUT} == set(Breach)
    assert {replace(scene, without=None) for scene, _ in scenes.LEFT_OUT} <= {*scenes.SMALL, *scenes.LARGE}


@pytest.mark.parametrize(("scene", "numbers"), [(scenes.IN_STEP, {1}), (scenes.BEHIND, {0}), (scenes.HASTY, {1, 2})])
def test_the_draw_that_goes_unnamed_is_the_one_whose_term_covers_the_due_date(scene, numbers):
    # With shorter terms that depends on when the first began, which is fixed before its seed is seen.
    unnamed = {draw.number for state in states_of(scene) for draw in state.usable}
    assert unnamed == numbers


def test_a_federation_that_tells_all_leaves_no_warning_below():
    told_all = [
        state for state in states_of(scenes.TRUTHFUL) if state.holds_home and state.shown == len(state.log) == 2
    ]
    assert told_all
    assert not any(map(scenes.TRUTHFUL.is_noticed_below, told_all))


def test_a_false_update_can_be_hidden_until_the_next_offer():
    assert any(
        [told.is_true for told in state.log] == [True, False]
        and state.holds_home
        and not scenes.LIAR.is_noticed_below(state)
        for state in states_of(scenes.LIAR)
    )


def test_a_lone_community_in_league_with_its_head_can_throw_twice():
    assert replace(scenes.THROWER, head="in league").search().breach is Breach.SECOND_THROW


def test_all_others_draw_beside_a_silent_region():
    assert any(state.silent == "R" and state.drawn == set("Hxyabc") for state in states_of(scenes.REGIONS))


@pytest.mark.parametrize(("left_out", "expected"), [(Rule.LENDER, [True, True]), (Rule.WAIT, [True, False])])
def test_the_command_searches_layers_and_fails_if_a_rule_is_not_missed(monkeypatch, left_out, expected):
    for name in ("SMALL", "LARGE", "LEFT_OUT"):
        monkeypatch.setattr(worlds, name, ())
    monkeypatch.setattr(scenes, "SMALL", (scenes.THROWER,))
    monkeypatch.setattr(scenes, "LARGE", ())
    monkeypatch.setattr(scenes, "LEFT_OUT", ((replace(scenes.THROWER, without=left_out), Breach.SECOND_THROW),))
    result = CliRunner().invoke(commands, ["model", "--json"])
    verdicts = json.loads(result.stdout)
    assert [verdict["expected"] for verdict in verdicts] == expected
    assert list(verdicts[1]) == ["world", "without", "states", "seconds", "breach", "trace", "expected"]
    assert isinstance(result.exception, Refusal) != all(expected)
