"""A round whose graph changes, or whose convenor calls it off or goes away."""

from dataclasses import replace

import pytest

from protocol.ledger.records import Join, Lock, Ready, Unlink
from selection import Refusal
from simulations.virtual.cheat import Cheat
from simulations.virtual.world import World
from tests.protocol.worlds import (
    DAY,
    YEAR,
    all_agree,
    asked,
    cautions_of,
    convene,
    days_pass,
    draw,
    people,
    silent_at,
    sitting,
    step_of,
    towns,
    valley,
)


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


@pytest.mark.slow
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


@pytest.mark.slow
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
