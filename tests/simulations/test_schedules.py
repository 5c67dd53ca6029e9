import pytest

from protocol.terms.outcomes import Draws
from simulations.virtual.schedule import play
from simulations.virtual.tactics import PLOTS


def outcomes(plot, count):
    return (play(list(PLOTS).index(plot) + len(PLOTS) * number) for number in range(count))


@pytest.mark.parametrize("plot", PLOTS)
def test_honest_nodes_finish_with_one_result_or_name_a_cheat(plot):
    played = list(outcomes(plot, 20))
    assert [(one.seed, one.violations) for one in played if one.violations] == []
    assert any(one.finished != PLOTS[plot].may_stop for one in played)


@pytest.mark.parametrize("seed", [1340, 8269], ids=["first announcement lost", "a cheat and a sleeper both spoil"])
def test_schedules_that_once_failed(seed):
    assert play(seed).violations == []


def test_a_schedule_replays_from_its_seed():
    for seed in (1, 13, 14):
        assert play(seed) == play(seed)
        assert play(seed).trace != play(seed + len(PLOTS)).trace


def is_caught(plot, violation):
    return any(violation in found for one in outcomes(plot, 60) for found in one.violations)


def test_without_the_proof_of_closure_a_cheat_gets_a_second_throw(monkeypatch):
    monkeypatch.setattr("protocol.rounds.rules.unaccounted", lambda ledger, earlier, closing: set())
    assert is_caught("retry-after-look", "thrown twice")


def test_without_the_check_of_the_plan_an_unfair_table_goes_through(monkeypatch):
    monkeypatch.setattr(Draws, "objection", lambda draws, frozen: None)
    assert is_caught("unfair-table", "went along with an unfair table")
