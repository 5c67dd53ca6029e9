"""Two phones and a computer, never online together, draw under a federation, whatever befalls them on the way."""

import asyncio
import io
from contextlib import nullcontext
from urllib.parse import unquote

from node.backups.backup import restore_backup, write_backup
from node.backups.moving import move_away
from node.peers.addresses import Address
from node.peers.listening import Listening
from node.system.http.server import HttpServer
from node.web.pages import Pages
from protocol.ledger.records import Approve, Invitation, Join, Lock, Ready, Reveal, Seat
from protocol.verify import verify_record
from tests.node.bare.story import workbook
from tests.node.browser.app.mishaps import Wire, kill, killed_while_writing, photograph

PASSPHRASE = "three plain words"
SOUTH = "الجنوب"
STEPS = {Join, Ready, Lock, Reveal, Seat}
# Enough that a list takes many packets.
CROWD = 400


def contacts(count):
    card = "BEGIN:VCARD\r\nVERSION:3.0\r\nFN:عضو {0}\r\nEMAIL:s{0}@example.org\r\nTEL:+49301234{0:04}\r\nEND:VCARD\r\n"
    return "".join(map(card.format, range(count))).encode()


class Story:
    def __init__(self, cluster):
        self.cluster = cluster
        self.valley = cluster["Valley"]

    def key_of(self, name):
        return next(key for key, one in self.valley.node.protocol.graph.names.items() if one == name)

    def signed_by(self, name):
        key = self.key_of(name)
        return {type(one.body) for one in self.valley.node.archive.logs.journal if one.author == key}

    async def until_alone(self):
        await self.cluster.until(lambda: not self.valley.running.links.peers)

    async def computer_visits(self, name):
        await self.until_alone()
        node = await self.cluster.start(name, Listening([]))
        await self.cluster.until(lambda: node.visit().is_done)
        await self.cluster.stop(name)

    async def opens(self, phone):
        await self.until_alone()
        assert await phone.open() == "running"

    async def killed_at_next_step(self, phone, name):
        """Once the federation has heard of a step it hears no more, so that the next is left for another visit."""
        await self.until_alone()
        running, before = self.valley.running, self.signed_by(name) & STEPS
        hear = running.received
        running.received = lambda *said: None if self.signed_by(name) & STEPS > before else hear(*said)
        await phone.begin_opening()
        await self.cluster.until(lambda: self.signed_by(name) & STEPS > before)
        await kill(phone)
        await self.until_alone()
        del running.received
        return self.signed_by(name) & STEPS - before


async def test_two_phones_and_a_computer_finish_a_round(cluster, new_phone, tmp_path):
    valley = await cluster.add("Valley", federation=True, seats=6)
    story, wire = Story(cluster), Wire(Address.parse(valley.running.addresses[0]).port)
    async with wire.opened() as address, Pages(valley, HttpServer()) as pages:
        await pages.start({"member_pages": "on"})
        await valley.listen(valley.running.addresses, [address])
        north, south = await new_phone(), await new_phone("ar", f"{pages.member_url}/app/")
        await federate(story, wire, north, south)
        await draw(story, north, south, tmp_path / "moved")
        await tell_and_answer(story, north)
        await come_under_two_layers(story, north)
        await approve(story, north)
        await north.close()
        await story.until_alone()
    assert not any(map(valley.node.archive.logs.is_forked, valley.node.protocol.graph.names))


async def federate(story, wire, north, south):
    valley = story.valley
    west = await story.cluster.add("West", Listening([]), federation=False, seats=6)
    west.roster.add_numbered(map(str, range(3 * CROWD)), "west")
    await west.join(valley.invite().code)
    await story.cluster.stop("West")

    assert await south.open(valley.invite().app_link) == "running"
    await photograph(south, "first-run-ar")
    await south.make(SOUTH, 6)
    await south.pages.wait_for_function("() => document.querySelector('textarea#code')?.value")
    await south.preview("contacts.vcf", contacts(CROWD))
    await photograph(south, "preview-ar")
    await south.confirm_import()
    # The link is opened again, in the tab that is running. Each list is cut off on its way.
    await south.tab.goto(valley.invite().app_link)
    wire.cuts = {"up": 20_000, "down": 20_000}
    await south.accept_invite()
    await south.go("/")
    await south.until_safe_to_close()
    assert wire.cuts == {} and not valley.node.archive.blobs.wanted()
    await photograph(south, "home-ar")
    await south.close()

    await story.until_alone()
    assert await north.open(valley.invite(app_url=north.app_url).app_link) == "running"
    assert "You have opened an invite" in await north.words()
    await north.make("North", 6)
    await north.accept_invite()
    assert "#" not in north.tab.url
    await north.preview("members.xls", workbook("north"))
    await north.confirm_import()
    await north.go("/")
    await north.until_safe_to_close()
    assert valley.node.roster_size(story.key_of("North")) == 8


async def draw(story, north, south, folder):
    valley = story.valley
    async with killed_while_writing(north, "\xa4join"):
        valley.convene(wait=0)
    assert Join not in story.signed_by("North")
    await story.computer_visits("West")
    assert await story.killed_at_next_step(north, "North") == {Join}
    assert await story.killed_at_next_step(north, "North") == {Ready}
    await story.computer_visits("West")
    assert await story.killed_at_next_step(north, "North") == {Lock, Reveal}

    # The seed comes from the two phones' shares alone.
    await story.opens(south)
    await south.until_safe_to_close()
    assert {Reveal, Seat} <= story.signed_by(SOUTH) and Reveal not in story.signed_by("West")
    await move_and_come_back(story, south, folder)
    await south.close()
    assert await story.killed_at_next_step(north, "North") == {Seat}
    await story.computer_visits("West")
    drawn = verify_record(valley.export()).line["assemblies"]
    assert {name: len(seated) for name, seated in drawn.items()} == {"Valley": 6, "North": 6, SOUTH: 6, "West": 6}


async def tell_and_answer(story, north):
    valley = story.valley
    await story.opens(north)
    await north.until_safe_to_close()
    await north.press("a[href$='/assemblies']")
    assert (await north.words()).count("Sample north") >= 6
    await photograph(north, "assemblies")

    await north.go("/tell")
    await photograph(north, "tell")
    session, handed = await north.context.new_cdp_session(north.tab), []
    session.on("Page.frameRequestedNavigation", lambda asked: handed.append(unquote(asked["url"])))
    await session.send("Page.enable")
    await north.pages.locator("button[value=email]").first.click()
    await north.pages.wait_for_selector("li button[value=accept]")
    [letter] = [one for one in handed if one.startswith("mailto:")]
    assert letter.startswith("mailto:north.") and "North" in letter
    await north.press("li button[value=accept]")
    await north.pages.locator("[type=checkbox]").first.check()
    await north.press("#many button[value=decline]")
    await north.go("/")
    await north.until_safe_to_close()
    for record in (valley.export(), await north.download("a[href$='/record']")):
        line = verify_record(record).line
        assert line["seed"] == valley.show()["seed"] and line["vacancies"]


async def come_under_two_layers(story, north):
    cluster = story.cluster
    for name in ("District", "Land"):
        await cluster.add(name, federation=True, seats=4, no_overlap=True)
    await cluster.federate({"District": ["Valley"], "Land": ["District"]})
    # Two of the three communities must vouch for the valley's assembly, so the phone is needed.
    await cluster.start("West", Listening([]))
    top = (await asyncio.wait_for(cluster["Land"].draw(), 120))["assemblies"]["Land"]
    await cluster.stop("West")
    await north.go("/")
    await north.until_safe_to_close()
    path = verify_record(await north.download("a[href$='/record']")).line["assemblies"]
    assert path["Land"] == top and {"North", "Valley", "District"} < path.keys()
    for name in ("Land", "District"):
        await cluster.stop(name)


async def approve(story, north):
    story.valley.convene(early=True)
    await north.pages.wait_for_selector(".notice.warn a[href$='/draw']")
    await north.go("/draw")
    await photograph(north, "approval")
    assert Approve not in story.signed_by("North")
    await north.press("#approve")
    await north.until_safe_to_close()
    assert Approve in story.signed_by("North") and "you can close this page" not in await north.words()


async def move_and_come_back(story, south, folder):
    cluster = story.cluster
    await south.go("/backup")
    none_yet = await south.pages.inner_text("#last")
    await south.back_up(PASSPHRASE)
    await south.pages.locator("#last", has_not_text=none_yet).wait_for()
    await south.press("#move button")
    await photograph(south, "moved-ar")
    await story.until_alone()
    cluster.homes["South"] = restore_backup(io.BytesIO(await south.back_up(PASSPHRASE)), PASSPHRASE, folder)
    computer = await cluster.start("South", Listening([]))
    await cluster.until(lambda: computer.node.protocol.may_sign)
    computer.invitation(purpose="Written on a computer")
    await cluster.until(lambda: Invitation in story.signed_by(SOUTH))
    move_away(computer.node)
    await cluster.stop("South")

    backup = io.BytesIO()
    write_backup(cluster.homes["South"], PASSPHRASE, lambda: nullcontext(backup))
    await south.restore(backup.getvalue(), PASSPHRASE)
    await south.until_safe_to_close()
    await south.go("/settings")
    await south.pages.fill("#charter-seats", "7")
    await south.press("form.card button")
    await cluster.until(lambda: story.valley.node.protocol.graph.charters[story.key_of(SOUTH)].body.seats == 7)
