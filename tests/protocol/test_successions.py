"""Which draw follows which as federations merge, split and lose their communities, and who is moved by it."""

from dataclasses import replace

import pytest

from protocol.conduct.proposing import Intent, Wish, propose
from protocol.evidence.export import export_record
from protocol.ledger.envelope import sign_record
from protocol.ledger.records import Accept, Join, Lock, Propose, Ready, Vacancy
from protocol.terms.sitting import Sitting
from protocol.verify import verify_record
from selection import Refusal
from simulations.virtual.cheat import Cheat
from simulations.virtual.world import World
from tests.protocol.worlds import (
    YEAR,
    all_agree,
    approve,
    asked,
    cautions_of,
    convene,
    cut,
    days_pass,
    draw,
    people,
    record_of,
    silent_at,
    sitting,
    step_of,
    towns,
    valley,
)


def second_federation(world, count):
    """The federation h, which has had a draw of its own."""
    theirs = towns(world, "b", count)
    world.federate(world.add("h", seats=4), *theirs)
    world.run(4)
    draw(world, "h")
    return theirs


def invented(world, name, children):
    cheat = world.add(name, kind=Cheat, seats=4)
    cheat.world = world
    cheat.stop_at_nothing()
    world.federate(cheat, *children)
    return cheat


def puppets(world, count):
    made = [world.add(f"i{n}", people(500 + 10 * n, 510 + 10 * n), Cheat, seats=4) for n in range(count)]
    for one in made:
        one.stop_at_nothing()
    return made


@pytest.mark.parametrize("who_cuts", ["c0", "f"])
def test_a_leaver_is_sent_the_next_round_and_can_complete_its_quorum(who_cuts):
    world = valley()
    first = draw(world).line()
    cut(world, who_cuts, "f" if who_cuts == "c0" else "c0")
    world.federate(world["f"], *towns(world, "d", 1))
    world["c1"].is_up = False
    world.skip(YEAR)
    assert set(draw(world, wait=1).line()["assemblies"]) == {"f", "c1", "c2", "d0"}
    assert "no longer federated and so not drawn: c0" in cautions_of(world)
    assert sitting(world, "c0").line() == first and world["c0"].key in sitting(world).main.draw.backers


def test_when_too_many_are_lost_only_an_approved_fresh_start_goes_on():
    world = valley(5)
    draw(world)
    for name in ("c3", "c4"):
        world[name].is_up = False
        cut(world, "f", name)
    world.skip(YEAR)
    assert draw(world).term == 1
    assert (step_of(world).awaited, step_of(world).needed) == (("c3", "c4"), 1) and "--fresh" in str(
        step_of(world).advice
    )
    assert draw(world, fresh=True, wait=1).term == 1
    approve(world, "c0")
    assert sitting(world).term == 1 and asked(world).keys() == {"c1", "c2"}
    approve(world, "c1")
    notes = cautions_of(world)
    assert "Term 2 was a fresh start" in notes and "left out c3 and c4" in notes and "None of its" in notes
    assert world["c2"].sits_on.term == 1
    approve(world, "c2")
    world.skip(YEAR)
    assert draw(world).term == 3 and all_agree(world) and "fresh" not in cautions_of(world)


@pytest.mark.slow
def test_a_fresh_start_after_a_lock_says_that_a_result_may_have_been_seen():
    world = valley(4, kinds={"c0": Cheat, "c1": Cheat})
    for name in ("c0", "c1"):
        world[name].tactic = silent_at(Lock)
    assert draw(world) is None
    for name in ("c0", "c1"):
        world[name].is_up = False
        cut(world, "f", name)
    draw(world, fresh=True)
    approve(world, "c2", "c3")
    assert "c2 and c3 had locked another draw for term 1. Someone may have seen" in cautions_of(world)


@pytest.mark.slow
@pytest.mark.parametrize("label", [1, 10**6])
def test_a_region_secedes_by_a_fresh_start(label):
    world = valley(6, kinds={"f": Cheat})
    world["f"].tactic = lambda cheat, body: replace(body, term=label) if isinstance(body, Propose) else body
    draw(world)
    world["f"].tactic = silent_at()
    for name in ("c0", "c1"):
        cut(world, name, "f")
    world.federate(world.add("g", seats=4), world["c0"], world["c1"])
    world.skip(YEAR)
    with pytest.raises(Refusal, match="--fresh"):
        convene(world, "g")
    draw(world, "g", fresh=True)
    approve(world, "c0", "c1")
    assert "left out c2, c3, c4 and c5" in cautions_of(world, "g")
    assert draw(world, wait=1).main.draw.follows
    assert set(sitting(world, "c0").line()["assemblies"]) == {"g", "c0", "c1"}


def test_a_leaver_draws_alone_by_a_fresh_start():
    world = valley()
    draw(world)
    cut(world, "c0", "f")
    world.skip(YEAR)
    assert list(draw(world, "c0").line()["assemblies"]) == ["c0"] and "fresh start" in cautions_of(world, "c0")


@pytest.mark.parametrize("is_awake", [True, False])
def test_a_community_that_changes_federation_has_approved_its_next_draw_there(is_awake):
    world = valley()
    draw(world)
    second_federation(world, 3)
    cut(world, "c0", "f")
    world.federate(world["h"], world["c0"])
    world.skip(YEAR)
    world["c0"].is_up = is_awake
    line = draw(world, "h", wait=1).line()
    world["c0"].is_up = True
    world.run(8)
    assert sitting(world, "c0").line() == line and not asked(world)


@pytest.mark.slow
def test_when_two_federations_merge_the_smaller_ones_stewards_are_asked_even_after_the_draw():
    world = valley(5)
    followed = draw(world).main.draw
    second_federation(world, 2)
    world.federate(world["f"], world["h"])
    world.run(5)
    world.skip(YEAR)
    assert draw(world, wait=1).main.draw.follows is followed
    assert asked(world).keys() == {"b0", "b1"} and world["h"].sits_on.term == 1
    approve(world, "b0", "b1")
    assert all_agree(world)


def test_newcomers_from_a_later_term_join_a_round_that_is_under_way():
    world = valley(2)
    theirs = second_federation(world, 3)
    world.skip(YEAR)
    draw(world)
    draw(world, "h")
    world.skip(YEAR)
    world["c1"].is_up = False
    draw(world, wait=2)
    for town in theirs[:2]:
        cut(world, town.name, "h")
        world.federate(world["f"], town)
    world["c1"].is_up = True
    days_pass(world, 1)
    assert set(asked(world)) == {"b0", "b1"}, "they were a quorum of their own draw, whose dice they give up"
    approve(world, "b0", "b1")
    assert sitting(world).term == 3 and sitting(world, "b0").line() == sitting(world).line()


def test_a_lone_draw_counts_as_none_once_others_join():
    world = World()
    alone, *others = towns(world, "c", 3)
    draw(world, "c0")
    world.federate(world.add("f", seats=4), alone, *others)
    assert len(draw(world).main.draw.keyholders) == 3 and all_agree(world)


def test_a_mid_term_draw_uses_up_what_federating_approved():
    world = World()
    lone = towns(world, "c", 3)
    for town in lone:
        draw(world, town.name)
    world.federate(world.add("f", seats=4), *lone)
    assert draw(world).main.bases
    propose(world["f"].node, Intent(2), Wish())
    world.run(10)
    assert sitting(world).term == 1 and len(asked(world)) == 3


def test_a_forum_cannot_move_its_child_by_a_draw_among_puppets():
    world = valley(4)
    true = draw(world).main.draw
    forum, made = invented(world, "g", [world["c1"]]), puppets(world, 3)
    world.partitions.append({forum, *made})
    world.federate(forum, *made)
    attempt = forum.propose(None, [world[name] for name in ("f", "c0", "c2", "c3")], term=2)
    world.run(12)
    world.partitions.clear()
    world.run(10)
    assert attempt.succession.opened and world["c1"].sits_on.id == true.id


@pytest.mark.slow
def test_a_child_federation_cannot_move_its_parent_by_a_draw_among_puppets():
    world = valley(4)
    true = draw(world).main.draw
    region = invented(world, "r", puppets(world, 6))
    world.federate(world["f"], region)
    attempt = region.propose(None, world.peers[:4], term=2)
    world.run(20)
    assert attempt.succession.opened and world["f"].key in attempt.graph and world["f"].sits_on.id == true.id


def test_a_sibling_cannot_give_a_community_its_first_draw_behind_its_parents_back():
    world = valley(4)
    region = invented(world, "r", puppets(world, 2))
    world.federate(world["f"], region)
    attempt = region.propose(None, world.peers[1:4])
    world.run(20)
    assert attempt.succession.opened and world["c0"].key in attempt.graph
    assert world["c0"].sits_on is world["f"].sits_on is None


def test_a_first_proposal_among_puppets_cannot_be_retried_over_real_communities():
    world = valley(4, kinds={"f": Cheat})
    elsewhere = invented(world, "h", puppets(world, 4))
    first = elsewhere.propose()
    world["f"].stop_at_nothing()
    world["f"].learn_from(elsewhere)
    retry = world["f"].propose(after=first.id)
    world.run(20)
    assert retry.succession is world["f"].archive.rounds.attempts[first.id].succession
    assert not retry.joins and not asked(world)


def test_a_forums_forked_draw_does_not_spoil_the_federations_record():
    world = valley(4, kinds={"c0": Cheat})
    line, cheat, archive = draw(world).line(), world["c0"], world["f"].archive
    forum = world.add("x", seats=2)
    world.federate(forum, cheat)
    first = draw(world, "x").main.draw
    other = sign_record(forum.identity, archive.logs[first.record.previous], first.record.body, world.now + 1)
    ready = sign_record(cheat.identity, first.joins[cheat.key], Ready(other.id), world.now)
    for record in (other, ready, sign_record(cheat.identity, ready, Lock(other.id, (ready.id,)), world.now)):
        archive.add(record)
    assert verify_record(record_of(world)).line == line


@pytest.mark.slow
def test_mid_term_draws_under_one_invented_federation_after_another_are_named():
    world = valley(4)
    draw(world)
    for name in ("g0", "g1"):
        forum = world.add(name, seats=2)
        world.federate(forum, world["f"])
        world.run(4)
        own = draw(world, name).main
        cut(world, "f", name)
    notes = verify_record(export_record(forum.identity, forum.archive, Sitting([own]))).cautions
    assert any("also locked a mid-term draw for g0" in note for note in notes)


def test_a_record_cannot_carry_an_unrelated_draw():
    world, elsewhere = valley(), World("elsewhere")
    draw(world)
    elsewhere.federate(elsewhere.add("f", seats=4), elsewhere.add("invented", people(900, 910), seats=4))
    exporter, other = world["c0"], draw(elsewhere).main.draw
    exporter.learn_from(elsewhere["f"])
    both = Sitting(
        [sitting(world, "c0").main, exporter.node.history.outcomes.of(exporter.archive.rounds.draws[other.id])]
    )
    with pytest.raises(Refusal, match="do not belong together"):
        verify_record(export_record(exporter.identity, exporter.archive, both))


def test_an_absent_community_that_joined_another_federation_meanwhile_catches_up():
    world = valley(overlap=0)
    world.partitions.append({world["f"], world["c0"], world["c1"]})
    world.federate(world.add("g", seats=4), *towns(world, "d", 2), world["c2"])
    line = draw(world, wait=2).line()
    world.partitions.clear()
    world.run(10)
    approve(world, *asked(world))
    assert sitting(world, "c2").line() == line


def test_a_mid_term_draw_cannot_move_the_term_on():
    world = valley(overlap=0)
    draw(world)
    new = world.add("new", seats=2, kind=Cheat)
    world.federate(new, world["c2"])
    new.sign(replace(propose(new.node, Intent(1, mid_term=True), Wish()).proposal, term=2))
    world.run(5)
    assert "not in its children's term" in str(world["f"].archive.faults[new.key])


def test_a_cheat_cannot_have_an_honest_convenor_blamed_for_one_who_left_long_ago():
    world = valley(4, kinds={"c0": Cheat})
    (old,) = world["f"].archive.signed(world["c3"].key, Accept)
    cut(world, "c3", "f")
    world.run(5)
    world["c0"].tactic = lambda cheat, body: (
        replace(body, seen=(*body.seen, old.id)) if isinstance(body, Join) else body
    )
    draw(world)
    assert cautions_of(world) == ""


def test_a_community_that_is_left_out_after_many_retries_is_named():
    world = valley(4, kinds={"f": Cheat})
    convenor, after = world["f"], None
    convenor.stop_at_nothing()
    for _ in range(3):
        after = convenor.propose(after=after).id
    late = towns(world, "d", 1)
    world.federate(convenor, *late)
    convenor.propose(None, late, after=after)
    world.run(30)
    assert "Federated before the freeze, but not in the draw: d0" in cautions_of(world)


def test_vacancies_for_people_on_no_roster_count_for_nothing():
    world = valley()
    line = draw(world).line()
    world["c0"].node.write(Vacancy(sitting(world).main.draw.id, bytes(16), False, 1))
    world.run(3)
    assert sitting(world).line() == line
