"""docs/network.md is enough to write a client from."""

import asyncio
import os
import re
from dataclasses import fields
from pathlib import Path
from typing import get_args

import trio

from protocol.sync.messages import Message
from tests.node.outside_client import Client, frame, read_invite
from tests.node.stories import enrol

PAGE = (Path(__file__).parents[2] / "docs/network.md").read_text()
MEMBERS = 40_000  # Their ids take two parts, and more than two windows.


async def test_a_client_from_the_page_joins_syncs_and_comes_back(cluster):
    valley, north = await cluster.add("valley", federation=True, seats=5), await cluster.add("north", seats=5)
    enrol(north.roster, range(7))
    await cluster.federate({"valley": ["north"]})
    (key, secret, addresses), client = read_invite(valley.invite().code), Client()
    ids = [os.urandom(16) for _ in range(MEMBERS)]

    async def visit_twice():
        with trio.fail_after(90):
            async with client.linked(key, addresses):
                assert "does not know" in (await client.ask({"refused"}, "knock", bytes(12), True))[0]
                charter, _, children, admit = await client.ask({"welcome"}, "knock", secret, False)
                assert (charter[0], children, admit, client.heard["hello"][0]) == ("valley", ["north"], None, 2)
                blob = await client.join(key, secret, "outside", ids)
            async with client.linked(key, addresses):
                await client.until(lambda: client.heard.get("pulse") == [client.digest()] and key in client.addresses)
                assert await client.fetch(blob) == b"".join(sorted(ids))
                rosters = [one for one in client.records.values() if one["kind"] == "roster"]
                theirs = [one for one in rosters if one["author"] == north.node.home.key][-1]
                assert len(await client.fetch(theirs["body"][0])) == 7 * 16
                later, cursor = await client.ask({"records"}, "pull", b"", 1)
                assert cursor == 1 and later[0] == valley.node.archive.logs.journal[1].raw

    await asyncio.to_thread(trio.run, visit_twice)
    assert client.addresses[key] == addresses
    await cluster.settle()
    (seen,) = [one for one in north.status().nodes if one.name == "outside"]
    assert (seen.parents, seen.members, seen.fault) == (("valley",), MEMBERS, None)


def test_that_client_uses_nothing_of_ours():
    source = Path(__file__).with_name("outside_client.py").read_text()
    assert not re.search(r"^\s*(from|import) (node|protocol|selection|simulations|tests)\b", source, re.MULTILINE)


def test_the_page_lists_every_message_with_its_fields():
    table = PAGE.partition("| Kind | Fields | Types |")[2].partition("\n\n")[0]
    rows = re.findall(r"^\| `(\w+)` \|([^|]*)\|", table, re.MULTILINE)
    listed = {kind: re.findall(r"\w+", names) for kind, names in rows}
    assert listed == {kind.__name__.lower(): [field.name for field in fields(kind)] for kind in get_args(Message)}
    assert bytes.fromhex(re.search(r"`(0000[0-9a-f ]+)`", PAGE)[1]) == frame("knock", bytes(12), True)
