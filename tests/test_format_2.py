"""What was stored in format 2 must open in every later release. `make_fixtures.py` wrote these."""

import json
import lzma
import time
from base64 import b64decode
from io import BytesIO

import pytest

from node.backups.backup import restore_backup
from node.browser.saving import SavedFolder
from node.peers.listening import Listening
from node.service import Service
from node.storage.home import NodeHome
from node.stored_node import StoredNode
from protocol.verify import examine_together, verify_record
from selection import METHODS
from tests.node.stories import sits_in
from tests.protocol.worlds import YEAR
from tests.stored import FORMAT_2, PASSPHRASE, SHAPES, unpack_folders

EXPECTED = json.loads((FORMAT_2 / "expected.json").read_text())


def proved(name):
    return verify_record((FORMAT_2 / f"{name}.record").read_bytes())


def assert_is_north(service, expected):
    assert service.show().items() >= expected["shown"]["north"].items()
    assert service.roster.by_link_token(expected["link"]["token"]).id == expected["link"]["id"]
    assert service.roster.counts()["active"] == 21
    assert service.attendance().assemblies[0].confirmed == 1


@pytest.mark.parametrize("name", EXPECTED["records"])
def test_a_record_proves_the_same_draw(name):
    assert proved(name).line.items() >= EXPECTED["records"][name].items()


def test_the_records_are_of_every_kind():
    assert {line["method"] for line in EXPECTED["records"].values()} >= set(METHODS) - {"auto"}
    assert "since term 2 was drawn" in proved("abridged").checks[0]
    assert "land" in proved("path").line["assemblies"]


def test_a_path_counts_the_signatures_of_its_records_together():
    (signatures,) = [one for one in proved("path").checks if one.startswith("Signatures")]
    assert "all 91 entries, from 5 nodes" in signatures


def test_a_folder_of_linked_records_proves_the_same_draw():
    files = [(one.name, one.read_bytes()) for one in (FORMAT_2 / "linked").iterdir()]
    assert examine_together(files, is_whole=True).line.items() >= EXPECTED["linked"].items()


@pytest.mark.slow
@pytest.mark.parametrize("shape", SHAPES)
async def test_folders_open_whole_and_draw_their_next_term(cluster, tmp_path, shape):
    expected = EXPECTED[shape]
    skipped = expected["time"] - time.time()
    cluster.clock = lambda: time.time() + skipped
    for folder in unpack_folders(FORMAT_2 / f"{shape}.tar.xz", tmp_path):
        cluster.homes[folder.name] = NodeHome.open(folder)
        service = await cluster.start(folder.name, Listening(["/ip4/127.0.0.1/tcp/0"]))
        assert service.show().items() >= expected["shown"][folder.name].items()
    north, top = cluster["north"], cluster[list(SHAPES[shape])[-1]]
    assert_is_north(north, expected)

    await cluster.federate(SHAPES[shape])
    skipped += YEAR
    await top.draw()
    await cluster.until(lambda: sits_in(cluster, 4))
    for term in (4, 3, 2, 1):
        assert verify_record(north.export(term)).line["assemblies"]["north"] == north.show(term)["assemblies"]["north"]


@pytest.mark.slow
def test_a_backup_restores_its_members_and_their_seats(tmp_path):
    home = restore_backup(BytesIO((FORMAT_2 / "north.backup").read_bytes()), PASSPHRASE, tmp_path / "north")
    with StoredNode(home, lambda: EXPECTED["flat"]["time"]) as node:
        assert_is_north(Service(node), EXPECTED["flat"])


async def test_a_browsers_store_holds_the_same_node(tmp_path):
    """The app's own tests start it from this store too."""
    store = json.loads(lzma.decompress((FORMAT_2 / "browser-store.json.xz").read_bytes()))
    SavedFolder(tmp_path / "north", [(*key, b64decode(piece)) for key, piece in store["stores"]["pieces"]], None)
    with StoredNode(NodeHome.open(tmp_path / "north"), lambda: EXPECTED["flat"]["time"]) as node:
        assert_is_north(Service(node), EXPECTED["flat"])
