"""The browser's store and its copy of the app: full, deleted, shared by two tabs, upgraded, and offline."""

import io
import json
import lzma
import shutil
from secrets import token_hex

from node.app_folder import files_in
from node.backups.backup import restore_backup
from node.building.building import seal
from node.roster.store import Roster
from simulations.browser.plain_server import plainly_served
from tests.node.browser.app.mishaps import photograph, to_storage
from tests.stored import FORMAT_2

FIXTURE = FORMAT_2 / "browser-store.json.xz"
PASSPHRASE = "three plain words"
ROOM = 600_000

_FILL = """async ({ version, stores }) => {
  const request = indexedDB.open(`community ${new URL(".", location).pathname}`, version);
  request.onupgradeneeded = () => {
    for (const [name, entries] of Object.entries(stores)) {
      const store = request.result.createObjectStore(name);
      for (const [key, value] of entries) store.put(name === "pieces" ? Uint8Array.fromBase64(value) : value, key);
    }
  };
  await new Promise((onsuccess, onerror) => Object.assign(request, { onsuccess, onerror }));
  request.result.close();
}"""
_UPDATE = """async () => {
  const registration = await navigator.serviceWorker.getRegistration();
  await registration.update();
  const worker = registration.installing ?? registration.waiting;
  while (worker.state === "installing") await new Promise((wake) => (worker.onstatechange = wake));
  return worker.state;
}"""
_RELEASE = "getComputedStyle(document.body).getPropertyValue('--release')"
_TRY_THE_STORE = """async () => {
  const { Store } = await import("./community/store.js");
  const piece = (name, byte) => [name, 0, new Uint8Array([byte])];
  const read = async () => (await new Store("trial").read()).map(([name, , content]) => name + content).join();
  const [one, other] = [new Store("trial"), new Store("trial")];
  await one.read();
  await other.read();
  const said = { first: await one.write([piece("a", 1), piece("b", 1)]), second: await other.write([piece("a", 2)]) };
  said.asking = await other.write([]);
  said.half = await one.write([piece("a", 3), ["b", 0, () => "cannot be stored"]]);
  said.kept = await read();
  said.later = await one.write([["a", 0, undefined], piece("c", 4)]);
  said.changed = await read();
  await new Promise((wake) => (indexedDB.deleteDatabase("trial").onsuccess = wake));
  said.deleted = [await one.write([]), await one.write([piece("a", 5)]), await read()];
  await new Promise((wake) => (indexedDB.open("trial", 2).onsuccess = wake));
  said.upgraded = [await one.write([piece("a", 6)]), await read().catch((error) => error.name)];
  return said;
}"""


async def beside(phone):
    """A tab of the same origin that runs nothing."""
    tab = await phone.context.new_page()
    await tab.goto(f"{phone.app_url}SHA256SUMS.txt")
    return tab


async def press_beyond_the_frame(phone, button):
    async with phone.tab.expect_navigation():
        await button.click()
    assert await phone.state() == "running"


def members_in(backup, folder):
    home = restore_backup(io.BytesIO(backup), PASSPHRASE, folder)
    with Roster(home.roster_file, home.key.hex()) as roster:
        return {member.name for member in roster.search(limit=None)[0]}


async def test_a_stored_community_outlives_a_full_store_an_upgrade_a_second_tab_and_eviction(
    new_phone, app_folder, tmp_path
):
    folder = shutil.copytree(app_folder, tmp_path / "app")
    with plainly_served(folder) as url:
        phone = await new_phone(url=url)
        bystander = await beside(phone)
        # Chromium asks how much room is left only when its last answer is used up, so room is short from the start.
        await to_storage(bystander, "overrideQuotaForOrigin", quotaSize=ROOM)
        await bystander.evaluate(_FILL, json.loads(lzma.decompress(FIXTURE.read_bytes())))
        assert await phone.open() == "not-installed"
        room = sum(path.stat().st_size for path in files_in(folder).values()) + ROOM
        await to_storage(bystander, "overrideQuotaForOrigin", quotaSize=room)
        await press_beyond_the_frame(phone, phone.tab.locator("#not-installed button"))
        assert "north has its assembly" in await phone.words()
        await phone.preview("a.csv", b"Name,Email\nSample Newcomer,new@example.org\n")
        await phone.confirm_import()
        await phone.press(".languages a[lang=de]")

        crowd = (f"Latecomer {token_hex(30)},{token_hex(30)}@example.org\n" for _ in range(ROOM // 250))
        await to_storage(bystander, "overrideQuotaForOrigin", quotaSize=1)
        await phone.preview("b.csv", "".join(["Name,Email\n", *crowd]).encode())
        # An app that stops turns to the page that says so, and that cancels any other on its way.
        await phone.pages.click("button[value=import]")
        await phone.pages.wait_for_selector("a[target=_top]")
        await photograph(phone, "full-de")
        await to_storage(bystander, "overrideQuotaForOrigin")

        with (folder / "static/base.css").open("a") as style:
            style.write("body { --release: next; }")
        seal(folder)
        (python := folder / "packs/python.bin").rename(aside := tmp_path / "aside")
        assert await phone.tab.evaluate(_UPDATE) == "redundant", "a folder that is half replaced was taken"
        aside.rename(python)
        assert await phone.tab.evaluate(_UPDATE) == "installed"
        await phone.go("/")
        assert await phone.pages.evaluate(_RELEASE) == ""

    # From here on there is no server.
    await phone.context.set_offline(True)
    await press_beyond_the_frame(phone, phone.pages.locator("a[target=_top]"))
    assert await phone.pages.evaluate(_RELEASE) == "next"
    assert await phone.pages.get_attribute("html", "lang") == "de"
    assert len(await phone.tab.evaluate("caches.keys()")) == 1

    first = phone.tab
    assert await phone.open() == "running"
    assert await first.is_visible("#elsewhere") and not first.workers
    await phone.go("/members?lang=en")
    assert "Newcomer" in await phone.words() and "Latecomer" not in await phone.words()

    await to_storage(phone.tab, "clearDataForOrigin", storageTypes="indexeddb")
    await phone.tab.evaluate("frames[0].location.reload()")
    await phone.pages.wait_for_selector("text=has deleted what the app stored")
    await photograph(phone, "gone")
    saved = members_in(await phone.back_up(PASSPHRASE), tmp_path / "restored")
    assert len(saved) == 22 and "Sample Newcomer" in saved
    phone.tab = first
    await first.bring_to_front()
    await photograph(phone, "elsewhere-de")


async def test_the_store_takes_all_or_nothing_and_only_from_the_tab_that_wrote_last(new_phone):
    assert await (await beside(await new_phone())).evaluate(_TRY_THE_STORE) == {
        "first": "",
        "second": "elsewhere",
        "asking": "elsewhere",
        "half": "full",
        "kept": "a1,b1",
        "later": "",
        "changed": "b1,c4",
        "deleted": ["gone", "gone", ""],
        "upgraded": ["elsewhere", "VersionError"],
    }


async def test_a_store_from_a_later_release_is_left_alone_and_the_app_can_be_installed(new_phone):
    phone = await new_phone("ar")
    await (await beside(phone)).evaluate(_FILL, {"version": 2, "stores": {}})
    assert await phone.open() == "too-new"
    assert await phone.tab.get_attribute("html", "dir") == "rtl"
    await photograph(phone, "too-new-ar")

    manifest = await (await phone.context.new_cdp_session(phone.tab)).send("Page.getAppManifest")
    assert manifest["errors"] == [] and manifest["manifest"]["startUrl"] == phone.app_url
    sizes = await phone.tab.evaluate(
        """(icons) => Promise.all(icons.map(async ({ src }) => {
          const image = Object.assign(new Image(), { src });
          await image.decode();
          return `${image.width}x${image.height}`;
        }))""",
        icons := json.loads(manifest["data"])["icons"],
    )
    assert sizes == [icon["sizes"] for icon in icons] and {"192x192", "512x512"} <= set(sizes)
