"""A federation's first draw on a bare machine. `test_bare` runs this in a process where nothing else can be had."""

import asyncio
import io
import re
from contextlib import AsyncExitStack
from pathlib import Path

import xlwt

from node.machine import Abilities
from node.service import Service
from node.stored_node import create_node
from node.web.pages import Pages
from protocol.ledger.records import Charter
from protocol.verify import verify_record
from tests.node.bare.machine import PHONE, BareMachine, MemoryServer


def workbook(town: str) -> bytes:
    book, content = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Members")
    rows = [("Name", "Email"), *((f"Sample {town} {letter}", f"{town}.{letter}@example.org") for letter in "ABCDEFGH")]
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    book.save(content)
    return content.getvalue()


def hidden(page) -> dict[str, str]:
    return {
        name: re.search(rf'name="{name}" value="([^"]*)"', page.text)[1]
        for name in ("token", "seen")
        if f'name="{name}"' in page.text
    }


async def story(folder: Path) -> None:
    network = {}
    async with AsyncExitStack() as stack, asyncio.timeout(100):

        async def start(name: str, **charter):
            home = create_node(folder / name, Charter(name, **charter))
            machine = BareMachine(network, Abilities() if home.is_federation else PHONE)
            service = await stack.enter_async_context(Service.run(home, machine))
            pages = await stack.enter_async_context(Pages(service, MemoryServer()))
            link = (await pages.open()).link
            steward = await stack.enter_async_context(pages.steward.client())
            (await steward.get(link)).raise_for_status()
            return service, steward

        valley, steward = await start("valley", federation=True, seats=4)
        for name in ("north", "south"):
            town, clerk = await start(name, federation=False, seats=4)
            form = hidden(await clerk.get("/import"))
            preview = await clerk.post("/import", data=form, files={"file": ("members.xls", workbook(name))})
            (await clerk.post(preview.url, data=hidden(preview) | {"do": "import"})).raise_for_status()
            assert town.roster.counts()["active"] == 8
            await town.join(valley.invite().code)
        await valley.draw()

        seated = valley.assemblies().assemblies[0].members
        page = await steward.get("/assemblies")
        assert len(seated) == 4 and all(one.name.startswith("Sample") and one.name in page.text for one in seated)
        style = await steward.get("/static/base.css")
        assert style.headers["content-type"].startswith("text/css")
        assert (await steward.get(style.url, headers={"If-None-Match": style.headers["etag"]})).status_code == 304

        record = (await steward.get("/record")).content
        checked = await steward.post("/check", data=hidden(await steward.get("/check")), files={"file": ("a", record)})
        assert checked.status_code == 200
        drawn = verify_record(record).line["assemblies"]
        assert sorted(drawn["valley"]) == sorted(one.id for one in seated)
        print("verified", *sorted(drawn))
