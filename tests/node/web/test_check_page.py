"""check.html in Chromium at a phone's size, from a plain server and from a node."""

import asyncio
import json
from pathlib import Path
from urllib.parse import urlsplit

from playwright.async_api import expect

from node.app_folder import RECORD_BYTES, files_in
from node.web.kinds import PageKind
from node.words.languages import LANGUAGES
from protocol.verify import verify_record
from protocol.words.flaws import Flaw
from simulations.browser.plain_server import plainly_served
from tests.node.web.person import Person
from tests.node.web.support import HOSTILE, add_people

OLD = Path(__file__).parents[2] / "fixtures/format-1"
OLD_LINES = json.loads((OLD / "expected.json").read_text())["records"]
TABLE = OLD / "table.record"
ID = "A member\u2019s id to look for (optional)"


async def choose(reader, content):
    await reader.attach("Record", "chosen.record", content)


async def held_back(reader, pattern):
    async def hold(route):
        await may_load.wait()
        await route.continue_()

    may_load = asyncio.Event()
    await reader.page.context.route(pattern, hold)
    return may_load


async def sees_line(reader, line):
    await reader.sees("They all follow from this random number", number=line["seed"])
    shown = reader.page.locator("#verdict dl").first
    names, ids = [await shown.locator(part).all_inner_texts() for part in ("dt", "dd")]
    seated = {name: [one[:8] for one in members] for name, members in line["assemblies"].items()}
    assert dict(zip(names, map(str.split, ids), strict=True)) == seated


async def test_records_are_checked_on_the_device(browser, app_folder):
    with plainly_served(app_folder, asked := []) as url:
        reader, requests = await Person.at(browser, "phone", "about:blank", "de"), []
        reader.page.context.on("request", lambda request: requests.append(request.url))
        script, python = await held_back(reader, "**/check/page.js"), await held_back(reader, "**/packs/python.bin")

        # The file is chosen before any script has come, and so before the page is in the reader's language.
        await reader.page.goto(f"{url}check.html", wait_until="commit")
        await reader.page.set_input_files("input[type=file]", TABLE)
        script.set()
        await reader.sees("Fetching the program that checks it")
        # Half an id neither spoils the verdict nor is interrupted by it.
        await reader.type(ID, "01234")
        python.set()
        await reader.sees("The record passes the check.")
        await expect(reader.page.locator("#member")).to_be_focused()
        await expect(reader.page.locator("#member")).to_be_in_viewport()
        await reader.page.fill("#member", "")
        await reader.inspects("check-passed", "The record passes the check.")
        await sees_line(reader, OLD_LINES["table"])

        for name, line in OLD_LINES.items():
            await choose(reader, (OLD / f"{name}.record").read_bytes())
            await sees_line(reader, line)

        record = TABLE.read_bytes()
        await choose(reader, record[:-1] + bytes([record[-1] ^ 1]))
        await reader.inspects("check-refused", Flaw.ROSTER_CHANGED.page)
        assert OLD_LINES["table"]["seed"] not in await reader.page.content()
        for content, reason in ((b"name,email", Flaw.NOT_A_RECORD), (b"", PageKind.NO_RECORD)):
            await choose(reader, content)
            await reader.sees(reason.page)

        await choose(reader, record)
        seated = OLD_LINES["table"]["assemblies"]["c0"][0]
        for typed, answer in (
            ("abc", PageKind.BAD_ID.page),
            ("0" * 32, "is on none of this record"),
            (f" {seated.upper()} ", "The id {id} sits in {names}."),
        ):
            await reader.type(ID, typed)
            await reader.page.keyboard.press("Enter")
            await reader.sees(answer)

    assert set(asked) <= {f"GET {urlsplit(url).path}{name} HTTP/1.1" for name in files_in(app_folder)}
    assert sum("python.bin" in line for line in asked) == 1
    assert all(one.removeprefix("blob:").startswith(url.partition("/some")[0]) for one in requests)


async def test_a_members_page_leads_to_their_chance_in_one_tap(browser, app_folder, cluster, serve):
    village = await cluster.add(HOSTILE, seats=3)
    members = add_people(village, range(12))
    add_people(await cluster.add("Town", seats=3), range(12, 36))
    for name in ("Valley", "Land"):
        await cluster.add(name, federation=True, seats=3, no_overlap=True)
    add_people(await cluster.add("Coast", seats=3), range(36, 60))
    await cluster.federate({"Valley": [HOSTILE, "Town"], "Land": ["Valley", "Coast"]})
    await cluster["Land"].draw()
    await cluster.until(lambda: (sitting := village.node.sitting()) and "Land" in sitting.line()["assemblies"])
    site = await serve(village)
    unlucky = next(one for one in members if one not in site.seated())
    address = f"{site.pages.member_url}{site.path_of(unlucky)}?lang=ar"
    names = "Town Valley Coast Land text title img src onerror alert"
    reader = await Person.at(browser, "phone", address, names=names)
    reader.language = "ar"
    on_their_page = await reader.page.locator("ul.rows").inner_text()

    await reader.go("Check the draw on this device")
    await reader.inspects("check-member", "The id {id} holds no seat.", id=unlucky)
    assert await reader.page.locator("ul.rows").first.inner_text() == on_their_page
    assert all(reader.says("1 in {people}", people=people) in on_their_page for people in (4, 12, 20))
    await sees_line(reader, line := verify_record(village.export()).line)
    await expect(reader.page.locator("html")).to_have_attribute("dir", "rtl")

    # Their path has who sits for the town, but not the town's roster.
    await reader.type(ID, next(one for one in line["assemblies"]["Valley"] if one not in members))
    await reader.page.keyboard.press("Enter")
    await reader.sees("The id {id} sits in {names}.")


async def test_what_goes_wrong_is_said_in_each_language(browser, app_url, tmp_path):
    reader = await Person.at(browser, "phone", "about:blank")
    page, requests = reader.page, []
    page.on("request", lambda request: requests.append(request.url))
    await page.context.route("**/packs/*", lambda route: route.abort())
    await page.goto(f"{app_url}check.html#record=missing.record")
    for language in (*LANGUAGES[1:], "en"):
        async with page.expect_navigation():
            await page.locator(f"a[hreflang={language}]").tap()
        reader.language = language
        await reader.sees("could not be fetched from this site")
        assert await page.title() == reader.says("Check a record")

    await choose(reader, TABLE.read_bytes())
    await reader.inspects("check-not-loaded", "The program that checks records could not be loaded")

    with (huge := tmp_path / "huge.record").open("wb") as file:
        file.truncate(RECORD_BYTES + 1)
    await page.set_input_files("#file", huge)
    await reader.sees("too large for a browser")

    with plainly_served(OLD, elsewhere := []) as other:
        await page.goto(f"{app_url}check.html#record={other}table.record")
        await reader.sees("could not be fetched from this site")
    assert elsewhere == []
