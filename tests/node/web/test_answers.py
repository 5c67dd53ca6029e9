"""Invitations, answers for each seat, telling by hand, and the organiser's view, over plain HTTP."""

import csv
import io
import json
import re
import time
from urllib.parse import parse_qs, unquote, urlsplit

import pytest
from typer.testing import CliRunner

from node.cli.app import build_app
from node.peers import running
from node.peers.seat_reports import SeatReports
from node.roster.spreadsheet import unguard
from node.seats.holders import holders
from node.seats.preferences import prefer
from node.seats.reserves import listed_reserves, next_in_line, reserve_answers
from protocol.sync.messages import AssemblyReport, Report
from protocol.verify import verify_record
from tests.node.stories import enrol, grow_valley
from tests.node.web.support import HOSTILE, add_people, hidden, words


@pytest.fixture
async def north(cluster, serve):
    """Four seats in north, two in the valley above it, and one in the land above that."""
    add_people(await cluster.add("north", seats=4), range(20))
    await cluster.add("valley", federation=True, seats=2)
    await cluster.add("land", federation=True, seats=1)
    await cluster.federate({"valley": ["north"], "land": ["valley"]})
    await cluster.settle()
    await cluster["land"].draw()
    await cluster.settle()
    return await serve(cluster["north"])


def holding(site, count):
    return [one.member.id for one in holders(site.service.node) if len(one.seats) == count]


def seats_of(site, member):
    holder = site.service.holder(member)
    return {seat.name: seat.is_accepted for seat in holder.seats} if holder else {}


async def form_of(site, member):
    page = await site.public.get(site.path_of(member))
    return {name: hidden(page, name) for name in ("draw", "seats")}


async def tell(site, members, do, page=None):
    page = page or await site.steward.get("/tell")
    return await post(site, page, do=do, **{f"member-{one}": hidden(page, f"member-{one}") for one in members})


async def post(site, page, **fields):
    fields = {name: hidden(page, name) for name in ("token", "draw")} | fields
    request = site.steward.build_request("POST", page.url, data=fields)
    # Not through the client, which takes every redirect for a web address.
    answer = await site.steward._transport.handle_async_request(request)
    await answer.aread()
    return answer


def tally(service, place=0):
    room = service.attendance().assemblies[place]
    return room.confirmed, room.told, room.untold, room.lapsed


@pytest.mark.slow
async def test_an_invitation_reaches_those_asked_and_the_public_is_not_told_whom_to_ask(cluster, serve, north):
    land, purpose = await serve(cluster["land"]), HOSTILE + "\r\n" + "\N{DECIDUOUS TREE}" * 1900
    parts = dict.fromkeys(("when", "where", "takes", "pays"), "\N{DECIDUOUS TREE}" * 2000)
    assert "Saved." in words(await land.steward.submit("/invitation", purpose=purpose, contact="the clerk", **parts))
    refused = await land.steward.submit("/invitation", when="x" * 2001)
    assert refused.status_code == 400 and "x" * 2001 in refused.text
    await cluster.settle()
    page = await north.public.get(north.path_of(holding(north, 3)[0]))
    assert HOSTILE in words(page) and "the clerk" in words(page) and "<img src=x" not in page.text
    assert "the clerk" not in await north.public.words(north.path_of(holding(north, 1)[0]))
    for site in (north, land):
        public = await site.public.words("/")
        assert HOSTILE in public and "the clerk" not in public


@pytest.mark.slow
async def test_an_answer_covers_only_the_seats_that_were_shown(north):
    (top,), (middle,) = holding(north, 3), holding(north, 2)
    stale, valley = await form_of(north, middle), north.service.holder(top).seats[1].key.hex()
    await north.public.submit(north.path_of(top), do="decline", **await form_of(north, top), **{"from": valley})
    assert seats_of(north, top) == {"north": True} and "land" in seats_of(north, middle)
    for start in ("", valley, "00"):
        refused = await north.public.submit(north.path_of(middle), do="decline", **stale, **{"from": start})
        assert "The seats have changed" in words(refused)
    page = await north.public.submit(north.path_of(middle), do="accept", **stale)
    assert seats_of(north, middle) == {"north": True, "valley": True, "land": False}
    assert "You were picked for another assembly" in words(page)
    assert "declined for valley, and keeps any seat below it" in await north.public.words("/")
    # A no by phone is a no to what was still open.
    await tell(north, [middle], "decline")
    assert seats_of(north, middle) == {"north": True, "valley": True}


@pytest.mark.slow
async def test_lapses_are_told_to_the_member_and_counted_in_the_record(cluster, north):
    (top,), (middle,), (low, leaver) = holding(north, 3), holding(north, 2), holding(north, 1)
    prefer(north.service.node, answer_within=86400)
    assert "Answer by" not in await north.public.words(north.path_of(top))
    await tell(north, [top], "sms")
    assert "Answer by" in await north.public.words(north.path_of(top))
    seating = north.service.node.layers
    north.service.decline(low)
    north.service.roster.remove(leaver)
    north.service.catch_up()
    seating.decline(bytes.fromhex(top), lapsed=True)
    # They have only just stepped in there.
    seating.decline(bytes.fromhex(middle), cluster.homes["land"].key, lapsed=True)
    assert "Your seat has lapsed" in await north.public.words(north.path_of(top))
    assert "The time to answer for land ran out" in await north.public.words(north.path_of(middle))
    await cluster.settle()
    assert [tally(cluster[name])[3] for name in ("north", "valley", "land")] == [1, 1, 2]
    counts = {"picked": 7, "declined": 1, "lapsed": 1, "left": 1, "sitting": 4, "gave_up_above": 1}
    assert verify_record(cluster["land"].export()).responses == [{"community": "north"} | counts]
    public = await north.public.words("/")
    assert "picked 7 · declined 1 · lapsed 1 · left 1 · still sit 4" in public and "57% still sit" in public


async def test_each_way_of_telling_by_hand_counts(village):
    service = village.service
    service.amend(seats=5, country="GB")
    for number, member in enumerate(service.roster.search()[0]):
        service.roster.update(member.id, phone=f"77009001{number:02}")
    await service.draw()
    by_sms, by_app, by_email, shared, printed = village.seated()
    for member, way, start, part in (
        (by_sms, "sms", f"sms:+44{service.roster.get(by_sms).phone}?", "body"),
        (by_app, "whatsapp", "whatsapp://send?phone=4477009001", "text"),
        (by_email, "email", f"mailto:{service.roster.get(by_email).email}?", "body"),
    ):
        address = (await tell(village, [member], way)).headers["location"]
        assert address.startswith(start) and village.path_of(member) in parse_qs(urlsplit(address).query)[part][0]
    await tell(village, [shared], "shared")
    holder = service.holder(printed)
    service.roster.answers.note_trouble(printed, holder.draw, [holder.seats[0].key], "550 " + HOSTILE)
    for path in ("/tell", f"/members/{printed}"):
        assert "550 " + HOSTILE in await village.steward.words(path)
    assert tally(service) == (0, 4, 1, 0)
    letters = await tell(village, [], "print-untold")
    assert re.findall(r"/m/[\w-]+", letters.text) == [village.path_of(printed)] and 'class="qr"' in letters.text
    assert tally(service) == (0, 5, 0, 0)
    policy = (await village.steward.get("/tell")).headers["content-security-policy"]
    assert "form-action 'self' sms: mailto: whatsapp:;" in policy and "default-src 'none'" in policy


async def test_reserves_are_asked_by_hand_and_answer_by_phone_or_at_their_link(village):
    service = village.service
    before, line = await service.draw(), [one.member.id for one in next_in_line(service.node, 4)]
    page = await village.steward.get("/reserves?count=3")
    assert re.findall(r'id="who-(\w+)"', page.text) == line[:3] and listed_reserves(service.node) == []
    assert "form-action 'self' sms:" in page.headers["content-security-policy"]
    for wrong in ({"members": line[3]}, {"members": village.seated()[0]}, {"members": line[0], "draw": "00"}):
        assert (await post(village, page, do="would", **wrong)).status_code == 400

    assert village.path_of(line[0]) in unquote(
        (await post(village, page, do="sms", members=line[0])).headers["location"]
    )
    await village.public.submit(village.path_of(line[0]), do="would", draw=hidden(page, "draw"))
    await post(village, page, do="would-not", members=line[1])
    assert village.path_of(line[2]) in (await post(village, page, do="print", members=line[2])).text
    assert [(one.id, one.would_serve) for one in reserve_answers(service.node)] == list(
        zip(line, (True, False, None), strict=False)
    )
    assert "Would not serve" in await village.steward.words("/reserves") and service.show() == before


@pytest.mark.slow
async def test_many_answers_by_phone_are_taken_whole_or_not_at_all(north):
    (top,), (middle,), (low, other) = holding(north, 3), holding(north, 2), holding(north, 1)
    before = await north.steward.get("/tell")
    assert "Tick at least one" in words(await tell(north, [], "accept"))
    # The first one's no hands the second a seat.
    await tell(north, [top, middle], "decline")
    assert seats_of(north, top) == seats_of(north, middle) == {}
    assert "no longer awaited" in words(await tell(north, [top, low], "accept", before))
    assert tally(north.service)[0] == 0
    await tell(north, [low, other], "accept", before)
    for member in (low, other):
        assert [name for name, is_accepted in seats_of(north, member).items() if is_accepted] == ["north"]


@pytest.mark.slow
async def test_home_leads_to_whoever_is_untold_in_any_assembly(cluster, north):
    saved = await north.steward.submit("/invitation", purpose="Water")
    assert saved.url.path == "/" and "Tell 4 people" in words(saved)
    assert (await north.steward.submit("/invitation", when="March")).url.path == "/invitation"
    await tell(north, north.seated(), "print")
    assert "Wait for the answers of 4 people" in await north.steward.words("/")
    # A seat above falls to someone who has been told only of their own.
    (middle,), (top,) = holding(north, 2), holding(north, 3)
    north.service.decline(middle, "valley")
    await cluster.settle()
    assert tally(north.service)[2] == 0 and "Tell 1 person" in await north.steward.words("/")
    north.service.decline(top)
    await cluster.settle()
    untold = [one for one in holders(north.service.node) if any(not seat.answer.told_at for seat in one.awaited)]
    assert len(untold) > tally(north.service)[2] and f"Tell {len(untold)} people" in await north.steward.words("/")


@pytest.mark.slow
async def test_states_reach_every_federation_above_and_outlast_a_restart(cluster, serve, north):
    (top,), (middle,) = holding(north, 3), holding(north, 2)
    valley, land = cluster["valley"], cluster["land"]
    await cluster.until(lambda: tally(land) == (0, 0, 1, 0))
    assert "Write the invitation" in str(land.attendance().assemblies[0].next_action)
    land.invitation(purpose="Water")
    assert str(land.attendance().assemblies[0].next_action) == "Ask valley to tell 1 person that they were picked."
    await tell(north, [middle], "shared")
    await north.steward.submit(f"/members/{top}", do="accept", **await form_of(north, top))
    await cluster.until(lambda: tally(land) == (1, 0, 0, 0) and tally(land, 1) == (1, 1, 0, 0))
    assert (tally(valley), tally(valley, 1)) == ((1, 1, 0, 0), (1, 1, 2, 0))
    await cluster.stop("north")
    await cluster.stop("valley")
    site = await serve(await cluster.start("valley"))
    rows = list(csv.DictReader(io.StringIO((await site.steward.get("/confirmed.csv")).content.decode("utf-8-sig"))))
    assert [(unguard(one["Id"]), one["From"], "@" in one["Email"]) for one in rows] == [(top, "north", True)]
    assert "confirmed 1 · awaited 3, of whom not yet told 2" in await site.steward.words("/answers")


@pytest.mark.slow
async def test_a_child_is_believed_only_about_its_own_assembly(cluster):
    valley = await grow_valley(cluster)
    line = (await valley.draw())["assemblies"]
    await cluster.until(lambda: tally(valley) == (0, 0, 5, 0))
    everyone = tuple({bytes.fromhex(one) for seated in line.values() for one in seated})
    draw, east = bytes.fromhex(valley.assemblies().draw), cluster.homes["east"].key

    def claim(draw):
        claims = tuple(AssemblyReport(home.key, draw, (), (), everyone) for home in cluster.homes.values())
        SeatReports(valley.node).take(east, Report(claims))

    claim(bytes(32))
    assert not any(room.confirmed for room in valley.attendance().assemblies)
    claim(draw)
    confirmed = {room.name: room.confirmed for room in valley.attendance().assemblies}
    assert confirmed == {"valley": len({*line["valley"]} & {*line["east"]}), "east": 5, "north": 0, "south": 0}


@pytest.mark.slow
async def test_a_departed_childs_report_is_kept_only_as_long_as_its_seats(cluster, monkeypatch):
    monkeypatch.setattr(running, "_PRUNE_SECONDS", 0)
    valley = await cluster.add("valley", federation=True, seats=2)
    for place, name in enumerate(("north", "south", "east")):
        enrol((await cluster.add(name, seats=2)).roster, [place, place + 10])
    await cluster.federate({"valley": ["north", "south", "east"]})
    await cluster.settle()
    await valley.draw()

    def reporting():
        SeatReports(valley.node).drop_stale()
        return len(valley.node.storage.query("SELECT * FROM reports"))

    await cluster.until(lambda: reporting() == 3)
    valley.part("east")
    assert reporting() == 3
    await cluster.stop("east")
    for service in cluster.services.values():
        service.node.clock = lambda: time.time() + 366 * 24 * 3600
    await valley.draw(wait=0)
    await cluster.until(lambda: len(valley.node.storage.query("SELECT * FROM reports")) == 2, 20)


@pytest.mark.slow
async def test_someone_in_two_communities_is_asked_once_for_each_seat(cluster, serve):
    valley = await cluster.add("valley", federation=True, seats=1)
    for name in ("north", "south"):
        enrol((await cluster.add(name, seats=1)).roster, [0])
    await cluster.federate({"valley": ["north", "south"]})
    await cluster.settle()
    await valley.draw()
    await cluster.settle()
    for name in ("north", "south"):
        site = await serve(cluster[name])
        (member,) = site.seated()
        page = await site.public.submit(site.path_of(member), do="accept", **await form_of(site, member))
        assert "Another of your communities asks you" in words(page) and "You have accepted" in words(page)
    await cluster.until(lambda: [room.confirmed for room in valley.attendance().assemblies] == [1, 1, 1])


async def test_a_federation_that_began_in_mid_term_counts_its_own_lapses(cluster):
    north = await cluster.add("north", seats=3)
    add_people(north, range(9))
    await north.draw()
    valley = await cluster.add("valley", federation=True, seats=1)
    await cluster.federate({"valley": ["north"]})
    await cluster.settle()
    (first,) = (await valley.draw())["assemblies"]["valley"]
    await cluster.settle()
    north.node.layers.decline(bytes.fromhex(first), cluster.homes["valley"].key, lapsed=True)
    north.accept(north.show()["assemblies"]["valley"][0])
    await cluster.until(lambda: (tally(valley), tally(valley, 1)) == ((1, 0, 0, 1), (1, 0, 2, 0)))


async def test_the_commands_work_on_a_stopped_node(cluster, tmp_path):
    service = await cluster.add("village", seats=2)
    add_people(service, range(6))
    first, second = (await service.draw())["assemblies"]["village"]
    service.decline(second)
    await cluster.stop("village")

    def run(*arguments):
        result = CliRunner().invoke(build_app(), list(map(str, arguments)), env={"ASSEMBLY_HOME": home})
        assert result.exit_code == 0, result.exception
        return result.stdout

    home = str(cluster.homes["village"].path)
    assert "There is no invitation" in run("invitation")
    run("invitation", "--purpose", "Water\nand \x1b[2Jroads", "--pays", "Lunch", "--where", "caf\udce9")
    assert run("invitation", "--pays", "") == "What it is for: Water\n  and \ufffd[2Jroads\nWhere it meets: caf?\n"
    assert "has accepted their seat in village" in run("accept", first)
    assert re.search(r"village +2 +1 +0 +1 +0 +0 +0", run("answers"))
    run("answers", "--csv", tmp_path / "confirmed.csv")
    assert (tmp_path / "confirmed.csv").read_text().count("example.org") == 1
    run("export", tmp_path / "record")
    assert re.search(r"village +3 +1 +0 +0 +2 +67%", run("verify", tmp_path / "record"))
    assert json.loads(run("verify", tmp_path / "record", "--json"))["responses"][0]["declined"] == 1
