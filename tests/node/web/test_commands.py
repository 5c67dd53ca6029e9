"""`open`, `run` and `demo --web` as real processes."""

import re

from node.storage.home import NodeHome
from node.stored_node import create_node
from protocol.ledger.records import Charter
from tests.node.web.support import Client, eventually, words


async def test_open_asks_a_running_node_and_no_secret_reaches_its_log(command, tmp_path):
    create_node(tmp_path / "village", Charter("Sample Village"))
    code, output, errors = await (await command("village", "open", "--print")).finish()
    assert code == 1 and output == "" and "is not running" in errors

    node = await command("village", "run", "--member-pages", "on")
    await node.line()
    code, output, errors = await (await command("village", "open", "--print")).finish()
    (link,) = output.split()
    async with Client(link) as steward, Client(re.search(r"http://\S+", errors)[0]) as member:
        assert code == 0 and "Sample Village" in await steward.words(link)
        own_page = await member.submit("/sign-up", name="Nia Madeup", email="nia@example.org")
    code, output, errors = await node.stop()
    assert code == 0 and not (tmp_path / "browsed").exists()
    assert link.partition("=")[2] not in output + errors and own_page.url.path not in output + errors


async def test_open_makes_a_node_and_later_starts_it_at_the_same_link(command, tmp_path):
    first = await command("new", "open")
    link = await first.line()
    async with Client(link) as steward:
        assert (await steward.get("/")).status_code == 401
        await steward.get(link)
        refused = await steward.submit("/", name="Sample Village", kind="community", seats="0")
        assert "cannot have 0 seats" in words(refused) and 'value="Sample Village"' in refused.text
        form = {"name": "Sample", "kind": "community", "seats": "3"}
        assert "not one of the choices" in words(await steward.submit("/", **form, country="UK"))
        assert "It is set up, and running" in words(await steward.submit("/", **form, country="gb"))
        assert '<option value="GB" selected>' in (await steward.get("/settings")).text
        assert (await first.stop())[0] == 0

        again = await command("new", "open")
        assert await again.line() == link and "Enter your members" in await steward.words("/")
    await eventually(lambda: (tmp_path / "browsed").read_text().split() == [link, link])
    assert (await again.stop())[0] == 0


async def test_a_process_stops_its_node_for_a_move_and_can_take_it_up_again(command, tmp_path):
    home = create_node(tmp_path / "village", Charter("Sample Village"))
    process = await command("village", "open")
    async with Client(link := await process.line()) as steward:
        await steward.get(link)
        assert "It has stopped on this device" in words(await steward.submit("/backup", do="move"))

        async def carries_on():  # It is refused until the stopping node has let go of its folder.
            return "It runs here now" in words(await steward.submit("/", do="carry-on"))

        await eventually(carries_on)
        assert "It has stopped on this device" in words(await steward.submit("/backup", do="move"))
    assert (await process.stop())[0] == 0 and NodeHome.left_behind(home.path) == home


async def test_leaving_the_first_run_page_makes_nothing(command, tmp_path):
    waiting = await command("new", "open", "--print")
    await waiting.line()
    assert (await waiting.stop())[:2] == (0, "") and not (tmp_path / "new").exists()


async def test_the_demo_keeps_its_nodes_running(command):
    demo, told = await command("unused", "demo", "--web"), ""
    while "Ctrl-C" not in told:
        told += f"{await demo.line()}\n"
    links = re.findall(r"http://\S+", told)
    async with Client(links[0]) as browser:
        pages = [await browser.words(link) for link in links]
    assert sum("has its assembly" in page for page in pages) == 7
    assert "You were picked" in pages[7]
    assert (await demo.stop())[0] == 0
