"""What the first release stored must open in every later one. Never regenerate these; add new ones beside them.

The keys in them were made for this test, and the people are made up.
"""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from node.backup import restore_backup
from node.home import NodeHome
from node.network.listening import Listening
from node.roster.store import Roster
from protocol.verify import verify_record
from selection import METHODS, Refusal
from simulations.processes import NodeProcess

FIXTURES = Path(__file__).parent / "fixtures/format-1"
EXPECTED = json.loads((FIXTURES / "expected.json").read_text())
PASSPHRASE = "a made-up passphrase"


def copied(name, tmp_path):
    return NodeProcess(shutil.copytree(FIXTURES / name, tmp_path / name))


def test_there_is_a_record_for_each_method():
    assert {line["method"] for line in EXPECTED["records"].values()} >= set(METHODS) - {"auto"}


@pytest.mark.parametrize("name", EXPECTED["records"])
def test_an_old_record_proves_the_same_draw(name):
    assert verify_record((FIXTURES / f"{name}.record").read_bytes()).line.items() >= EXPECTED["records"][name].items()


async def test_old_folders_open_whole_and_draw_their_next_term(cluster, tmp_path):
    for name, line in EXPECTED["folders"].items():
        cluster.homes[name] = NodeHome.open(copied(name, tmp_path).home)
        service = await cluster.start(name, Listening(["/ip4/127.0.0.1/tcp/0"]))
        assert service.show().items() >= line.items()
        assert verify_record(service.export()).line["assemblies"] == line["assemblies"]
    assert cluster["north"].roster.by_link_token(EXPECTED["link"]["token"]).id == EXPECTED["link"]["id"]
    await cluster.federate({"valley": ["north", "south"]})
    cluster["valley"].convene(early=True)
    for name in ("north", "south"):
        await cluster.until(lambda name=name: cluster[name].status()["approvals"])
        cluster[name].approve()
    await cluster.until(lambda: all(service.show()["term"] == 2 for service in cluster.services.values()))


def test_an_old_backup_restores_its_members(tmp_path):
    home = restore_backup((FIXTURES / "north.backup").read_bytes(), PASSPHRASE, tmp_path / "north")
    with Roster(home.roster_file, home.key.hex()) as roster:
        members, _ = roster.search(limit=None)
    assert [{field: getattr(member, field) for field in EXPECTED["members"][0]} for member in members] == EXPECTED[
        "members"
    ]


def test_an_old_plan_gives_the_same_draw(tmp_path):
    arguments = (FIXTURES / "federation.json", "--plan", FIXTURES / "saved.plan", "--seed", "fixture")
    assert NodeProcess(tmp_path).json("select", *arguments)["assemblies"] == EXPECTED["selected"]


@pytest.mark.parametrize("file", ["node.json", "ledger.sqlite", "roster.sqlite"])
def test_a_folder_from_a_later_release_is_refused_and_left_alone(file, tmp_path):
    node = copied("north", tmp_path)
    path = node.home / file
    if file == "node.json":
        path.write_text(json.dumps(json.loads(path.read_text()) | {"format": 99}))
    else:
        with closing(sqlite3.connect(path)) as database:
            database.execute("PRAGMA user_version = 99")
    before = path.read_bytes()
    assert "newer version of assembly. Upgrade" in node.attempt("show").stderr
    assert path.read_bytes() == before


def test_a_backup_from_a_later_release_is_refused(tmp_path):
    later = (FIXTURES / "north.backup").read_bytes().replace(b"backup 1\n", b"backup 2\n", 1)
    with pytest.raises(Refusal, match="newer version"):
        restore_backup(later, PASSPHRASE, tmp_path / "north")
