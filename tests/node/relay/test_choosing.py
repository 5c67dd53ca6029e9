"""When links lead to a parent, and the switch at each end."""

import asyncio
import json
import subprocess

import pytest

from node.seats.links import link_of, remember_address
from node.seats.lodging import offers
from node.system.http.server import HttpServer
from node.web.pages import Pages
from protocol.sync.messages import Replies
from selection import Refusal
from simulations.processes import ASSEMBLY
from tests.node.web.support import Client, words

PUBLIC = "https://valley.example.org"


@pytest.mark.slow
async def test_a_parent_is_used_when_its_pages_reach_further_than_ours_or_the_steward_says_so(valley):
    member, local = next(iter(valley.links)), valley.pages.member_url
    async with valley.visit() as north:
        for mode, own, offered, expected in [
            ("auto", None, local, f"{local}/a/"),
            ("auto", "http://127.0.0.1:1", local, "http://127.0.0.1:1/m/"),
            ("auto", "http://127.0.0.1:1", PUBLIC, f"{PUBLIC}/a/"),
            ("auto", "https://north.example.org", PUBLIC, "https://north.example.org/m/"),
            ("on", "https://north.example.org", PUBLIC, f"{PUBLIC}/a/"),
            ("off", "http://127.0.0.1:1", PUBLIC, "http://127.0.0.1:1/m/"),
        ]:
            remember_address(north.node, own)
            await valley.pages.change({"member_url": offered})
            valley.parent.catch_up()
            await valley.cluster.until(lambda offered=offered: offered in offers(north.node).values(), 20)
            north.relay(mode)
            assert link_of(north.node, member).startswith(expected)
        async with Pages(north, HttpServer()) as pages, Client(link := (await pages.open()).link) as steward:
            await steward.get(link)
            assert f"lead to valley, at {PUBLIC}" in words(await steward.submit("/settings", do="relay", mode="on"))
            await valley.pages.change({"member_url": ""})
            valley.parent.catch_up()
            await valley.cluster.until(lambda: local in offers(north.node).values(), 20)
            assert "only if the federation runs on it" in await steward.words("/tell")
        with pytest.raises(Refusal, match="auto, on and off"):
            north.relay("sometimes")


async def test_links_that_were_sent_outlast_the_communitys_own_pages_but_not_its_switch(valley):
    (answers, one), (silent, two), *_ = valley.links.items()
    async with valley.visit() as north:
        remember_address(north.node, "https://north.example.org")
    await valley.answer(one, "accept")

    command = [*ASSEMBLY, "relay", "off", "--json", "--home", valley.cluster.homes["north"].path]
    printed = await asyncio.to_thread(subprocess.run, command, capture_output=True, check=True)
    assert json.loads(printed.stdout)["mode"] == "off"
    async with valley.visit() as north:
        assert not north.holder(answers).awaited
        assert not any(seat.answer.told_at for seat in north.holder(silent).seats)
    assert (await valley.browser.get(two)).status_code == 404 and not valley.shelf.terms


@pytest.mark.slow
async def test_a_parent_that_switches_off_still_hands_over_what_it_has(valley):
    member, link = next(iter(valley.links.items()))
    await valley.answer(link, "accept")
    opened = await valley.pages.open()
    async with Client(opened.link) as steward:
        await steward.get(opened.link)
        assert "takes the answers of members of north" in await steward.words("/settings")
        assert "takes no answers" in words(await steward.submit("/settings", do="relay", mode="off"))
        assert (await valley.browser.get(link)).status_code == 404
        async with valley.visit() as north:
            assert not north.holder(member).awaited and link_of(north.node, member) is None
        await steward.submit("/settings", do="relay", mode="on")
    assert "You have accepted" in await valley.read(link)


async def test_a_parent_can_put_nothing_but_an_address_into_letters_and_move_it_only_so_often(valley):
    north = await valley.cluster.start("north")
    await valley.stop_parent()
    member = next(iter(valley.links))

    def link_after(address):
        north.running.caller.take(valley.key("valley"), Replies(address, None, (), 0, ()))
        north.catch_up()
        return link_of(north.node, member)

    for hostile in ("javascript:alert(1)", f"{PUBLIC}\nSend money", f"{PUBLIC}/x?", "http://[::::]", "http://a:99999"):
        assert link_after(hostile) is None
    assert [bool(link_after(f"{PUBLIC}:{port}")) for port in range(1, 6)] == [True, True, True, False, False]
