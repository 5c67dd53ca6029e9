"""The standing match key, and the lists that are signed under it."""

from dataclasses import replace

import pytest

from protocol.ledger import limits
from protocol.ledger.envelope import ids, sign_record
from protocol.ledger.keys import Identity
from protocol.ledger.records import Accept, Admit, Blob, Charter, MatchKey, Roster
from simulations.virtual.cheat import Cheat
from simulations.virtual.world import World
from tests.protocol.worlds import (
    YEAR,
    cautions_of,
    convene,
    cut,
    days_pass,
    draw,
    people,
    seated_members,
    sitting,
    valley,
)


def keys_held(world):
    return {peer.name: peer.node.keyring.current for peer in world.peers}


def population(world):
    return sitting(world).main.population(world["f"].key)


def test_a_community_that_sleeps_from_federating_on_is_matched_term_after_term():
    world = World()
    parent = world.add("f", seats=4)
    for number in range(3):
        world.federate(
            parent, world.add(f"c{number}", people(15 * number, 15 * number + 20)[: 40 - 15 * number], seats=4)
        )
        world["c0"].is_up = False
    for term in (1, 2):
        assert draw(world, wait=1).term == term and population(world) == 40
        assert "Not matched" not in cautions_of(world)
        world.skip(YEAR)


def test_the_key_is_replaced_when_a_node_leaves_and_a_sleeper_is_then_named():
    world = valley(5)
    before = keys_held(world)
    world["c4"].is_up = False
    cut(world, "c0", "f")
    world.run(8)
    after = keys_held(world)
    assert len(set(before.values())) == 1 and after["c1"] == after["f"] != before["f"] and after["c0"] is None
    draw(world, wait=1)
    assert "Not matched against the other rosters: c4." in cautions_of(world)


def test_two_federations_that_merge_keep_the_key_that_more_lists_are_under():
    world = valley(3)
    larger = world["f"].node.keyring.current
    world.federate(world.add("h", seats=4), world.add("d", people(0, 10), seats=4))
    assert world["h"].node.keyring.current != larger
    world.federate(world["h"], world["c0"])
    world.run(8)
    assert set(keys_held(world).values()) == {larger}
    assert sum(draw(world).main.plan.federation.sizes) == 32


def test_a_leaver_can_be_invited_back():
    world = valley()
    cut(world, "c2", "f")
    world.run(5)
    world.federate(world["f"], world["c2"])
    world.run(8)
    assert len(world["f"].archive.signed(world["f"].key, MatchKey)) < 10
    assert draw(world) and population(world) == 32


def test_a_copy_that_does_not_open_is_made_good_by_an_honest_parent():
    world = valley(4)
    other = world.add("x", seats=4, kind=Cheat)
    world.federate(other, world["c0"])
    world.run(5)

    def garbled(cheat, body):
        spoilt = [
            replace(one, sealed=bytes(48)) if one.to == world["c1"].key else one for one in getattr(body, "copies", ())
        ]
        return replace(body, copies=tuple(spoilt)) if spoilt else body

    other.tactic, world["f"].is_up = garbled, False
    cut(world, "c3", "f")
    other.learn_from(world["c3"])
    other.think(world.now)
    world["f"].learn_from(other)
    world["f"].is_up = True
    world.run(8)
    assert world["c1"].node.keyring.current == other.node.keyring.current is not None


def test_a_member_who_is_erased_can_still_be_released_from_a_shared_seat():
    world = valley(2, overlap=10)
    draw(world)
    members = world["c1"].members
    leaver = next(one for one in seated_members(world, "c1") if members.everyone_ever[one] in people(10, 20))
    members.remove(members.everyone_ever[leaver])
    world.run(5)
    assert leaver not in seated_members(world, "c1") and len(sitting(world).vacancies[0].body.proofs) == 1


def test_a_phone_an_address_and_a_list_with_both_are_one_person():
    world = World()
    lists = {"mail": ["email:a"], "both": ["email:a", "phone:1"], "phone": ["phone:1"]}
    children = [world.add(name, [f"only in {name}"], seats=4) for name in lists]
    for child in children:
        child.members.add("shared", lists[child.name], "sample person")
    world.federate(world.add("f", seats=4), *children)
    world.run(5)
    assert draw(world) and population(world) == 4


@pytest.mark.slow
def test_a_key_is_handed_to_more_nodes_than_one_record_holds():
    world = valley(3, kinds={"c0": Cheat})
    cheat, upper = world["c0"], Identity(bytes(32))

    def say(who, body):
        cheat.archive.add(record := sign_record(who, cheat.archive.logs.last(who.key), body, world.now))
        return record.id

    say(upper, Charter("x", True))
    say(cheat.identity, Accept(say(upper, Admit(cheat.key, 0))))
    for number in range(1, limits.NODES + 2):
        say(puppet := Identity(number.to_bytes(32)), Charter(f"i{number}"))
        say(puppet, Accept(say(upper, Admit(puppet.key, number))))
    cut(world, "f", "c2")
    world["f"].learn_from(cheat)
    world["f"].think(world.now)
    assert len(world["f"].archive.signed(world["f"].key, MatchKey)[-1].body.copies) == 5


def test_a_community_cannot_hide_its_frozen_roster_by_filling_its_own_room():
    world = valley(4, kinds={"c0": Cheat})
    cheat, first = world["c0"], draw(world).main.draw
    world.skip(YEAR)
    for peer in world.peers[1:4]:
        peer.is_up = False
    cheat.tactic, real = lambda cheat, body: None, cheat.archive.rosters.last(cheat.key).body
    room, ghosts = 16 * limits.BLOB_BYTES - sum(blob.size for blob in real.blobs), []
    while room:
        ghost = Blob(len(ghosts).to_bytes(32), min(room, limits.BLOB_BYTES))
        ghosts.append(cheat.sign(replace(real, matching=replace(real.matching, secrets=ghost))))
        room -= ghost.size
    cheat.sign(replace(first.attempt.proposal, after=first.attempt.id, seen=ids(ghosts)))
    for listed in (cheat.archive.blobs.add(b"a" * 16 + b"b" * 16), Blob(b"x" * 32, 16)):
        cheat.sign(Roster(listed))
        world.run(5)
    convene(world, wait=2)
    for peer in world.peers:
        peer.is_up = True
    days_pass(world, 1)
    assert sitting(world).term == 2 and sitting(world).main.population(cheat.key) == 2
