"""Someone on two rosters, and a community under two federations."""

from contextlib import AsyncExitStack

import pytest

from node.peers.seat_reports import known_states
from node.seats.holders import holders, note
from node.seats.links import link_of
from node.seats.lodging import offers, stored_lodging
from node.system.http.server import HttpServer
from node.web.pages import Pages
from protocol.verify import verify_record
from tests.node.stories import enrol
from tests.node.web.support import Client


def askers(cluster, seat):
    found = {}
    for name in ("north", "south"):
        for holder in holders(cluster[name].node):
            if any(one.name == seat for one in holder.seats):
                found.setdefault(holder.seats[0].person.hex(), []).append(name)
    return found


@pytest.mark.slow
async def test_a_replacement_on_two_rosters_is_asked_by_whichever_seated_them_first(cluster):
    valley = await cluster.add("valley", federation=True, seats=2)
    for name in ("north", "south"):
        enrol((await cluster.add(name, seats=2)).roster, range(7))
    # The lower key would win a tie, so it is the one that seats people later.
    later, first = sorted(("north", "south"), key=lambda name: cluster.homes[name].key)
    await cluster.federate({"valley": ["north", "south"]})
    await cluster.settle()
    await valley.draw()
    await cluster.settle()

    def seated(name):
        return valley.show()["assemblies"][name]

    async def decline(name, person, start):
        cluster[name].decline(person, start)
        await cluster.settle()

    gone = set()
    while len(seated(first)) == 2:
        await decline(first, leaver := seated(first)[0], first)
        gone.add(leaver)
    (last,) = seated(first)
    assert len(gone) == 6 and seated("valley") == [last]
    was_drawn_there = last in seated(later)
    while last not in seated(later):
        assert askers(cluster, "valley") == {last: [first]}
        await decline(later, seated(later)[0], later)
    assert askers(cluster, "valley") == {last: [later if was_drawn_there else first]}
    assert sorted(askers(cluster, name)[last] for name in ("north", "south")) == [["north"], ["south"]]


@pytest.mark.slow
async def test_under_two_parents_each_seat_is_answered_apart_and_one_parent_takes_the_answers(cluster):
    hill, dale = [await cluster.add(name, federation=True, seats=2) for name in ("hill", "dale")]
    north = await cluster.add("north", seats=2)
    enrol(north.roster, range(6))
    await cluster.federate({"hill": ["north"], "dale": ["north"]})
    await cluster.settle()
    async with AsyncExitStack() as stack:
        for parent in (hill, dale):
            await (await stack.enter_async_context(Pages(parent, HttpServer()))).start({"member_pages": "on"})
            parent.catch_up()
        await cluster.until(lambda: len(offers(north.node)) == 2, 20)
        await hill.draw()
        await cluster.until(lambda: stored_lodging(north.node).shown, 20)
        serving, other = sorted((hill, dale), key=lambda one: not one.running.desk.shelf.terms)
        assert not other.running.desk.shelf.terms

        holder, silent = holders(north.node)
        link, given_up = link_of(north.node, holder.member.id), other.node.home.key
        async with Client(link) as member:
            seats = " ".join(seat.key.hex() for seat in holder.seats)
            await member.submit(link, do="decline", seats=seats, **{"from": given_up.hex()})
        await cluster.until(lambda: serving.attendance().assemblies[0].confirmed == 1, 20)
        await cluster.settle()
        assert [seat.is_accepted for seat in north.holder(holder.member.id).seats] == [True, True]
        assert verify_record(other.export()).line["empty_seats"] == {other.node.protocol.charter.name: 1}
        # Neither hears how anyone has answered the other.
        states = known_states(other.node)
        assert {at for at, _ in states} == {north.node.home.key, given_up}

        note(north.node, silent, "told_at")
        north.secretary.watch()
        serving.relay("off")
        await cluster.until(lambda: other.running.desk.shelf.terms and not serving.running.desk.shelf.terms, 20)
        assert [one.id for one in north.preview_notify().messages] == [silent.member.id]
        async with Client(link := link_of(north.node, silent.member.id)) as member:
            assert link.startswith(other.relay().address) and "You were picked" in await member.words(link)
