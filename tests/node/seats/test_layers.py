"""Asking, answering and refilling for seats several layers up."""

import re

import pytest

from node.backups.backup import make_backup, restore_backup
from node.backups.reminder import last_backup, note_backup, state_to_keep
from node.seats.holders import holders, note
from node.seats.links import link_of
from node.views.as_json import as_json
from protocol.sync import gossip
from protocol.sync.messages import Pulse
from protocol.verify import verify_record
from tests.node.seats.post_office import SENDER
from tests.node.stories import enrol, notes
from tests.node.web.support import Client, hidden, words


@pytest.fixture(autouse=True)
def _quick_pulses(monkeypatch):
    monkeypatch.setattr(gossip, "PULSE_SECONDS", 0.2)


async def tower(cluster, villages, **heads):
    """`villages` are under the first head, and each head under the next. Every village seats four."""
    for name, numbers in villages.items():
        enrol((await cluster.add(name, seats=4)).roster, numbers)
    for name, seats in heads.items():
        await cluster.add(name, federation=True, seats=seats, no_overlap=name != "clubs")
    names = list(heads)
    await cluster.federate(dict(zip(names, [list(villages), *([one] for one in names)], strict=False)))
    await cluster[names[-1]].draw()
    await cluster.until(lambda: all(names[-1] in today(cluster[name]) for name in cluster.services), 30)


def today(service):
    return {stack.sitting.names[at]: stack.seated[at] for at, stack in service.node.tower.today().items()}


def room(service, name=None):
    return next(one for one in service.attendance().assemblies if name in (None, one.name))


def sitting_in(cluster, head, villages=("a", "b")):
    everyone = ((cluster[name], one) for name in villages for one in holders(cluster[name].node))
    return [(village, one) for village, one in everyone if head in seats_of(one)]


def seats_of(holder):
    return {seat.name: seat.is_accepted for seat in holder.seats} if holder else {}


def names_stored(service):
    stored = b"".join(message for (message,) in service.node.storage.query("SELECT message FROM contacts"))
    return {one.decode() for one in re.findall(rb"Sample Person\d+x", stored)}


def ids_in(service):
    return {one.roster_id for one in room(service).members}


def names_in(service):
    return {one.name for one in room(service).members}


def knows_just_its_own(service):
    return names_stored(service) == names_in(service) and not room(service).unknown


async def answer(link, do, **fields):
    async with Client(link) as member:
        form = await member.get(link)
        sent = {name: hidden(form, name) for name in ("token", "draw", "seats")}
        return words(await member.post(link, data=sent | {"do": do} | fields))


async def redraw(cluster, name):
    """Early, which each child must approve."""
    service, term = cluster[name], cluster[name].show()["term"]
    service.convene(early=True)

    def is_drawn():
        for one in (one for one in cluster.services.values() if one.node.layers.requests()):
            one.approve()
        return service.node.sitting().term > term

    await cluster.until(is_drawn, 30)


@pytest.mark.slow
async def test_a_seat_three_layers_up_is_asked_for_declined_lapsed_and_filled(cluster, serve, office, clock):
    await tower(cluster, {"a": range(12), "b": range(12, 24)}, district=6, region=4, land=2)
    land, heads = cluster["land"], [cluster[name] for name in ("district", "region", "land")]
    land.invitation(purpose="To plan the railway")
    await cluster.until(lambda: all(map(knows_just_its_own, heads)), 30)
    for name in ("a", "b"):
        await serve(cluster[name])
        cluster[name].mail(server=office.url, sender=SENDER)
        await cluster.until(lambda name=name: cluster[name].node.tower.invitation_of(land.node.home.key), 30)
        await cluster[name].notify()
    await cluster.until(lambda: room(land).told == 2, 30)
    (village, first), (_, second) = sitting_in(cluster, "land")
    (letter,) = office.texts(first.member.email)
    assert "district, region and land" in letter and "To plan the railway" in letter

    await answer(office.link(second.member.email), "accept")
    await answer(office.link(first.member.email), "decline", **{"from": first.seats[2].id.hex()})
    assert list(seats_of(village.holder(first.member.id)).values()) == [True, True]
    await cluster.until(lambda: (room(land).confirmed, len(sitting_in(cluster, "land"))) == (1, 2), 30)

    # The replacement accepts all but the top, and is silent about that.
    village, third = next(one for one in sitting_in(cluster, "land") if one[1].member != second.member)
    for holder in holders(village.node):
        village.accept(holder.member.id, [seat.id for seat in holder.seats if seat.name != "land"])
    await village.notify()
    assert "land" in office.texts(third.member.email)[-1]
    village.amend(answer_within=60)
    clock.run(80, village)
    await cluster.until(lambda: room(land).lapsed == room(village, "land").lapsed == 1, 30)
    assert list(seats_of(village.holder(third.member.id)).values()) == [True] * 3

    await cluster.until(lambda: all(map(knows_just_its_own, heads)) and len(sitting_in(cluster, "land")) == 2, 30)
    for village, holder in sitting_in(cluster, "land"):
        village.accept(holder.member.id)
    await cluster.until(lambda: room(land).next_action.kind.name == "FULL", 30)
    assert all(one.member.email.encode() in land.confirmed_list() for _, one in sitting_in(cluster, "land"))
    (rates,) = [one for one in verify_record(land.export()).responses if one["community"] == "region"]
    assert (rates["picked"], rates["declined"], rates["gave_up_above"]) == (5, 1, 1)


@pytest.mark.slow
async def test_a_head_that_draws_again_from_the_same_assembly_asks_anew(cluster, serve):
    await tower(cluster, {"a": range(12)}, land=4)
    a = cluster["a"]
    await serve(a)
    accepted, slow, *_ = holders(a.node)
    a.accept(accepted.member.id)
    await cluster.until(lambda: room(cluster["land"]).confirmed == 1, 30)
    await redraw(cluster, "land")
    await cluster.until(lambda: room(cluster["land"]).untold == 4, 30)
    assert seats_of(a.holder(accepted.member.id)) == {"a": True, "land": False}
    await answer(link_of(a.node, slow.member.id), "accept", seats=" ".join(seat.id.hex() for seat in slow.seats))
    assert seats_of(a.holder(slow.member.id)) == {"a": True, "land": False}


@pytest.mark.slow
@pytest.mark.parametrize("parent", ["district", "clubs"])
async def test_seats_that_rest_on_an_earlier_draw_keep_their_links_at_a_parent(cluster, serve, parent):
    await tower(cluster, {"a": range(12)}, **{parent: 4, "land": 3})
    await serve(cluster[parent])
    a, land, shelf = cluster["a"], cluster["land"], cluster[parent].running.desk.shelf
    await cluster.until(lambda: shelf.terms, 30)
    keen, loath, _ = (one for _, one in sitting_in(cluster, "land", "a"))
    links = {one.member.id: link_of(a.node, one.member.id) for one in holders(a.node)}
    if parent == "district":
        await redraw(cluster, "a")
    await redraw(cluster, parent)
    await cluster.until(lambda: [*shelf.terms.values()] == [2] and a.visit().is_done, 30)
    local = today(a)["a"]
    await cluster.stop("a")

    (ended,) = links.keys() - ids_in(land)
    async with Client(links[ended]) as member:
        assert "You were picked" not in await member.words(links[ended])
    assert "You have accepted your seat " in await answer(links[keen.member.id], "accept")
    assert "You have declined" in await answer(links[loath.member.id], "decline")
    a = await cluster.start("a")
    await cluster.until(lambda: room(land).confirmed == 1 and ended in ids_in(land), 30)
    await cluster.until(lambda: knows_just_its_own(land) and room(a, "land").untold == 2, 30)
    assert today(a)["a"] == local
    assert [name for name, yes in seats_of(a.holder(keen.member.id)).items() if yes] == ["land"]
    assert names_stored(cluster[parent]) == names_in(land) | names_in(cluster[parent])
    assert "land" in a.decline(ended, "land").assemblies

    # Nothing rests on the old draw any more, and the parent forgets its people unasked.
    await cluster.until(lambda: ended not in ids_in(land), 30)
    await cluster.stop("a")
    await redraw(cluster, "land")
    await cluster.until(lambda: names_stored(cluster[parent]) == names_in(cluster[parent]), 30)


async def test_a_lapse_in_a_new_draw_leaves_a_seat_that_rests_on_the_old(cluster, clock):
    await tower(cluster, {"a": range(4)}, land=4)
    a = cluster["a"]
    member = holders(a.node)[0].member.id
    a.accept(member)
    assert "were drawn from term" not in str(as_json(a.assemblies().cautions))
    await redraw(cluster, "a")
    assert "Those who sit in land were drawn from term 1 here" in str(a.assemblies().cautions[-1])
    assert [one.name for one in a.assemblies(1).assemblies] == ["a", "land"]
    assert seats_of(a.holder(member)) == {"a": False, "land": True}
    note(a.node, a.holder(member), "told_at")
    a.amend(answer_within=60)
    clock.run(80, a)
    assert seats_of(a.holder(member)) == {"land": True}
    assert [one.name for one in a.standing(member).seats] == ["land"]


@pytest.mark.slow
async def test_a_seat_outlasts_several_draws_below_and_a_restart(cluster, serve):
    await tower(cluster, {"a": range(12)}, land=3)
    for _ in range(3):
        await redraw(cluster, "a")
    await cluster.until(lambda: cluster["a"].visit().is_done, 30)
    await cluster.stop("a")
    site = await serve(await cluster.start("a"))
    a, member = site.service, sitting_in(cluster, "land", "a")[0][1].member
    for path in ("/tell", "/answers?of=land", f"/members/{member.id}"):
        assert {member.name, "land"} <= set(re.findall(f"{member.name}|land", await site.steward.words(path)))
    assert "You have declined" in await answer(link_of(a.node, member.id), "decline")
    await cluster.until(lambda: member.id not in ids_in(cluster["land"]) and knows_just_its_own(cluster["land"]), 30)
    assert room(cluster["land"]).untold == 3


@pytest.mark.slow
async def test_someone_on_several_rosters_is_asked_once_and_named_at_the_head(cluster):
    await tower(cluster, {"a": range(4), "b": range(4)}, clubs=4, land=4)
    land = cluster["land"]
    asked = sitting_in(cluster, "land")
    assert len(asked) == 4
    for village, holder in asked:
        village.accept(holder.member.id)
    await cluster.until(lambda: room(land).confirmed == 4 and knows_just_its_own(land), 30)
    assert "same email" not in notes(land)


@pytest.mark.slow
async def test_someone_whom_two_children_seat_is_pointed_out(cluster):
    await tower(cluster, {"a": range(4), "b": range(3, 7)}, land=8)
    said = notes(cluster["land"])
    assert said.count("same email or phone") == 1 and said.count("Sample Person3x") == 2


@pytest.fixture
def back_up(cluster, tmp_path, cheap_key):
    """Gives what puts the backup in the node's place."""

    async def restore():
        await cluster.stop("a")
        with (tmp_path / "backup").open("rb") as backup:
            cluster.homes["a"] = restore_backup(backup, "a made-up passphrase", tmp_path / "restored")
        return await cluster.start("a")

    return lambda: make_backup(cluster.homes["a"], "a made-up passphrase", tmp_path / "backup") or restore


@pytest.mark.slow
async def test_a_village_that_has_lost_its_draw_is_told_so_and_can_draw_again(cluster, back_up):
    await tower(cluster, {"a": range(12)}, land=3)
    note_backup(cluster["a"].node, state_to_keep(cluster["a"].node))
    restore = back_up()
    await redraw(cluster, "a")
    assert last_backup(cluster["a"].node).is_outdated
    await cluster.until(lambda: len(cluster["land"].node.archive.offers.of(cluster.homes["a"].key)) == 2, 30)
    a = await restore()
    await cluster.until(lambda: not a.node.layers.recovering, 30)
    assert "or lost one" in notes(a)
    await redraw(cluster, "a")
    await redraw(cluster, "land")
    await cluster.until(lambda: len(a.node.tower.stacks()) == 1 and room(cluster["land"]).untold == 3, 30)
    assert verify_record(a.export()).line["assemblies"] == cluster["land"].show()["assemblies"]


@pytest.mark.slow
async def test_a_restored_village_declares_again_what_it_had_told_its_head(cluster, back_up):
    await tower(cluster, {"a": range(12)}, land=3)
    a, land = cluster["a"], cluster["land"]
    restore = back_up()
    first, second, third = (one.member.id for _, one in sitting_in(cluster, "land", "a"))
    a.decline(first)
    a.decline(second, "land")
    a.roster.remove(third)
    await cluster.until(lambda: len(land.show()["vacancies"]) == 3, 30)
    before = today(a)
    a = await restore()
    await cluster.until(lambda: len(a.show()["vacancies"]) == 3, 30)
    assert today(a) == before
    a.decline(sitting_in(cluster, "land", "a")[0][1].member.id)
    await cluster.until(lambda: len(land.show()["vacancies"]) == 4, 30)
    assert verify_record(a.export()).line["assemblies"] == land.show()["assemblies"]


@pytest.mark.slow
async def test_the_pulse_of_one_ledger_is_no_receipt_for_another(cluster):
    await tower(cluster, {"a": range(12)}, district=4, land=2)
    a, district = cluster["a"], cluster["district"].node.home.key
    await cluster.until(lambda: a.visit().is_done, 30)
    receipts = a.running.receipts
    receipts.forget(district)
    ((_, check),) = receipts.news([district])
    held = cluster["district"].running.received(a.node.home.key, check)
    receipts.note(district, None, held, is_ours=False)
    receipts.note(district, district, Pulse(bytes(32)), is_ours=False)
    assert not receipts.is_in_step(district)
    await cluster.until(lambda: a.visit().is_done, 30)
