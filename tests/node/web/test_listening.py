"""Where the pages and the node listen, and what is remembered."""

import socket
import ssl

import httpx
import pytest

from node.system.http.server import HttpServer
from node.web.pages import Pages
from node.web.settings import Place, WebSettings
from selection import Refusal
from tests.node.web.support import Client, add_people, eventually, words


@pytest.fixture
def taken_port():
    with socket.create_server(("127.0.0.1", 0)) as holder:
        yield holder.getsockname()[1]


def test_addresses_as_stewards_type_them():
    place = Place("127.0.0.1", 80)
    moved = [str(place.moved(text)) for text in ("8080", "0.0.0.0", "[::1]:9", "Town.example.org:443")]
    assert moved == ["127.0.0.1:8080", "0.0.0.0:80", "[::1]:9", "town.example.org:443"]
    bad = [{"pages": "http://x"}, {"pages": "70000"}, {"member_url": "town.example.org"}, {"tls_key": "key.pem"}]
    for wish in [*bad, {"member_url": "https://town.example.org/path"}]:
        with pytest.raises(Refusal):
            WebSettings().changed(wish)


async def test_links_outlast_a_restart_and_only_the_members_pages_start_unasked(cluster):
    async with Pages(await cluster.add("Village"), HttpServer()) as pages:
        await pages.start({})
        assert pages.steward is None and pages.members is None
        before = await pages.open(member_pages="on")
    await cluster.stop("Village")
    async with Pages(await cluster.start("Village"), HttpServer()) as pages:
        await pages.start({})
        assert pages.steward is None and pages.member_url == before.member_url
        assert await pages.open() == before


async def test_when_the_ports_are_taken_the_steward_moves_and_the_members_do_not(cluster, taken_port):
    service, place = await cluster.add("Village"), ["127.0.0.1", taken_port]
    service.node.storage.remember("pages", {"steward": place, "members": place, "members_on": True})
    async with Pages(service, HttpServer()) as pages:
        await pages.start({})
        opened = await pages.open()
        assert opened.member_url is None and pages.settings.members.port == taken_port
        async with Client(opened.link) as steward:
            assert f"Another program is using port {taken_port}." in await steward.words(opened.link)


async def test_a_refused_change_leaves_the_pages_as_they_were(village, taken_port):
    before = village.pages.settings
    response = await village.steward.submit("/settings", do="members", reach="local", port=str(taken_port))
    assert f"Another program is using port {taken_port}." in words(response)
    assert f'value="{taken_port}"' in response.text
    for wish in ({"pages": str(taken_port)}, {"tls_cert": "/nowhere.pem"}, {"tls_cert": __file__}):
        with pytest.raises(Refusal):
            await village.pages.open(**wish)
    assert village.pages.settings == before
    for url in (before.steward, before.members):
        async with Client(f"http://{url}") as client:
            assert (await client.get("/static/base.css")).status_code == 200


async def test_the_steward_turns_the_members_pages_off_and_lets_in_a_phone(village):
    await village.steward.submit("/settings", do="members", reach="off")
    async with Client(str(village.public.base_url)) as member:
        with pytest.raises(httpx.ConnectError):
            await member.get("/")
    port = village.pages.settings.steward.port
    page = await village.steward.submit("/settings", do="steward", reach="network")
    assert village.pages.settings.steward == ("0.0.0.0", port) and village.pages.settings.key in page.text
    assert "unencrypted" in village.pages.warnings()[0]
    await village.steward.submit("/settings", do="steward", reach="local")
    assert village.pages.settings.steward == ("127.0.0.1", port)


async def test_both_listeners_speak_tls(village, certificate):
    opened = await village.pages.open(**certificate)
    async with Client(opened.link, verify=ssl.create_default_context(cafile=certificate["tls_cert"])) as client:
        for url in (opened.link, opened.member_url):
            assert url.startswith("https://") and "Sample Village" in await client.words(url)
        assert [cookie.secure for cookie in client.cookies.jar] == [True]
    opened = await village.pages.open(member_url="https://town.example.org")
    assert opened.link.startswith("http://127.0.0.1") and village.pages.members.scheme == "https"


async def test_the_steward_opens_the_node_to_other_computers(cluster, serve):
    region = await serve(await cluster.add("Region", federation=True))
    (address,) = region.service.status().addresses
    port = address.rpartition("/")[2]
    assert "Other computers cannot reach this one" in await region.steward.words("/invite")
    await region.steward.submit("/invite", do="reach")
    assert region.service.node.storage.setting("bound") == [f"/ip4/0.0.0.0/tcp/{port}"]
    await region.steward.submit("/settings", do="nodes", reach="network", outside="town.example.org")
    assert region.service.status().addresses == [f"/dns/town.example.org/tcp/{port}"]


async def test_children_come_back_after_the_node_fails_to_move(cluster, serve, taken_port):
    region = await serve(await cluster.add("Region", federation=True, seats=1))
    add_people(await cluster.add("Village", seats=1), range(2))
    await cluster.federate({"Region": ["Village"]})
    before = region.service.status().addresses
    refused = await region.steward.submit("/settings", do="nodes", reach="local", port=str(taken_port))
    assert f"Another program is using port {taken_port}." in words(refused)
    assert region.service.status().addresses == before
    await eventually(lambda: region.service.status().connected == ("Village",))
    assert len((await region.service.draw())["assemblies"]["Region"]) == 1
