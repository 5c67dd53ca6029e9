"""When a term is due, and what needs a steward's word."""

from dataclasses import replace

import pytest

from protocol.conduct.proposing import Wish
from protocol.graph.graph import DEFAULT_TERM_SECONDS
from protocol.ledger.records import Freeze
from selection import Refusal
from simulations.virtual.cheat import Cheat
from tests.protocol.worlds import (
    DAY,
    all_agree,
    approve,
    asked,
    cautions_of,
    convene,
    draw,
    people,
    silent_at,
    sitting,
    valley,
)


def test_a_drawn_term_is_redrawn_only_with_approval():
    world = valley()
    first = draw(world).line()
    with pytest.raises(Refusal, match="already drawn"):
        convene(world)
    assert draw(world, early=True, wait=5).line() == first
    world["c0"].node.approve()
    world.run(60)
    assert sitting(world).line() == first
    world["c1"].node.approve()
    world.run(15)
    assert sitting(world).term == 2 and all_agree(world)
    assert "drawn early, with the approval of c0 and c1" in cautions_of(world)
    assert sitting(world, term=1).line() == first


def test_a_convenor_cannot_pass_off_an_early_round_as_due():
    world = valley()
    draw(world)
    world["f"].clock_error = 2 * DEFAULT_TERM_SECONDS
    world.run(3)
    world["f"].node.convenor.convene(Wish())
    world.run(200)
    assert sitting(world).term == 1
    assert len(world["c0"].node.requests()) == 1


@pytest.mark.slow
@pytest.mark.parametrize("convenes", [True, False])
def test_terms_follow_by_themselves_if_the_charter_says_so(convenes):
    world = valley(term_seconds=1000, convenes=convenes)
    draw(world)
    world.run(900)
    assert sitting(world).term == 1
    world.run(1200)
    assert sitting(world).term == (3 if convenes else 1) and all_agree(world)


def test_a_community_that_asks_first_waits_for_its_steward_even_when_due():
    world = valley(1)
    world.federate(world["f"], world.add("careful", people(50, 60), seats=4, asks_first=True))
    world.run(3)
    assert draw(world, wait=1) is None
    world["careful"].node.approve()
    world.run(5)
    assert all_agree(world)


def test_a_shorter_term_needs_each_stewards_word_once():
    world = valley()
    world["f"].node.amend(replace(world["f"].node.charter, term_seconds=100))
    assert draw(world) is None
    assert set(asked(world).values()) == {"Its term would last 100 seconds, and this community agreed to 365 days."}
    approve(world, "c0", "c1", "c2")
    world.run(100)
    assert draw(world).term == 2 and "under 28 days after" in cautions_of(world)


def test_one_community_cannot_shorten_the_term_or_hold_the_round_up_by_trying():
    world = valley()
    world["c0"].node.amend(replace(world["c0"].node.charter, term_seconds=1))
    world.run(3)
    assert draw(world).main.draw.term_seconds == DEFAULT_TERM_SECONDS


def test_an_early_request_also_tells_of_a_shorter_term():
    world = valley()
    draw(world)
    world["f"].node.amend(replace(world["f"].node.charter, term_seconds=1))
    draw(world, early=True)
    assert "sooner" in asked(world)["c0"] and "would last 1 second" in asked(world)["c0"]


def test_approvals_cannot_be_saved_up():
    world = valley(kinds={"f": Cheat})
    draw(world)
    world["f"].tactic = silent_at(Freeze)
    draw(world, early=True)
    approve(world, "c0", "c1", "c2")
    world.skip(100 * DAY)
    world["f"].tactic = silent_at()
    world.run(10)
    assert sitting(world).term == 1 and len(asked(world)) == 3


@pytest.mark.parametrize("days", [30, 400])
def test_a_convenor_and_one_friend_cannot_backdate_a_term(days):
    world = valley(4, kinds={"f": Cheat, "c0": Cheat})
    world["c0"].clock_error = world["f"].clock_error = -days * DAY
    world["c3"].is_up, started = False, world.now
    world.run(3)
    world["f"].node.convenor.convene(Wish(wait=0))
    world.run(10)
    assert 0 <= sitting(world).main.draw.began - started < 10
    assert f"The clock of c0 and f was up to {days} days" in cautions_of(world, "c1")
