import pytest

from protocol.terms.outcome import FullOutcome
from simulations.bench.declines import CASES, relative_chances, seats_by_class
from simulations.years.stages import RealStage, VirtualStage
from simulations.years.story import Story

pytestmark = pytest.mark.slow


def assert_eventful_and_sound(chronicle, terms):
    assert chronicle.violations == []
    assert chronicle.counts["records verified"] == terms
    events = (
        "declines",
        "seated people left",
        "people joined",
        "communities joined",
        "communities left",
        "mid-term draws",
    )
    assert all(chronicle.counts[event] for event in events), chronicle.counts


async def test_twelve_virtual_terms(tmp_path):
    from simulations.years.plot import plot_seats  # At the top, it would cost every worker a second.

    chronicle = await Story(VirtualStage("a"), "a", change_every=2).play(12)
    assert_eventful_and_sound(chronicle, 12)
    assert chronicle.counts["lapses"] and chronicle.counts["partial declines"], chronicle.counts
    plot_seats(chronicle.shares, tmp_path / "seats.png")
    assert (tmp_path / "seats.png").read_bytes().startswith(b"\x89PNG")


async def test_four_terms_on_real_nodes(tmp_path):
    stage = RealStage(tmp_path)
    async with stage.cluster:
        assert_eventful_and_sound(await Story(stage, "a", change_every=1).play(4), 4)


async def test_a_parent_that_ignores_vacancies_is_caught(monkeypatch):
    refilled = FullOutcome._refilled

    def leaves_only(draw, vacancies):
        parents = {key: seated for key, seated in draw.drawn.items() if draw.graph.children[key]}
        return refilled(draw, vacancies) | parents

    monkeypatch.setattr(FullOutcome, "_refilled", leaves_only)
    chronicle = await Story(VirtualStage("a"), "a").play(3)
    assert any("sits in none of its children" in violation for violation in chronicle.violations)


@pytest.mark.parametrize(("case", "is_equal"), [(CASES[0], True), (CASES[3], False), (CASES[4], True)])
def test_declines_keep_chances_equal_until_a_town_has_nobody_left_to_send(case, is_equal):
    chances = relative_chances(case, [seats_by_class(case, number) for number in range(60)])
    assert all(abs(chance - 1) < 4 * error for chance, error in chances) == is_equal
