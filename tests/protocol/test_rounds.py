from dataclasses import replace

import pytest

from protocol.conduct.proposing import Wish
from protocol.graph.graph import DEFAULT_TERM_SECONDS
from protocol.ledger import limits
from protocol.ledger.records import Freeze, Join, Lock, Ready, Reveal, Unlink
from selection import Refusal
from simulations.virtual.cheat import Cheat
from simulations.virtual.world import World
from tests.protocol.worlds import (
    DAY,
    YEAR,
    all_agree,
    approve,
    asked,
    cautions_of,
    convene,
    days_pass,
    draw,
    kinds_signed,
    people,
    silent_at,
    sitting,
    step_of,
    towns,
    valley,
)


def test_a_round_takes_every_step_and_counts_shared_people_once():
    world = valley()
    drawn = draw(world)
    assert all_agree(world)
    assert drawn.main.population(world["f"].key) == 32
    assert {"join", "ready", "lock", "reveal", "seat"} <= {kind for c in world.peers[:3] for kind in kinds_signed(c)}
    assert drawn.main.confirmed_by() == {peer.key for peer in world.peers}


@pytest.mark.parametrize("method", ["ranked", "priority", "table", "laminar"])
def test_each_method_runs_as_local_steps(method):
    world = valley(overlap=0 if method in ("laminar", "priority") else 2)
    drawn = draw(world, method=method)
    assert drawn.line()["method"] == method
    assert all_agree(world) and not drawn.faults()
    assert len(drawn.main.confirmed_by()) == 4


def test_a_lone_community_draws_by_itself_and_the_record_says_what_that_is_worth():
    world = World()
    alone = world.add("f", people(0, 20), seats=5)
    assert len(draw(world).assemblies()[alone.key]) == 5
    assert "rests on the honesty of its steward" in cautions_of(world)


def test_small_and_empty_communities_sit_whole():
    world = World()
    children = [world.add("town", people(0, 30), seats=5), world.add("hamlet", people(30, 32)), world.add("void", [])]
    world.federate(world.add("f", seats=5), *children)
    assert {name: len(seated) for name, seated in draw(world).line()["assemblies"].items()} == {
        "town": 5, "hamlet": 2, "void": 0, "f": 5,
    }  # fmt: skip


def test_the_seed_is_the_same_whether_or_not_a_minority_reveals():
    world = valley(5, kinds={"c0": Cheat, "c3": Cheat})
    for name in ("c0", "c3"):
        world[name].tactic = silent_at(Reveal)
    drawn = draw(world).main.draw
    shares = {peer.key: drawn.pot.share(peer.key, drawn.pot.open(peer.identity)) for peer in world.peers[:5]}
    majorities = [dict(list(shares.items())[start : start + 3]) for start in range(3)]
    assert len(drawn.reveals) == 3 and all_agree(world)
    assert len({drawn.pot.secret(some) for some in majorities}) == 1


def test_an_absent_community_is_seated_from_its_last_roster_and_catches_up():
    world = valley()
    world["c2"].members.add("late@example.org")
    world.run(6)
    world.crash(world["c2"])
    convene(world, wait=20)
    world.run(15)
    assert step_of(world, "f").awaited == ("c2",)
    world.run(20)
    assert sitting(world).main.population(world["c2"].key) == 13
    assert sitting(world).main.population(world["f"].key) == 33
    assert cautions_of(world) == "Absent or not approving, and drawn from their last signed roster: c2 (of 2027-01-15)."
    world.restart(world["c2"])
    world.run(5)
    assert all_agree(world)


def test_under_two_thirds_the_round_waits():
    world = valley(4)
    world.crash(world["c2"])
    world.crash(world["c3"])
    assert draw(world, wait=100) is None
    assert (step_of(world, "c0").awaited, step_of(world, "c0").needed) == (("c2", "c3"), 1)
    world.restart(world["c3"])
    world.run(110)
    assert all_agree(world)


def test_a_community_can_opt_out_of_matching():
    world = valley(2)
    world.federate(world["f"], world.add("private", people(0, 10), seats=4, matches=False))
    world.run(3)
    assert draw(world).main.population(world["f"].key) == 22 + 10
    assert "Not matched against the other rosters: private" in cautions_of(world)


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


@pytest.mark.slow
def test_at_most_32_hold_the_dice_and_the_last_seed_says_which():
    world = valley(34, overlap=0)
    first = draw(world).main.draw
    assert (len(first.joins), len(first.keyholders), len(first.dealings)) == (34, limits.KEYHOLDERS, 17)
    assert len(first.backers) >= 23 and all_agree(world)
    world.skip(YEAR)
    assert convene(world).keyholders != first.keyholders


def test_insisting_on_floors_stops_a_method_without_them():
    world = valley(insists_on_floors=True)
    assert draw(world, method="ranked") is None
    stand = step_of(world, "c0")
    assert stand.phase == "stopped" and "floor" in str(stand.advice)
    assert draw(world).main.plan.guarantees.floors == "exact"


def test_two_joins_at_once_cannot_make_a_cycle():
    world = World()
    one, other = world.add("one"), world.add("other")
    admits = [one.node.edges.admit(other.key), other.node.edges.admit(one.key)]
    one.learn_from(other)
    other.learn_from(one)
    other.node.edges.accept(admits[0])
    one.node.edges.accept(admits[1])
    world.link(one, other)
    world.run(8)
    assert len(one.node.graph.edges) == 1 and one.node.graph.record_ids == other.node.graph.record_ids
    assert any(isinstance(record.body, Unlink) for record in one.archive.logs.journal)


def test_a_proposal_follows_a_change_in_the_graph():
    world = valley(2)
    world.crash(world["c1"])
    convene(world)
    world.federate(world["f"], world.add("c2", people(70, 80), seats=4))
    world.restart(world["c1"])
    world.run(10)
    assert len(sitting(world).main.draw.joins) == 3 and all_agree(world)


@pytest.mark.parametrize(
    ("kinds", "phase", "needed"), [((Ready, Lock), "ready", 1), ((Lock,), "lock", 1), ((Reveal,), "reveal", 1)]
)
def test_each_step_says_how_many_more_it_needs_and_whom_to_nudge(kinds, phase, needed):
    world = valley(4, kinds={"c0": Cheat, "c1": Cheat})
    for name in ("c0", "c1"):
        world[name].tactic = silent_at(*kinds)
    assert draw(world) is None
    step = step_of(world, "c3")
    assert (step.phase, step.needed, step.awaited) == (phase, needed, ("c0", "c1"))
    days_pass(world, 3)
    world["c0"].tactic = silent_at()
    world.run(5)
    assert len(sitting(world).main.draw.attempt.succession.attempts) == 1


def test_a_round_can_be_called_off_until_its_freeze():
    world = valley(4, kinds={"c0": Cheat, "c1": Cheat})
    for name in ("c0", "c1"):
        world[name].tactic = silent_at(Join)
    draw(world)
    world["f"].node.convenor.cancel()
    world.run(3)
    assert step_of(world, "c3").phase == "stopped"
    for name in ("c0", "c1"):
        world[name].tactic = silent_at(Ready, Lock)
    assert draw(world) is None
    with pytest.raises(Refusal, match=r"frozen.*has to finish.*--fresh"):
        world["f"].node.convenor.cancel()


def test_the_convenor_is_not_needed_after_its_freeze():
    world = valley(4)
    for one, other in zip(world.peers, world.peers[1:4], strict=False):
        world.link(one, other)
    convene(world)
    world.watch = lambda: setattr(
        world["f"],
        "is_up",
        not any(map(world["c0"].node.history.outcomes.can_check, world["c0"].archive.rounds.draws.values())),
    )
    world.run(20)
    assert not world["f"].is_up and all_agree(world)


def test_a_convenor_that_is_itself_a_visitor_does_not_wait_for_ever():
    world = valley()
    world["c2"].is_up = False
    convene(world, wait=3600)
    world.run(10)
    world.crash(world["f"])
    world.skip(DAY)
    world.restart(world["f"])
    world.run(30)
    assert all_agree(world)


def test_communities_carry_a_locked_draw_when_its_convenor_is_gone_and_the_graph_has_changed():
    world = valley(4, kinds={"c0": Cheat})
    cheat, lure = world["c0"], world.add("x", seats=4)
    world.federate(lure, cheat)
    lure.is_up = False
    world.run(3)
    draw(world)
    world.skip(YEAR)
    cheat.tactic = lambda cheat, body: None
    succession = convene(world, wait=0)
    world.watch = lambda: setattr(world["c3"], "is_up", not succession.freezes)
    world.run(8)
    world.watch, world["f"].is_up, (frozen,) = lambda: None, False, succession.freezes
    for name in ("c1", "c2", "c3"):
        world.link(cheat, world[name])
    # A higher attempt that will never be frozen lures two away, and only then is the first one locked.
    lure.learn_from(cheat)
    lure.node.now = world.now
    lure.node.write(replace(frozen.attempt.proposal, after=frozen.attempt.id, opening=()))
    cheat.learn_from(lure)
    world.run(80)
    ready = cheat.sign(Ready(frozen.id))
    cheat.sign(Lock(frozen.id, (ready.id, *(one.id for one in frozen.readies))))
    cheat.sign(replace(cheat.node.charter, name="renamed"))
    world["c3"].is_up = True
    days_pass(world, 10)
    assert world["c1"].sits_on.id == frozen.id and not world["c1"].sits_on.attempt.freezes[0].reveals
    assert "Its draw was carried" not in cautions_of(world, "c1") and "by c" in cautions_of(world, "c1")


def test_a_federation_that_grows_during_its_first_round_asks_nobody():
    world = valley(2)
    for peer in world.peers[:2]:
        peer.is_up = False
    convene(world, wait=2)
    for town in towns(world, "d", 8):
        world.federate(world["f"], town)
        town.is_up = False
        world.skip(3600)
        world.run(6)
    for peer in world.peers:
        peer.is_up = True
    days_pass(world, 4)
    assert all_agree(world) and not asked(world)


def test_a_round_goes_on_after_a_second_convenor_calls_its_own_off():
    world = valley(overlap=0)
    world.federate(world.add("g", seats=2), world["f"])
    world.run(5)
    world["c2"].is_up = False
    for name in ("f", "g"):
        convene(world, name)
        world.run(5)
    world["g"].node.convenor.cancel()
    world.restart(world["c2"])
    world.run(20)
    assert all_agree(world)


def test_a_community_that_never_sent_a_roster_is_awaited_for_a_week_and_then_named():
    world = valley()
    mute = world.add("mute", people(100, 110), kind=Cheat, seats=4)
    mute.tactic = lambda cheat, body: body if type(body).__name__ == "Accept" else None
    world.federate(world["f"], mute)
    assert draw(world, wait=1) is None and "No roster has come from mute" in str(step_of(world).advice)
    days_pass(world, 8)
    assert "No roster came from mute" in cautions_of(world)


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
