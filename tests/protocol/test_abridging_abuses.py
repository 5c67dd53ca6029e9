"""What a convenor, an exporter or a community might hide in the gaps of an abridged record, or spoil with them."""

import pytest

from protocol.ledger.records import Approve, Cancel, Join, Reveal, Seat, Vacancy
from protocol.terms.excerpts import STANDING
from protocol.verify import verify_record
from selection import Refusal
from simulations.virtual.cheat import Cheat
from simulations.virtual.old_terms import forged
from tests.protocol.worlds import (
    YEAR,
    cautions_of,
    draw,
    people,
    record_of,
    seated_members,
    silent_at,
    valley,
)


def with_cheats(*names, terms=2):
    world = valley(4, overlap=0, kinds=dict.fromkeys(names, Cheat))
    for _ in range(terms):
        draw(world)
        world.skip(YEAR)
    return world


def test_a_convenor_cannot_hide_an_attempt_behind_a_second_seat():
    world = with_cheats("f")
    cheat, last = world["f"], world["f"].sits_on
    cheat.stop_at_nothing()
    hidden = cheat.propose(last)
    cancel = cheat.sign(Cancel(hidden.id))
    cheat.sign(cheat.archive.signed(cheat.key, Seat)[-1].body)
    # Of two first attempts, the higher id wins.
    while cheat.propose(last, after=None).rank < hidden.rank:
        cheat.sign(Cancel(cheat.archive.logs.last(cheat.key).id))
    world.run(10)
    assert "Attempt 1 at term 3" in " ".join(verify_record(forged(world["f"])).cautions)
    with pytest.raises(Refusal, match="leaves out entries"):
        verify_record(forged(world["f"], hidden.record, cancel))


@pytest.mark.slow
def test_a_share_opened_for_puppets_does_not_hide_where_a_community_sat():
    """A keyholder opens its share for any decided draw, unasked. That says nothing of where it sits."""
    world = with_cheats("f", terms=1)
    cheat, real, last = world["f"], world.peers[:4], None
    puppets = [world.add(f"p{n}", people(100 + 10 * n, 110 + 10 * n), Cheat, seats=4) for n in range(8)]
    for one in (cheat, *puppets):
        one.stop_at_nothing()
    world.federate(cheat, *puppets)
    for one in puppets[3:]:
        one.tactic = silent_at(Reveal)
    for term in (2, 3):
        for one in real:
            world.crash(one)
        attempt = cheat.propose(last, term=term)
        world.run(8)
        for one in real:
            world.restart(one)
        world.run(3)
        world.skip(YEAR)
        last = attempt.succession.opened
    attempt = cheat.propose(last, wait=600)
    world.run(3)
    for one in real:
        one.node.write(Approve(attempt.id))
    world.run(8)
    assert world["c0"].key in world["c0"].sits_on.joins
    assert world["c0"].sits_on.term == 4 and world["c0"].key in {one.author for one in last.reveals}
    assert "another draw" in cautions_of(world, "c0")
    with pytest.raises(Refusal, match="leaves out entries"):
        verify_record(forged(world["c0"]))


def test_a_vacancy_that_a_mid_term_draw_rests_on_cannot_be_hidden():
    """Its author took no part in either round, so only its roster shows where its log must start."""
    world = with_cheats("c0", terms=1)
    cheat = world["c0"]
    cheat.tactic = lambda _, body: body if isinstance(body, STANDING | Seat | Vacancy) else None
    world.crash(cheat)
    for _ in range(2):
        world.skip(YEAR)
        draw(world, wait=2)
    cheat.learn_from(world["f"])
    world.restart(cheat)
    world.run(3)
    one, other, *_ = seated_members(world, "c0")
    cheat.layers.decline(one)
    (vacancy,), seat = cheat.sits_on.vacancies, cheat.archive.signed(cheat.key, Seat)[-1]
    cheat.sign(seat.body)
    cheat.layers.decline(other)
    cheat.tactic = silent_at(Join)
    world.federate(world.add("forum", seats=3), *world.peers[:4])
    world.run(3)
    world.crash(cheat)
    draw(world, "forum", wait=2)
    assert "forum" in verify_record(record_of(world)).line["assemblies"]
    with pytest.raises(Refusal, match="leaves out entries"):
        verify_record(forged(world["f"], seat, vacancy))


def test_a_community_cannot_make_honest_records_fail():
    """Its join is valid by an approval from long ago, and would look void without that."""
    world = with_cheats("c0", terms=1)
    cheat, puppet = world["c0"], world.add("g", kind=Cheat, seats=4)
    puppet.world = world
    puppet.stop_at_nothing()
    world.federate(puppet, cheat)
    attempt = puppet.propose(None, world.peers[1:5], fresh=True)
    cheat.learn_from(puppet)
    cheat.sign(Approve(attempt.id))
    cheat.tactic = lambda _, body: None if getattr(body, "propose", None) == attempt.id else body
    puppet.sign(Cancel(attempt.id))
    cheat.node.edges.cut(puppet.key)
    world.remove(puppet)
    draw(world)
    world.skip(YEAR)
    cheat.sign(Join(attempt.id, (), b""))
    draw(world)
    assert not world["f"].archive.void and cheat.key in world["f"].sits_on.joins
    assert verify_record(record_of(world)).line["term"] == 3


def test_a_later_roster_that_was_not_used_is_named_although_there_is_a_third():
    world = with_cheats()
    absent = world["c3"]
    world.partitions.append({absent})
    absent.members.add("newcomer")
    world.run(3)
    draw(world, wait=2)
    absent.members.add("another")
    world.run(3)
    world.partitions.clear()
    world.run(5)
    assert absent.sits_on.term == 3 and "A later roster was signed" in cautions_of(world)
