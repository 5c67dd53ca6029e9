"""Ids are public, so a steward can list those of another community's members as if they were its own."""

import pytest

from protocol.ledger.records import Roster
from protocol.verify import examine
from simulations.virtual.cheat import Cheat
from simulations.virtual.world import World
from tests.protocol.worlds import convene, draw, people, record_of, seated_members, silent_at, sitting, valley


def list_ids_of(victim, thief):
    thief.sign(Roster(thief.archive.blobs.add(b"".join(sorted(victim.members.ids.values())))))
    thief.tactic = silent_at(Roster)
    thief.node.lister._sign = lambda *_: None


@pytest.fixture(scope="module")
def world():
    world = valley(overlap=0)
    world.federate(world["f"], world.add("thief", people(100, 110), Cheat, seats=10))
    world.run(3)
    list_ids_of(world["c0"], world["thief"])
    draw(world)
    return world


def test_a_community_still_knows_who_sits_for_it(world):
    assert len(seated_members(world, "c0")) == 4 and len(seated_members(world, "c0", "f")) == 1
    seated = sitting(world).line()["assemblies"]
    assert not set(seated["c0"]) & set(seated["thief"])


def test_a_member_finds_their_seat_in_the_record_by_their_own_id(world):
    record, seated = record_of(world), seated_members(world, "c0")
    other = next(one for one in world["c0"].members.ids.values() if one not in seated)
    for member in (seated[0], other):
        (own,) = (one for one in examine(record, member).chances if one.name == "c0")
        assert own.seated == (member in seated)
        stand_in = sitting(world).main.public_id(world["c0"].key, member)
        assert [one for one in examine(record, stand_in).chances if one.name != "f"] == [own]


def test_no_draw_in_mid_term_rests_on_two_draws_with_one_id():
    """There, a vacancy for the copy would take the seat of its owner."""
    world = World()
    victim, thief = world.add("victim", people(0, 10), seats=4), world.add("thief", people(10, 20), Cheat, seats=4)
    list_ids_of(victim, thief)
    for name in ("victim", "thief"):
        draw(world, name)
    world.federate(world.add("f", seats=4), victim, thief)
    world.run(3)
    (attempt,) = convene(world).attempts
    world.run(8)
    assert not attempt.freezes and "thief and victim share members" in attempt.cancels[0].body.reason
