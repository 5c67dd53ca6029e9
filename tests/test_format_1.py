"""What the first release stored must open in every later one. Never regenerate these; add new ones beside them.

The keys in them were made for this test, and the people are made up.
"""

import json
import shutil
import sqlite3
from contextlib import closing
from io import BytesIO

import pytest

from node.backups.backup import restore_backup
from node.peers.listening import Listening
from node.roster.store import Roster
from node.service import Service
from node.storage.home import NodeHome
from node.stored_node import StoredNode
from protocol.format1.records import parse_any_format
from protocol.ledger.wire import pack
from protocol.verify import verify_record
from selection import METHODS, Refusal
from tests.node.forked import ForkedNode
from tests.node.stories import approve, notes, sits_in
from tests.stored import FORMAT_1, PASSPHRASE, unpack_folders

EXPECTED = json.loads((FORMAT_1 / "expected.json").read_text())
TOWNS = ["north", "south"]


def copied(name, tmp_path):
    return ForkedNode(shutil.copytree(FORMAT_1 / name, tmp_path / name))


def test_there_is_a_record_for_each_method():
    assert {line["method"] for line in EXPECTED["records"].values()} >= set(METHODS) - {"auto"}


@pytest.mark.parametrize("name", EXPECTED["records"])
def test_an_old_record_proves_the_same_draw(name):
    assert verify_record((FORMAT_1 / f"{name}.record").read_bytes()).line.items() >= EXPECTED["records"][name].items()


@pytest.mark.slow
async def test_old_folders_open_whole_and_draw_their_next_term(cluster, tmp_path):
    for name, line in EXPECTED["folders"].items():
        cluster.homes[name] = NodeHome.open(copied(name, tmp_path).home)
        service = await cluster.start(name, Listening(["/ip4/127.0.0.1/tcp/0"]))
        assert service.show().items() >= line.items()
        assert verify_record(service.export()).line["assemblies"] == line["assemblies"]
    assert cluster["north"].roster.by_link_token(EXPECTED["link"]["token"]).id == EXPECTED["link"]["id"]
    members = {name: cluster[name].roster.search(limit=None) for name in TOWNS}
    valley, north = cluster["valley"], cluster["north"]
    await cluster.federate({"valley": ["north"]})
    assert "counting as absent: south. Their stewards must upgrade" in notes(valley)
    await cluster.federate({"valley": ["south"]})
    assert "must upgrade" not in notes(valley)

    seated, before = valley.show()["assemblies"]["valley"], len(valley.show()["vacancies"])
    home = next(one for one in (north, cluster["south"]) if seated[0] in one.show()["names"])
    home.decline(seated[0])
    await cluster.until(lambda: len(valley.show()["vacancies"]) == before + 1)
    await cluster.until(lambda: valley.show()["names"].keys() == set(valley.show()["assemblies"]["valley"]))
    first = verify_record(valley.export()).line
    assert seated[0] not in first["assemblies"]["valley"] and first["assemblies"] == valley.show()["assemblies"]

    valley.convene(early=True)
    for name in TOWNS:
        await approve(cluster, name)
    await cluster.until(lambda: sits_in(cluster, 2))
    assert "it follows term 1, and 2 of that term's 2 communities" in " ".join(verify_record(north.export()).checks)
    assert verify_record(north.export(1)).line == first
    assert {name: cluster[name].roster.search(limit=None) for name in TOWNS} == members
    assert north.roster.by_link_token(EXPECTED["link"]["token"]).id == EXPECTED["link"]["id"]


async def upgraded(cluster, tmp_path, archive):
    """Three folders that 1.0.0 left in the middle of their first round, with their addresses taken out."""
    unpack_folders(FORMAT_1 / f"{archive}.tar.xz", tmp_path)
    for name in ("valley", *TOWNS):
        cluster.homes[name] = NodeHome.open(tmp_path / name)
        await cluster.start(name, Listening(["/ip4/127.0.0.1/tcp/0"]))
    await cluster.federate({"valley": TOWNS})
    return cluster["valley"]


@pytest.mark.slow
async def test_an_old_round_that_nobody_was_ready_for_is_given_up(cluster, tmp_path):
    valley = await upgraded(cluster, tmp_path, "unfinished-before-ready")
    assert notes(valley) == ""
    assert (await valley.draw())["term"] == 1
    assert "fresh start" not in " ".join(verify_record(valley.export()).cautions)
    assert [str(one.outcome) for one in valley.history().terms[0].attempts] == ["Not finished.", "Drawn."]


@pytest.mark.parametrize(
    ("reason", "told"), [("Its convenor called it off.", "off."), ("No table.", "off, saying: “No table.”")]
)
def test_an_old_cancel_is_quoted_only_if_it_gives_a_reason(tmp_path, reason, told):
    unpack_folders(FORMAT_1 / "unfinished-before-ready.tar.xz", tmp_path)
    with StoredNode(NodeHome.open(tmp_path / "valley")) as node:
        last = node.archive.logs.last(node.home.key)
        propose = next(one for one in node.archive.logs.journal if one.kind == "propose")
        cancel = pack([1, last.author, last.position + 1, last.id, "cancel", [propose.id, reason]])
        node.archive.add(parse_any_format(node.protocol.identity.sign("record", cancel)))
        assert str(Service(node).history().terms[0].attempts[0].outcome) == f"Its convenor called it {told}"


@pytest.mark.slow
async def test_an_old_round_that_was_ready_gives_way_only_to_a_fresh_start(cluster, tmp_path):
    valley = await upgraded(cluster, tmp_path, "unfinished-after-ready")
    assert "1.0.0 is unfinished at north and south" in notes(valley)
    for early in (False, True):
        with pytest.raises(Refusal, match="Ask for a fresh start"):
            valley.convene(early=early)
    valley.convene(fresh=True)
    for name in TOWNS:
        await approve(cluster, name)
    await cluster.until(lambda: sits_in(cluster, 1))
    assert "north and south had locked another draw" in " ".join(verify_record(valley.export()).cautions)
    assert "unfinished" not in notes(valley)


@pytest.mark.parametrize(
    ("old", "message"), [("valley", "runs release 1.0.0. Ask its steward to upgrade"), ("north", "a later release")]
)
async def test_an_invite_between_releases_is_refused_and_works_after_upgrading(cluster, monkeypatch, old, message):
    valley, north = await cluster.add("valley", federation=True), await cluster.add("north")
    code = valley.invite().code
    with monkeypatch.context() as release:
        # Peers know 1.0.0 by its saying no hello.
        release.setattr(cluster[old].running.links, "greet", lambda link, wants_answer: None)
        with pytest.raises(Refusal, match=message):
            await north.join(code)
    assert len(valley.status().nodes) == 1
    assert (await north.join(code)).name == "valley"


@pytest.mark.slow
def test_an_old_backup_restores_its_members(tmp_path):
    home = restore_backup(BytesIO((FORMAT_1 / "north.backup").read_bytes()), PASSPHRASE, tmp_path / "north")
    with Roster(home.roster_file, home.key.hex()) as roster:
        members, _ = roster.search(limit=None)
    assert [{field: getattr(member, field) for field in EXPECTED["members"][0]} for member in members] == EXPECTED[
        "members"
    ]


def test_an_old_plan_gives_the_same_draw(tmp_path):
    arguments = (FORMAT_1 / "federation.json", "--plan", FORMAT_1 / "saved.plan", "--seed", "fixture")
    assert ForkedNode(tmp_path).json("select", *arguments)["assemblies"] == EXPECTED["selected"]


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
    later = (FORMAT_1 / "north.backup").read_bytes().replace(b"backup 1\n", b"backup 3\n", 1)
    with pytest.raises(Refusal, match="newer version"):
        restore_backup(BytesIO(later), PASSPHRASE, tmp_path / "north")
