"""Ways to another throw, or to a stalled node, that need no broken rule."""

from dataclasses import replace

import pytest

from protocol.ledger.envelope import ids, sign_record
from protocol.ledger.keys import Identity
from protocol.ledger.records import (
    Accept,
    Admit,
    Approve,
    Cancel,
    Charter,
    Freeze,
    Join,
    Lock,
    Ready,
    Reveal,
    Roster,
    Vacancy,
)
from protocol.rounds import dice
from protocol.verify import verify_record
from simulations.virtual.cheat import Cheat
from tests.protocol.test_successions import invented, puppets
from tests.protocol.worlds import (
    DAY,
    YEAR,
    approve,
    asked,
    cautions_of,
    convene,
    cut,
    draw,
    people,
    record_of,
    seated_members,
    silent_at,
    sitting,
    valley,
)


def dated_back(seconds, *kinds):
    def tactic(cheat, body):
        if isinstance(body, kinds):
            cheat.node.now = cheat.world.now - seconds
        return body

    return tactic


def test_a_backdated_draw_does_not_end_early_for_a_community_that_slept_through_it():
    world = valley(3, kinds={"c0": Cheat})
    first = draw(world).main.draw
    world.skip(YEAR)
    cheat = world["c0"]
    cheat.stop_at_nothing()
    made = invented(world, "g", [cheat])
    world.run(5)
    cheat.tactic = made.tactic = dated_back(10 * YEAR, Join, Freeze)
    world["c2"].is_up = False
    made.propose(made.archive.rounds.draws[first.id])
    world.run(15)
    world["c2"].is_up = True
    world.run(8)
    made.propose(made.sits_on)
    world.run(15)
    assert {peer.sits_on.term for peer in world.peers} == {2}
    assert {"c1", "c2"} <= asked(world).keys()


@pytest.mark.slow
def test_a_result_that_was_held_back_for_a_year_still_gets_its_term():
    world = valley(4)
    draw(world)
    world.skip(YEAR)
    carrier, towns, started = world["f"], world.peers[:4], world.now - 5
    for town in towns:
        world.unlink(carrier, town)
    convene(world, wait=0)

    def tells(record, town):
        past = carrier.archive.logs.past_of([record])
        return any(one.kind == "reveal" and one.clock > started and one.author != town.key for one in past)

    for _ in range(6):
        for town in towns:
            town.learn_from(carrier, [one for one in carrier.archive.logs.journal if not tells(one, town)])
            town.think(world.now)
            carrier.learn_from(town)
        world.now += 2
        carrier.think(world.now)
    assert (carrier.sits_on.term, towns[0].sits_on.term) == (2, 1)
    world.skip(YEAR)
    for town in towns:
        world.link(carrier, town)
    world.run(8)
    assert draw(world).term == 2 and len(asked(world)) == 4
    approve(world, "c0", "c1", "c2", "c3")
    assert sitting(world).term == 3 and "but took effect only on" in cautions_of(world)


@pytest.mark.slow
def test_moving_a_whole_federation_under_puppets_needs_its_stewards():
    world = valley(6)
    first, towns = draw(world).main.draw, world.peers[:6]
    made = invented(world, "g", puppets(world, 2))
    world.run(4)
    theirs = made.propose(term_seconds=1).succession
    world.run(15)
    world.skip(DAY)
    world.federate(made, *towns)
    world.run(5)
    for town in towns:
        cut(world, "f", town.name)
    world.run(5)
    made.propose(theirs.opened)
    world.run(20)
    assert {town.sits_on.id for town in towns} == {first.id}
    assert all("other communities would hold the dice" in asked(world)[town.name] for town in towns)


def test_a_community_in_the_base_of_a_draw_that_omits_it_goes_on():
    world = valley(4)
    made = invented(world, "r", puppets(world, 2))
    world.federate(world["f"], made)
    theirs = made.propose(None, world.peers[1:4]).succession
    world.run(20)
    attempt = made.propose(theirs.opened, world.peers[:4])
    world.run(10)
    assert attempt.succession.opened and world["c0"].key not in attempt.succession.steps


def test_a_long_chain_of_invented_federations_does_not_stop_the_one_above():
    world = valley(4)
    first, head = draw(world).main.draw, world.add("r", seats=4)
    world.federate(world["f"], head)
    head.is_up = False
    head.learn_from(world["f"])
    archive, chain = head.archive, [head.identity]

    def say(identity, body):
        return archive.write(identity, body, world.now)

    for number in range(300):
        chain.append(Identity(number.to_bytes(32)))
        say(chain[-1], Charter(f"n{number}", number < 299, 4))
        say(chain[-1], Accept(say(chain[-2], Admit(chain[-1].key, 100 + number)).id))
    *_, convenor, town = chain
    keys, graph = {world["f"].key, *(one.key for one in chain)}, archive.links.graph
    charters = ids(graph.charters[key] for key in keys)
    edges = ids(edge.accept for edge in graph.edges if edge.child in keys)
    proposal = say(convenor, replace(first.attempt.proposal, charters=charters, edges=edges, seen=()))
    join = say(town, Join(proposal.id, (), dice.deal(town, proposal.id, [town.key])))
    freeze = say(convenor, Freeze(proposal.id, (join.id,), (), (join.id,), archive.blobs.add(b"junk")))
    lock = say(town, Lock(freeze.id, (say(town, Ready(freeze.id)).id,)))
    say(town, Reveal(freeze.id, (lock.id,), archive.rounds.draws[freeze.id].pot.open(town)))
    world["f"].learn_from(head)
    world["f"].think(world.now)
    assert world["f"].archive.rounds.draws[freeze.id].seed and sitting(world).main.draw is first


def forum_over(world, puppet):
    world.federate(world.add("x", seats=2), world["c0"], puppet)
    world.run(5)
    assert draw(world, "x").main.bases


def test_a_fork_beneath_an_invented_federation_does_not_spoil_our_record():
    world = valley(4, overlap=0)
    draw(world)
    puppet = world.add("p", people(900, 910), seats=4)
    lone = draw(world, "p").main.draw.record
    forum_over(world, puppet)
    rival = sign_record(puppet.identity, world["f"].archive.logs[lone.previous], lone.body, world.now + 1)
    ready = sign_record(puppet.identity, rival, Ready(rival.id), world.now)
    for record in (rival, ready, sign_record(puppet.identity, ready, Lock(rival.id, (ready.id,)), world.now)):
        world["c0"].archive.add(record)
    world.run(10)
    assert set(verify_record(record_of(world)).line["assemblies"]) == {"c0", "c1", "c2", "c3", "f"}


def test_a_puppet_cannot_pass_for_its_namesake_in_another_draw():
    world = valley(4, overlap=0)
    draw(world)
    puppet = world.add("c1", people(900, 910), seats=4)
    world.peers.insert(0, world.peers.pop())
    draw(world, "c1")
    forum_over(world, puppet)
    puppet.layers.decline(seated_members(world, "c1")[0])
    world.run(5)
    verdict = verify_record(record_of(world))
    assert verdict.line["vacancies"][0]["declared_by"].startswith("c1 (")
    assert "convened by c1:" not in " ".join(verdict.cautions)


@pytest.mark.slow
@pytest.mark.parametrize("terms", [1, 2])
def test_an_old_approval_of_a_fresh_start_moves_nobody(terms):
    world = valley(4)
    draw(world)
    town, made, others = world["c0"], invented(world, "g", [world["c0"]]), world.peers[1:5]
    world.federate(made, *(voters := puppets(world, 2)))
    world.run(4)
    attempt = made.propose(None, others, fresh=True, term=2)
    world.run(4)
    town.node.approve()
    made.sign(Cancel(attempt.id))
    world.run(4)
    for voter in voters:
        voter.node.write(Approve(attempt.id))
    cut(world, "c0", "g")
    for _ in range(terms):
        world.run(5)
        world.skip(YEAR)
        true = draw(world).main.draw
    made.learn_from(town)
    made.node.now = world.now
    made.sign(replace(attempt.proposal, after=attempt.id, term=true.term))
    world.run(20)
    world["c1"].learn_from(made)
    world.run(10)
    assert attempt.succession.opened and town.sits_on.id == true.id


def test_a_backdated_freeze_does_not_hide_a_later_roster():
    world = valley(4, kinds={"f": Cheat})
    convenor, absent = world["f"], world["c3"]
    convenor.stop_at_nothing()
    old = ids(convenor.archive.rosters.last_of(convenor.node.graph.communities))
    world.partitions.append({absent})
    absent.node.write(Roster(absent.archive.blobs.add(b"".join(bytes([n]) * 16 for n in range(40)))))
    world.skip(3600)
    convenor.tactic = dated_back(DAY, Freeze)
    convenor.propose(seen=old)
    world.run(15)
    absent.is_up = False
    world["c0"].learn_from(absent)
    world.run(3)
    assert "A later roster was signed before the draw was locked, and not used, by c3" in cautions_of(world, "c0")


def test_a_backdated_freeze_does_not_hide_a_vacancy():
    world = valley(4, overlap=0)
    draw(world)
    made = world.add("g", seats=2, kind=Cheat)
    made.world, made.tactic = world, dated_back(DAY, Freeze)
    world.federate(made, world["f"])
    world.run(5)
    world.partitions.append({world["c3"]})
    world["c3"].layers.decline(seated_members(world, "c3", "f")[0])
    world.skip(3600)
    draw(world, "g", wait=2)
    world.partitions.clear()
    world.run(10)
    assert "left out 1 vacancy that c3 had declared" in cautions_of(world, "c0")


def test_a_federation_that_takes_up_a_cheats_round_chooses_its_own_method():
    world = valley(4)
    first, made = draw(world).main.draw, invented(world, "g", [world["c0"]])
    world.skip(YEAR)
    world.run(3)
    made.tactic = silent_at(Freeze)
    attempt = made.propose(made.archive.rounds.draws[first.id], method="priority")
    world.run(6)
    made.sign(Freeze(attempt.id, ids(attempt.joins), (), ids(attempt.joins[:3]), made.archive.blobs.add(b"junk")))
    for _ in range(5):
        world.run(10)
        world.skip(600)
    drawn = world["f"].sits_on
    assert (drawn.term, drawn.convenor, drawn.method) == (2, world["f"].key, "auto")


def test_a_vacancy_in_the_last_turn_there_is_does_not_put_later_ones_out_of_order():
    """Equal turns go by author, and a vacancy that comes before older ones can unseat those who filled them."""
    world = valley(kinds={"c0": Cheat})
    drawn = draw(world).main.draw
    world["c0"].sign(Vacancy(drawn.id, seated_members(world, "c0")[0], False, 2**53))
    world.run(3)
    honest = sorted(world.peers[1:3], key=lambda peer: peer.key, reverse=True)
    for peer in honest:
        peer.layers.decline(seated_members(world, peer.name)[0])
        world.run(3)
    in_turn = [one.author for one in sitting(world).vacancies if one.author != world["c0"].key]
    assert in_turn == [peer.key for peer in honest]
