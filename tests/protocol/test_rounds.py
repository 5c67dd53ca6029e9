import random

import pytest

from protocol.conduct.progress import round_progress
from protocol.conduct.proposing import Request
from protocol.evidence.report import cautions
from protocol.graph.graph import DEFAULT_TERM_SECONDS
from protocol.ledger import limits
from protocol.ledger.blobs import MemoryShelf
from protocol.ledger.ledger import Ledger
from protocol.ledger.records import Deal, Ready, Reveal, Unlink
from protocol.terms.history import History
from selection import Refusal
from simulations.virtual.cheat import Cheat
from simulations.virtual.world import World
from tests.protocol.worlds import all_agree, convene, draw, kinds_signed, people, seated_members, sitting, valley


def silent_at(kind):
    return lambda cheat, body: None if isinstance(body, kind) else body


def notes(world):
    return " ".join(cautions(world["f"].archive, sitting(world)))


def test_a_round_takes_every_step_and_counts_shared_people_once():
    world = valley()
    drawn = draw(world)
    assert all_agree(world)
    assert drawn.main.population(world["f"].key) == 32
    assert kinds_signed(world["c1"])[-5:] == ["join", "deal", "ready", "reveal", "seat"]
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
    assert "rests on the honesty of its steward" in notes(world)


def test_small_and_empty_communities_sit_whole():
    world = World()
    children = [world.add("town", people(0, 30), seats=5), world.add("hamlet", people(30, 32)), world.add("void", [])]
    world.federate(world.add("f", seats=5), *children)
    assert {name: len(seated) for name, seated in draw(world).line()["assemblies"].items()} == {
        "town": 5, "hamlet": 2, "void": 0, "f": 5,
    }  # fmt: skip


def test_the_seed_is_the_same_whether_or_not_a_minority_reveals():
    seeds = []
    for withholding in (False, True):
        world = valley(5, kinds={"c0": Cheat, "c3": Cheat})
        for name in ("c0", "c3") if withholding else ():
            world[name].tactic = silent_at(Reveal)
        drawn = draw(world)
        seeds.append(drawn.main.seed)
    assert len(drawn.main.frozen.reveals) == 3
    assert seeds[0] == seeds[1]


def test_an_absent_community_is_seated_from_its_last_roster_and_catches_up():
    world = valley()
    world["c2"].members.add("late@example.org")
    world.run(6)
    world.crash(world["c2"])
    convene(world, wait=20)
    world.run(15)
    assert round_progress(world["f"].node).awaited == ["c2"]
    world.run(20)
    assert sitting(world).main.population(world["c2"].key) == 13
    assert "last signed roster: c2" in notes(world) and "Not matched against the other rosters: c2" in notes(world)
    world.restart(world["c2"])
    world.run(5)
    assert all_agree(world)


def test_under_two_thirds_the_round_waits():
    world = valley(4)
    world.crash(world["c2"])
    world.crash(world["c3"])
    assert draw(world, wait=100) is None
    assert round_progress(world["c0"].node).awaited == ["c2", "c3"]
    world.restart(world["c3"])
    world.run(110)
    assert all_agree(world)


def test_a_community_can_opt_out_of_matching():
    world = valley(2)
    world.federate(world["f"], world.add("private", people(0, 10), seats=4, matches=False))
    world.run(3)
    assert draw(world).main.population(world["f"].key) == 22 + 10
    assert "Not matched against the other rosters: private" in notes(world)


def test_one_who_never_deals_is_passed_over_and_every_attempt_is_on_the_record():
    world = valley(kinds={"c0": Cheat})
    world["c0"].tactic = silent_at(Deal)
    convene(world, wait=1)
    assert world.run(120, lambda: sitting(world))
    assert sitting(world).main.frozen.attempt.proposal.attempt == 3
    assert notes(world).count("no deal came from c0") == 2


def test_a_term_stuck_after_ready_is_never_retried_and_is_given_up_only_by_approval():
    world = valley(4, kinds={"c0": Cheat})
    world["c0"].tactic = silent_at(Ready)
    assert draw(world, wait=1) is None
    convene(world)
    world.run(300)
    stand = round_progress(world["c1"].node)
    assert (stand.attempt, stand.phase, stand.awaited) == (1, "ready", ["c0"])
    with pytest.raises(Refusal, match="has to finish"):
        world["f"].node.convenor.cancel()
    world["f"].node.edges.cut(world["c0"].key)
    assert draw(world, early=True) is None
    for name in ("c1", "c2", "c3"):
        assert world[name].node.approve() == 2
    world.run(8)
    assert sitting(world).term == 2
    assert "Attempt 1 at term 1, by f: Unfinished, for want of word from c0" in notes(world)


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
    assert "drawn early, with the approval of c0 and c1" in notes(world)
    assert sitting(world, term=1).line() == first


def test_a_convenor_cannot_pass_off_an_early_round_as_due():
    world = valley()
    draw(world)
    world["f"].clock_error = 2 * DEFAULT_TERM_SECONDS
    world.run(3)
    world["f"].node.convenor.convene(Request())
    world.run(200)
    assert sitting(world).term == 1
    assert len(world["c0"].node.community.awaiting_approval()) == 1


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


def test_at_most_32_hold_the_dice_and_all_sign_for_the_freeze():
    world = valley(34, overlap=0)
    frozen = draw(world).main.frozen
    assert (len(frozen.joins), len(frozen.keyholders), len(frozen.deals)) == (34, limits.KEYHOLDERS, 32)
    assert len(frozen.readies) == 34 and all_agree(world)


def test_insisting_on_floors_stops_a_method_without_them():
    world = valley(insists_on_floors=True)
    assert draw(world, method="ranked") is None
    stand = round_progress(world["c0"].node)
    assert stand.phase == "stopped" and "floor" in stand.advice
    assert draw(world).main.plan.guarantees.floors == "exact"


def test_a_few_cheats_cannot_draw_on_a_graph_cut_down_to_themselves():
    world = valley(7, overlap=0)
    world.partitions.append({world["f"], world["c0"], world["c1"]})
    world.run(5)
    for name in ("f", "c0", "c1"):
        # Their own nodes pretend that four honest children have gone. No such record exists.
        ledger = world[name].archive
        for edge in ledger.edges:
            if ledger.name(edge.child) in ("c3", "c4", "c5", "c6"):
                ledger.unlinks[edge.admit.id] = edge.accept
        ledger._components.clear()
    assert len(draw(world, wait=1).main.graph.communities) == 3
    world.partitions.clear()
    world.run(10)
    assert any(frozen.seed for frozen in world["c2"].archive.freezes.values())
    assert sitting(world, "c2") is None and "seat" not in kinds_signed(world["c2"])


def test_state_is_the_same_in_any_order_of_arrival():
    world = valley(4)
    draw(world)
    world["c0"].node.seating.decline(seated_members(world, "c0")[0])
    world.run(3)
    for seed in range(5):
        shelf, waiting = MemoryShelf(), list(world["f"].archive.logs.journal)
        shelf.contents = world["f"].shelf.contents
        ledger, chooser = Ledger(shelf), random.Random(seed)
        while waiting:
            record = chooser.choice([one for one in waiting if all(cited in ledger.logs for cited in one.cites())])
            waiting.remove(record)
            ledger.add(record)
        assert History(ledger, world["c1"].key).sitting().line() == sitting(world).line()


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
    assert len(sitting(world).main.frozen.joins) == 3 and all_agree(world)
