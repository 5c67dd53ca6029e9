"""A community is told that it can close only once that is so."""

import asyncio
import time

import pytest

from node.seats.holders import holders
from node.seats.links import link_of
from node.views.kinds import VisitKind
from protocol.sync import gossip
from protocol.sync.messages import Boxes, Contacts, Held, Parts, Pulse, Records, decode_message
from protocol.verify import verify_record
from tests.node.bare.machine import MemoryLink
from tests.node.web.support import eventually

DONE = VisitKind.DONE, VisitKind.DONE_FOR_NOW


@pytest.fixture
def wire(monkeypatch):
    """Frames are slow, and those under way when a link closes are lost. One of a `stuck` kind holds up the rest."""
    send, stuck = MemoryLink.send, set()

    async def carry(link, frame, before):
        if before:
            await before
        await asyncio.sleep(0.005)
        while type(decode_message(frame)) in stuck:
            await asyncio.sleep(0.01)
        send(link, frame)

    def send_slowly(link, frame):
        link.last = asyncio.create_task(carry(link, frame, getattr(link, "last", None)))

    monkeypatch.setattr(MemoryLink, "send", send_slowly)
    yield stuck
    stuck.clear()


async def close_at_once(phone):
    while not phone.service.visit().is_done:
        await asyncio.sleep(0.002)
    await phone.stop()


def records(device):
    return {one.id for one in device.service.node.archive.logs.journal}


@pytest.mark.slow
async def test_phones_that_close_the_moment_they_are_told_to_finish_a_round(device, valley, wire):
    await valley.pages.change({"member_pages": "on"})
    phones = [device(name) for name in ("north", "south")]
    async with asyncio.timeout(60):
        for phone in phones:
            await phone.make()
            await phone.service.join(valley.service.invite().code)
            await close_at_once(phone)
        valley.service.convene()
        # Join; join and ready; ready and lock; lock and reveal; reveal and seat; seat.
        for phone in phones * 3:
            await phone.start()
            assert not phone.service.visit().is_done
            await close_at_once(phone)
            valley.service.catch_up()
            assert records(phone) == records(valley)
            assert not valley.service.node.archive.blobs.wanted()
    assert all(one.name.startswith("Sample") for one in valley.service.assemblies().assemblies[0].members)
    assert valley.service.running.desk.shelf.terms == {one.service.node.home.key: 1 for one in phones}
    assert verify_record(valley.service.export()).line["assemblies"].keys() == {"valley", "north", "south"}


@pytest.mark.parametrize("kind", [Records, Parts, Contacts, Boxes])
async def test_it_waits_for_whatever_has_not_arrived(valley, north, wire, kind):
    await valley.pages.change({"member_pages": "on"})
    await valley.service.draw()
    await north.until_it_says(VisitKind.DONE)
    wire.add(kind)
    gone = next(one for one in holders(north.service.node) if len(one.seats) == 2).member
    north.service.roster.remove(gone.id)
    await eventually(lambda: north.service.catch_up().protocol.lister.is_published)
    for _ in range(10):
        assert not north.service.visit().is_done
        await asyncio.sleep(0.03)
    wire.clear()
    await north.until_it_says(VisitKind.DONE)
    assert gone.name not in {one.name for one in valley.service.assemblies().assemblies[0].members}
    assert all("/a/" in link_of(north.service.node, one.member.id) for one in holders(north.service.node))


async def test_the_home_page_says_what_it_waits_for(valley, north):
    await valley.service.draw()
    await north.until_it_says(VisitKind.DONE)
    assert "It is safe to close" in await north.steward.words("/")
    assert "safe to close" not in await valley.steward.words("/")

    north.clock = lambda: time.time() + 60  # The phone has slept, and its link may be dead.
    assert "Exchanging news with" in await north.steward.words("/")

    north.service.roster.add("Sample Newcomer")
    assert north.service.visit().says.kind is VisitKind.LISTING

    valley.service.convene(early=True)
    await north.until_it_says(VisitKind.AWAITS_APPROVAL)
    await valley.stop()
    await north.until_it_says(VisitKind.UNREACHED)
    assert "safe to close" not in await north.steward.words("/")


async def test_a_community_on_its_own_is_done_once_it_has_drawn(device):
    alone = await device("alone").make()
    assert alone.service.visit().says.kind is VisitKind.DONE_ALONE
    alone.service.convene()
    await eventually(lambda: alone.service.visit().is_done)
    assert alone.service.status().term.number == 1


async def test_a_pulse_that_waited_while_the_phone_slept_is_no_receipt(valley, north, wire):
    await north.until_it_says(VisitKind.DONE)
    wire.add(Held)
    north.clock = lambda: time.time() + 10
    running, key = north.service.running, valley.service.node.home.key
    running.received(key, Pulse(running.exchange.home._own_digest()))
    assert north.service.visit().says.kind is VisitKind.EXCHANGING
    wire.clear()
    await north.until_it_says(VisitKind.DONE)


async def test_the_answer_to_an_earlier_check_is_no_receipt_for_what_was_sent_after_it(valley, north, wire):
    await north.until_it_says(VisitKind.DONE)
    running, key = north.service.running, valley.service.node.home.key
    wire.update((Held, Contacts))
    receipt = running.receipts._receipts[key]
    receipt.asked_at, receipt.heard_at = receipt.asked_at - 4, receipt.heard_at - 4
    running.step()  # It checks again, to keep the receipt fresh.
    running._send([(key, Contacts(1, ()))])
    await asyncio.sleep(0.1)
    running.step()
    wire.remove(Held)
    for _ in range(20):
        assert not north.service.visit().is_done
        await asyncio.sleep(0.03)
    wire.clear()
    await north.until_it_says(VisitKind.DONE)


async def test_one_that_has_left_stays_for_the_draw_that_still_needs_it(device, valley, north, monkeypatch):
    monkeypatch.setattr(gossip, "PULSE_SECONDS", 0.2)
    south = await device("south").make()
    await south.service.join(valley.service.invite().code)
    await valley.service.draw()
    await north.until_it_says(VisitKind.DONE)
    north.service.part("valley")
    async with asyncio.timeout(60):
        await close_at_once(north)
    valley.service.convene(early=True)
    await north.start()
    assert not north.service.visit().is_done
    await north.until_it_says(VisitKind.AWAITS_APPROVAL, VisitKind.DONE_ALONE, *DONE)
    assert north.service.visit().says.kind is VisitKind.AWAITS_APPROVAL
