"""Ways round "one throw a term" that go through term numbers, and honest tangles that must come undone."""

from dataclasses import replace

import pytest

from protocol.conduct.progress import round_progress
from protocol.conduct.proposing import Request, propose
from protocol.evidence.export import export_record
from protocol.graph.graph import DEFAULT_TERM_SECONDS
from protocol.ledger.records import Accept, Cancel, Freeze, Propose, Ready, Unlink, Vacancy
from protocol.rounds.attempts import Slot
from protocol.terms.sitting import Sitting
from protocol.verify import verify_record
from selection import Refusal
from simulations.virtual.cheat import Cheat
from simulations.virtual.world import World
from tests.protocol.worlds import all_agree, convene, draw, people, record_of, sitting, valley


def admit_one_already_in_term_two(world):
    newcomer = world.add("z", people(500, 510), seats=4)
    draw(world, "z")
    draw(world, "z", early=True)
    world.federate(world["f"], newcomer)
    world.run(5)


def stick_at_ready(world):
    world["c3"].tactic = lambda cheat, body: None if isinstance(body, Ready) else body
    convene(world, wait=2)
    world.run(8)
    world["c3"].is_up = False


def approve(world, *names):
    for name in names:
        world[name].node.approve()
    world.run(10)


def test_a_convenor_cannot_keep_a_second_term_in_its_pocket():
    world, pocket = valley(4, overlap=0, kinds={"f": Cheat}), {}
    draw(world)
    world.skip(DEFAULT_TERM_SECONDS)

    def hold_freezes(cheat, body):
        if isinstance(body, Freeze):
            pocket[cheat.archive.attempts[body.propose].proposal.term] = body
        return None if isinstance(body, Freeze | Cancel) else body

    world["f"].tactic = hold_freezes
    draw(world, wait=0)
    world["f"].node.convenor.advance = lambda: None
    admit_one_already_in_term_two(world)
    late = propose(world["f"].node, Slot(3), Request())
    world.run(5)
    assert len(late.joins) == 5
    world["f"].sign(pocket[2])
    world.run(30)
    assert not any(
        frozen.reveals for frozen in world["c0"].archive.freezes.values() if frozen.term == 2 and len(frozen.joins) > 1
    )


def test_a_newcomer_in_a_later_term_does_not_give_up_a_stuck_one_unasked():
    world = valley(4, overlap=0, kinds={"c3": Cheat})
    draw(world)
    world.skip(DEFAULT_TERM_SECONDS)
    stick_at_ready(world)
    admit_one_already_in_term_two(world)
    with pytest.raises(Refusal, match="term 2 is unfinished"):
        convene(world)
    propose(world["f"].node, Slot(3), Request(wait=2))
    world.run(60)
    assert sitting(world).term == 1
    approve(world, "c0", "c1", "c2")
    assert "term 2, by f: Unfinished, for want of word from c3" in verify_record(record_of(world, "c0")).cautions[0]


def test_a_stuck_term_can_be_given_up_under_a_new_federation():
    world = valley(4, overlap=0, kinds={"c3": Cheat})
    stick_at_ready(world)
    world["f"].is_up = False
    rest = world.peers[:3]
    for peer in rest:
        peer.node.edges.cut(world["f"].key)
    world.federate(world.add("g", seats=4), *rest)
    world.run(5)
    with pytest.raises(Refusal, match="--early"):
        convene(world, "g")
    draw(world, "g", early=True)
    approve(world, "c0", "c1", "c2")
    assert sitting(world, "g").term == 2 and all_agree(world)


def test_a_draw_among_invented_nodes_says_nothing_about_real_ones():
    world, elsewhere = valley(4, overlap=0), World("elsewhere")
    draw(world)
    member, towns = world["c3"], [elsewhere.add(name, people(900, 910), seats=4) for name in ("x", "y")]
    fake = elsewhere.add("f", seats=1)
    elsewhere.federate(fake, *towns)
    admit = fake.node.edges.admit(member.key)
    member.learn_from(fake)
    member.node.write(Accept(admit.id))
    elsewhere.now = world.now
    for peer in elsewhere.peers:
        peer.learn_from(member)
        for edge in peer.archive.edges:
            if edge.parent == world["f"].key and edge.child != member.key:
                peer.archive.unlinks[edge.admit.id] = edge.accept
        peer.archive._components.clear()
    member.node.write(Unlink(admit.id))
    draw(elsewhere, early=True, wait=1)
    approve(elsewhere, "x", "y")
    assert sitting(elsewhere).term == 2 and world["f"].key in sitting(elsewhere).drawn_in
    member.learn_from(fake)
    world.run(10)
    assert {peer.node.history.last_term(peer.node.graph) for peer in world.peers} == {1}
    world.skip(DEFAULT_TERM_SECONDS)
    assert draw(world).term == 2 and all_agree(world)


def test_a_record_cannot_carry_an_unrelated_draw():
    world, elsewhere = valley(), World("elsewhere")
    draw(world)
    elsewhere.federate(elsewhere.add("f", seats=4), elsewhere.add("invented", people(900, 910), seats=4))
    exporter, frozen = world["c0"], draw(elsewhere).main.frozen
    exporter.learn_from(elsewhere["f"])
    both = Sitting([sitting(world, "c0").main, exporter.node.history.draws.of(exporter.archive.freezes[frozen.id])])
    with pytest.raises(Refusal, match="do not belong together"):
        verify_record(export_record(exporter.identity, exporter.archive, both))


def test_an_absent_community_that_joined_another_federation_meanwhile_catches_up():
    world = valley(overlap=0)
    others = [world.add(f"d{number}", people(100 + 10 * number, 110 + 10 * number), seats=4) for number in range(2)]
    world.partitions.append({world["f"], world["c0"], world["c1"]})
    world.federate(world.add("g", seats=4), *others, world["c2"])
    line = draw(world, wait=2).line()
    world.partitions.clear()
    world.run(10)
    assert sitting(world, "c2").line() == line
    assert world["g"].node.history.last_term(world["g"].node.graph) == 1


def test_a_community_that_overslept_twice_is_used_if_the_quorum_needs_it():
    world = valley(4, overlap=0)
    world["c3"].is_up = False
    convene(world, wait=5)
    for _ in range(2):
        world.run(3)
        world["c2"].is_up = False
        world.run(35)
        world.restart(world["c2"])
    assert world.run(100, lambda: sitting(world))
    assert sitting(world).main.frozen.attempt.proposal.attempt == 3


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


def test_a_mid_term_draw_cannot_move_the_term_on():
    world = valley(overlap=0)
    draw(world)
    new = world.add("new", seats=2, kind=Cheat)
    world.federate(new, world["c2"])
    first = next(iter(new.archive.attempts))
    new.tactic = lambda cheat, body: replace(body, term=2, earlier=(first,)) if isinstance(body, Propose) else body
    assert draw(world, "new") is None
    assert "not in its children's term" in world["f"].archive.faults[new.key]


def test_a_stray_proposal_for_a_later_term_does_not_capture_a_due_draw():
    world = valley(overlap=0)
    draw(world)
    stray = world.add("stray", seats=2)
    world.federate(stray, world["c2"])
    world.run(5)
    world.skip(DEFAULT_TERM_SECONDS)
    stray.node.write(Cancel(propose(stray.node, Slot(2), Request()).id, ""))
    propose(stray.node, Slot(3), Request())
    world.run(5)
    assert "assembly approve" in round_progress(world["f"].node).advice
    assert draw(world).term == 2


def test_vacancies_for_people_on_no_roster_count_for_nothing():
    world = valley()
    line = draw(world).line()
    world["c0"].node.write(Vacancy(sitting(world).main.frozen.id, bytes(16), False, 1))
    world.run(3)
    assert sitting(world).line() == line
