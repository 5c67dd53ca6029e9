"""Writes tests/fixtures/format-2 afresh: `.venv/bin/python -m tests.make_fixtures`. It needs Chromium.

Run it only until that format is released. From then on the fixtures stand for what users have.
"""

import asyncio
import json
import lzma
import shutil
import sqlite3
import tarfile
import tempfile
import time
from contextlib import closing
from functools import partial
from pathlib import Path

from node.backups.backup import make_backup
from node.building.building import ready
from protocol.verify import examine_together, verify_record
from simulations.browser import chromium
from simulations.browser.phones import SCREEN, Phone
from simulations.browser.plain_server import plainly_served
from simulations.cluster import Cluster
from simulations.processes import NodeProcess
from tests.node.stories import approve, enrol, sits_in
from tests.protocol.worlds import YEAR
from tests.stored import FORMAT_2, PASSPHRASE, SHAPES

MEMBERS = {"north": range(21), "south": range(18, 30), "isle": range(100, 112)}
_READ_STORE = """async () => {
  const answer = (request) => new Promise((wake) => (request.onsuccess = () => wake(request.result)));
  const database = await answer(indexedDB.open(`community ${new URL(".", location).pathname}`));
  const stores = {};
  for (const name of database.objectStoreNames) {
    const store = database.transaction(name).objectStore(name);
    const [keys, values] = await Promise.all([store.getAllKeys(), store.getAll()].map(answer));
    stores[name] = keys.map((key, at) => [key, name === "pieces" ? values[at].toBase64() : values[at]]);
  }
  return { version: database.version, stores };
}"""


def topics_by_town() -> dict:
    """About the smallest federation that `semi-laminar` takes."""
    towns, topics = ("east", "west"), {"a": range(100), "b": range(50, 150)}
    clubs = {f"{town}/{topic}": [f"{town}{n}" for n in topics[topic]] for town in towns for topic in topics}
    above = {town: [f"{town}/{topic}" for topic in topics] for town in towns}
    above |= {topic: [f"{town}/{topic}" for town in towns] for topic in topics}
    return {"seats": 24, "communities": clubs, "federations": above | {"all": list(topics)}}


def draw_by_each_method(out: Path, scratch: Path) -> None:
    def valley(south: str) -> dict:
        towns = {"north": list("abcdefg"), "south": list(south)}
        return {"seats": 3, "communities": towns, "federations": {"valley": list(towns)}}

    files = {method: valley("fghijk") for method in ("table", "ranked", "priority")}
    files |= {"laminar": valley("hijklm"), "semi-laminar": topics_by_town()}
    for method, federation in files.items():
        (file := scratch / "federation.json").write_text(json.dumps(federation))
        NodeProcess(scratch).do("simulate", file, "--method", method, "--record", out / f"{method}.record")


async def live_three_terms(cluster: Cluster, shape: dict[str, list[str]]) -> None:
    """The last is early, and has an invitation, an acceptance and a decline."""
    for name in dict.fromkeys([*shape, *(child for children in shape.values() for child in children)]):
        service = await cluster.add(name, seats=4, federation=name in shape, no_overlap=name == "land")
        if name not in shape:
            enrol(service.roster, MEMBERS[name])
    await cluster.federate(shape)
    await cluster.settle(["valley", "north", "south"])
    top, north = cluster[list(shape)[-1]], cluster["north"]
    for term in (1, 2):
        cluster.clock.skipped += YEAR
        await top.draw()
        await cluster.until(partial(sits_in, cluster, term))
    if "land" in shape:
        cluster.clock.skipped += YEAR
        await top.draw()
    else:
        top.convene(early=True)
        for name in shape["valley"]:
            await approve(cluster, name)
    await cluster.until(lambda: sits_in(cluster, 3))
    top.invitation(purpose="To plan the harvest fair", where="The barn")
    seated = north.show()["assemblies"]
    leaver = next(one for one in (*seated["valley"], *seated["north"]) if one in seated["north"])
    north.accept(next(one for one in seated["north"] if one != leaver))
    north.decline(leaver)
    for service in cluster.services.values():
        await cluster.until(partial(service.node.storage.query, "SELECT 1 FROM horizon"))
    await asyncio.sleep(5)  # For the decline and the reports to go round.


class Clock:
    skipped = 0

    def __call__(self) -> float:
        return time.time() + self.skipped


async def keep_folders(name: str, out: Path, scratch: Path) -> dict:
    async with Cluster(scratch / name, Clock()) as cluster:
        await live_three_terms(cluster, SHAPES[name])
        north = cluster["north"]
        member = north.roster.search()[0][0]
        expected = {
            "time": cluster.clock(),
            "shown": {node: service.show() for node, service in cluster.services.items()},
            "link": {"id": member.id, "token": north.roster.link_token(member.id)},
        }
        (out / ("abridged.record" if name == "flat" else "path.record")).write_bytes(north.export())
        for node in ("valley", "isle", "land") if name == "layered" else ():
            (out / "linked").mkdir(exist_ok=True)
            (out / "linked" / f"{node}.record").write_bytes(cluster[node].export(alone=True))
    with tarfile.open(out / f"{name}.tar.xz", "w:xz") as folders:
        for node, home in cluster.homes.items():
            # Those ports will be somebody else's.
            with closing(sqlite3.connect(home.ledger_file, isolation_level=None)) as ledger:
                ledger.executescript("DELETE FROM cards; DELETE FROM settings WHERE json LIKE '%/tcp/%'; VACUUM")
            for file in (home.path / "node.json", home.secret_file, *home.databases):
                folders.add(file, f"{node}/{file.name}")
    if name == "flat":
        make_backup(cluster.homes["north"], PASSPHRASE, out / "north.backup")
    return expected


async def keep_browser_store(out: Path) -> None:
    """As the app leaves it after restoring the backup."""
    with plainly_served(ready()) as url:
        async with chromium.launched() as browser:
            phone = Phone(await browser.new_context(**SCREEN), url)
            await phone.open()
            await phone.restore((out / "north.backup").read_bytes(), PASSPHRASE)
            await phone.pages.wait_for_selector("text=north has its assembly")
            store = await phone.tab.evaluate(_READ_STORE)
    (out / "browser-store.json.xz").write_bytes(lzma.compress(json.dumps(store).encode()))


async def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        (out := scratch / "out").mkdir()
        expected = {name: await keep_folders(name, out, scratch) for name in SHAPES}
        draw_by_each_method(out, scratch)
        await keep_browser_store(out)
        expected["records"] = {one.stem: verify_record(one.read_bytes()).line for one in sorted(out.glob("*.record"))}
        linked = [(one.name, one.read_bytes()) for one in (out / "linked").iterdir()]
        expected["linked"] = examine_together(linked, is_whole=True).line
        (out / "expected.json").write_text(json.dumps(expected) + "\n")
        shutil.rmtree(FORMAT_2, ignore_errors=True)
        shutil.copytree(out, FORMAT_2)


if __name__ == "__main__":
    asyncio.run(main())
