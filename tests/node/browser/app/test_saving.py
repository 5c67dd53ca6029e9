"""The app's own Python, outside a browser, where it is cheap to stop it at every write."""

import asyncio
import random
import re
import sqlite3
from contextlib import closing
from itertools import count
from urllib.parse import urlencode

import pytest

from node.browser.community import Community
from node.browser.machine import Tab
from node.browser.saving import PIECE_BYTES, SavedFolder
from node.browser.server import Frame
from node.browser.transport import Pipe, Transport
from node.machine import LinkError
from node.peers.frames import Link
from protocol.format1.records import parse_any_format
from protocol.ledger.keys import Identity
from protocol.ledger.records import Join, Lock, Ready, Reveal, Roster, Seat
from protocol.sync import sweeper
from protocol.verify import verify_record
from simulations.virtual import junk
from tests.node.bare.phones import COMPUTER, Device
from tests.node.web.support import eventually

FOLDER = "/o'some&where/"


class Store:
    def __init__(self):
        self.pieces = {}

    def read(self):
        return [(*place, content) for place, content in self.pieces.items()]

    async def write(self, pieces):
        await asyncio.sleep(0.002)
        self.pieces = {
            place: one for place, one in (self.pieces | {one[:2]: one[2] for one in pieces}).items() if one is not None
        }
        return ""


def files_in(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


async def test_a_folder_comes_back_as_it_was_last_saved(tmp_path):
    dice, store = random.Random(1), Store()
    folder = SavedFolder(tmp_path / "live", [], store.write)
    (folder.path / "inner").mkdir()
    paths = [folder.path / name for name in ("a", "b", "inner/a")]
    for _ in range(80):
        path, other = dice.sample(paths, 2)
        size = dice.choice([0, 1, PIECE_BYTES, PIECE_BYTES + 1, 3 * PIECE_BYTES])
        if not path.exists():
            path.write_bytes(dice.randbytes(size))
        elif (change := dice.random()) < 0.2:
            path.replace(other)
        else:
            with path.open("r+b") as file:
                file.seek(size)
                file.truncate() if change < 0.5 else file.write(dice.randbytes(1))
        if dice.random() < 0.5:
            await folder.save()
            assert files_in(SavedFolder(tmp_path / "again", store.read(), store.write).path) == files_in(folder.path)


async def test_only_what_has_changed_is_written(tmp_path):
    written = []

    async def write(pieces):
        written.append([one[:2] for one in pieces])
        return ""

    folder = SavedFolder(tmp_path / "live", [("a", place, bytes(PIECE_BYTES)) for place in range(3)], write)
    await folder.save()
    with (folder.path / "a").open("r+b") as file:
        file.seek(PIECE_BYTES)
        file.write(b"x")
    await folder.save()
    assert written == [[], [("a", 1)]]


class Stream:
    def __init__(self, incoming, outgoing):
        self.receive, self.send = incoming.get, outgoing.put_nowait
        self._ends = incoming, outgoing

    def queued_bytes(self):
        return 0

    def close(self):
        for end in self._ends:
            end.put_nowait(b"")


class App:
    """One opening of the app."""

    def __init__(self, path, store, write, network):
        def dial_as(secret):
            async def dial(peer, addresses):
                there, back = asyncio.Queue(), asyncio.Queue()
                pipe = Pipe(Stream(there, back), lambda: asyncio.sleep(0))
                network[peer](Link(Identity(secret).key, pipe, Transport(dial, None), trusted=False))
                return Stream(back, there)

            return dial

        self.path, folder = path, SavedFolder(path, store.read(), write)
        self.community, self.started = Community(folder, Tab(dial_as, folder.save), Frame(FOLDER)), asyncio.Event()
        self.running = asyncio.create_task(self.community.run(self.started.set))

    async def get(self, target):
        await self.started.wait()
        return await self.community.answer("GET", target, {}, b"")

    async def post(self, target, **fields):
        token = re.search(rb'name="token" value="(\w+)', (await self.get(target)).body)[1]
        headers = {"content-type": "application/x-www-form-urlencoded"}
        return await self.community.answer("POST", target, headers, urlencode(fields | {"token": token}).encode())

    async def add(self, name):
        return await self.post("/members/new", name=name, status="active")


@pytest.fixture
def network():
    return {}


@pytest.fixture
def no_overlap():
    return False


@pytest.fixture
async def north(tmp_path, network, no_overlap):
    """A stored community in a federation, and a way to open it. `fate` says what becomes of each write."""
    store, names, apps = Store(), count(), []
    valley = await Device(tmp_path / "valley", network, COMPUTER).make(federation=True, no_overlap=no_overlap)

    async def open_app(fate=lambda pieces: "kept"):
        await close_app()

        async def write(pieces):
            outcome = "lost" if app in closed else fate(pieces)
            if outcome != "lost":
                await store.write(pieces)
            return "" if outcome == "kept" else "full"

        apps.append(app := App(tmp_path / str(next(names)), store, write, network))
        return app

    async def close_app():
        for app in apps[len(closed) :]:
            closed.append(app)
            await app.get("/")
            await app.running

    closed = []
    app = await open_app()
    await app.post("/", name="North", seats=3, kind="community")
    for letter in "abcde":
        assert (await app.add(f"Sample {letter}")).status == 303
    await app.post("/join", do="join", code=valley.service.invite().code)
    await close_app()
    yield valley.service, open_app
    await close_app()
    await valley.stop()


async def test_stopping_before_and_after_each_step_is_saved_neither_forks_nor_loses_the_log(north):
    valley, open_app = north
    [key] = valley.node.protocol.graph.children[valley.node.home.key]
    steps, lost, kept = {Join, Ready, Lock, Reveal, Seat}, set(), set()

    def fate(pieces):
        with closing(sqlite3.connect(app.path / "ledger.sqlite")) as ledger:
            records = [parse_any_format(signed) for (signed,) in ledger.execute("SELECT signed FROM records")]
        if not (new := {type(one.body) for one in records if one.author == key} & steps - kept):
            return "kept"
        outcome = "kept unawares" if new <= lost else "lost"
        (kept if new <= lost else lost).update(new)
        return outcome

    valley.convene()
    while kept != steps:
        app = await open_app(fate)
        assert await asyncio.wait_for(app.running, 60) == "full"
        assert not any(valley.node.archive.signed(key, step) for step in lost - kept)
    await open_app()
    await eventually(lambda: valley.node.archive.signed(key, Seat))
    assert not valley.node.archive.logs.is_forked(key)
    assert verify_record(valley.export()).line["assemblies"].keys() == {"valley", "North"}


@pytest.mark.slow
@pytest.mark.parametrize("no_overlap", [True])
async def test_directly_under_two_layers_it_draws_alone_though_stopped_at_each_new_record(north, network, tmp_path):
    valley, open_app = north
    land = await Device(tmp_path / "land", network, COMPUTER).make(federation=True, no_overlap=True)
    await valley.join(land.service.invite().code)
    kept, stops = set(), 0

    def fate(pieces):
        with closing(sqlite3.connect(app.path / "ledger.sqlite")) as ledger:
            own = {
                one for (one,) in ledger.execute("SELECT signed FROM records") if parse_any_format(one).author == key
            }
        is_new = own > kept
        kept.update(own)
        return "kept unawares" if is_new else "kept"

    [key] = valley.node.layers.children
    wave = asyncio.create_task(land.service.draw())
    while not wave.done():
        app = await open_app(fate)
        assert (await asyncio.wait([wave, app.running], timeout=60, return_when=asyncio.FIRST_COMPLETED))[0]
        stops += app.running.done()
    app, top = await open_app(), wave.result()["assemblies"]["land"]
    async with asyncio.timeout(60):
        while b'id="visit" class="notice good"' not in (await app.get("/")).body:
            await asyncio.sleep(0.05)
    path = verify_record((await app.get("/record")).body).line["assemblies"]
    assert path.keys() == {"North", "valley", "land"} and path["land"] == top and stops > 3
    assert not any(one.logs.is_forked(key) for one in valley.node.tower.archives)
    await land.stop()


async def test_a_change_that_is_not_saved_is_not_confirmed_and_is_in_no_backup(north):
    _, open_app = north
    app = await open_app(lambda pieces: "lost" if any(b"Latecomer" in (one[2] or b"") for one in pieces) else "kept")
    answer = await app.add("Sample Latecomer")
    assert answer.headers == {"location": f"{FOLDER}pages/"}
    assert b"refused to save" in (await app.get("/")).body
    assert not any(b"Latecomer" in one for one in files_in(app.path).values())
    members = (await (await open_app()).get("/members")).body
    assert b"Sample e" in members and b"Latecomer" not in members


@pytest.mark.slow
async def test_dropping_a_member_that_floods_gives_the_room_in_the_store_back(north, network, tmp_path, monkeypatch):
    def stored_bytes():
        return sum(map(len, filter(None, saved.values())))

    def fate(pieces):
        saved.update((one[:2], one[2]) for one in pieces)
        return "kept"

    monkeypatch.setattr(sweeper, "_LOOK_SECONDS", 0.2)
    (valley, open_app), saved, dice, flood = north, {}, random.Random(0), 2_000_000
    await open_app(fate)
    seated = (await valley.draw())["assemblies"]
    south = await Device(tmp_path / "south", network, COMPUTER).make()
    await south.service.join(valley.invite().code)
    cheat = south.service.node.protocol
    cheat.write(Roster(cheat.archive.blobs.add(dice.randbytes(flood))))
    for _ in range(40):
        junk.strangers(cheat.archive, cheat.identity, dice)
    await eventually(lambda: stored_bytes() > flood)
    await south.stop()
    valley.part("south")
    await eventually(lambda: stored_bytes() < flood / 4)
    app = await open_app()
    assert sum(map(len, files_in(app.path).values())) < flood / 4
    assert verify_record((await app.get("/record")).body).line["assemblies"] == seated


async def test_a_damaged_store_is_explained_and_left_as_it_is(tmp_path):
    store = Store()
    store.pieces = before = {("node.json", 0): b"{"}
    app = App(tmp_path / "live", store, store.write, {})
    await app.running
    page = await app.community.answer("GET", "/", {}, b"")
    assert b"is damaged" in page.body and store.pieces == before


@pytest.mark.slow
async def test_every_address_on_the_pages_is_in_the_folder_and_others_text_is_left_alone(north):
    valley, open_app = north
    app = await open_app()
    await app.add('Sample href="/x')
    await valley.draw()
    folder, waiting, seen = "/o&#x27;some&amp;where/", ["/", "/tell"], {"/"}
    while waiting:
        answer = await app.get(waiting.pop())
        assert answer.status < 400 and "frame-ancestors 'self'" in answer.headers["content-security-policy"]
        page = answer.body.decode() if "html" in answer.headers.get("content-type", "") else ""
        assert all(one.startswith(folder) for one in re.findall(r'="(/[^"]*)', page))
        new = set(re.findall(rf'href="{folder}pages([^"#?]*)', page)) - seen
        waiting += new
        seen |= new
    assert {"/backup", "/record", "/join", "/import"} <= seen
    assert b"Sample href=&#34;/x" in (await app.get("/members")).body


async def test_a_peer_that_floods_a_link_or_has_no_websocket_address_is_refused():
    flood = asyncio.Queue()

    async def dial(peer, addresses):
        return Stream(flood, asyncio.Queue())

    transport = Transport(dial, lambda: asyncio.sleep(0))
    with pytest.raises(LinkError, match="no WebSocket address"):
        await transport.dial(bytes(32), ["/ip4/127.0.0.1/tcp/1", "nonsense"])
    link = await transport.dial(bytes(32), ["/ip4/127.0.0.1/tcp/1/ws"])
    for _ in range(17):
        flood.put_nowait(bytes(1 << 20))
    with pytest.raises(LinkError, match="faster than it can be read"):
        await link.receive()
