from protocol.terms.outcome import FullOutcome
from simulations.years.plot import plot_seats
from simulations.years.stages import RealStage, VirtualStage
from simulations.years.story import Story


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
    chronicle = await Story(VirtualStage("a"), "a", change_every=2).play(12)
    assert_eventful_and_sound(chronicle, 12)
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
