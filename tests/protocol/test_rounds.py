"""An ordinary round: its steps, its quorums, and who is drawn."""

import pytest

from protocol.ledger import limits
from protocol.ledger.records import Lock, Ready, Reveal
from simulations.virtual.cheat import Cheat
from simulations.virtual.world import World
from tests.protocol.worlds import (
    YEAR,
    all_agree,
    cautions_of,
    convene,
    days_pass,
    draw,
    kinds_signed,
    people,
    silent_at,
    sitting,
    step_of,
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


@pytest.mark.slow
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


def test_a_community_that_never_sent_a_roster_is_awaited_for_a_week_and_then_named():
    world = valley()
    mute = world.add("mute", people(100, 110), kind=Cheat, seats=4)
    mute.tactic = lambda cheat, body: body if type(body).__name__ == "Accept" else None
    world.federate(world["f"], mute)
    assert draw(world, wait=1) is None and "No roster has come from mute" in str(step_of(world).advice)
    days_pass(world, 8)
    assert "No roster came from mute" in cautions_of(world)
