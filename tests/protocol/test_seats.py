"""Giving up some seats and keeping others, lapses, and invitations."""

import pytest

from protocol.graph.invitations import InvitationText
from protocol.verify import verify_record
from selection import Refusal
from simulations.years.promises import broken_inheritance
from tests.protocol.worlds import draw, lines, record_of, seated_members, sitting, valley


def give_up(world, at, **how):
    """Of someone who sits in `at`. Returns their public id, and where they sit afterwards."""
    town = next(name for name in ("c0", "c1", "c2") if seated_members(world, name, at))
    member = seated_members(world, town, at)[0]
    person = sitting(world).root_of(world[town].key).public_id(world[town].key, member).hex()
    world[town].layers.decline(member, world[at].key, **how)
    world.run(5)
    line = verify_record(record_of(world)).line
    assert all(one["assemblies"] == line["assemblies"] for one in lines(world))
    assert not list(broken_inheritance(sitting(world)))
    assert not line["empty_seats"] and line["vacancies"][-1]["member"] == person
    return line["vacancies"][-1], {name for name, seated in line["assemblies"].items() if person in seated}


@pytest.mark.parametrize("overlap", [0, 8])
@pytest.mark.parametrize("reason", ["declined", "lapsed"])
def test_a_member_gives_up_a_federations_seat_and_keeps_their_own(overlap, reason):
    world = valley(overlap=overlap)
    draw(world)
    vacancy, seats = give_up(world, "f", lapsed=reason == "lapsed")
    assert (vacancy["reason"], vacancy["from"]) == (reason, "f")
    assert vacancy["declared_by"] in seats and "f" not in seats


def test_seats_that_rest_on_one_go_with_it_also_in_mid_term():
    world = valley(overlap=0)
    draw(world)
    world.federate(world.add("top", seats=3), world["f"])
    world.run(5)
    draw(world, "top")
    vacancy, seats = give_up(world, "top")
    assert seats == {vacancy["declared_by"], "f"}
    for _ in range(2):
        vacancy, seats = give_up(world, "f")
        assert seats == {vacancy["declared_by"]}


def test_a_seat_that_is_not_held_cannot_be_given_up():
    world = valley(overlap=0)
    draw(world)
    with pytest.raises(Refusal, match="holds no seat"):
        world["c0"].layers.decline(seated_members(world, "c0")[0], world["c1"].key)


def test_an_invitation_reaches_the_communities_and_stays_out_of_the_record():
    world = valley()
    for purpose in ("Parks", "Buses"):
        world["f"].node.set_invitation(InvitationText(purpose, contact="steward@example.org"))
        world.run(4)
        assert world["c2"].archive.invitations.of(world["f"].key).purpose == purpose
    draw(world)
    record = record_of(world)
    assert verify_record(record) and b"example.org" not in record and b"Buses" not in record
    assert not world["c2"].archive.invitations.of(world["c0"].key)
