"""Rosters that were filled before the rules or the country were known, and lists that spell details differently."""

import json
import shutil
import sqlite3
from contextlib import closing

import pytest
from typer.testing import CliRunner

from node.backups.backup import make_backup, restore_backup
from node.cli.app import build_app
from node.federation_files.reading import FederationFile
from node.lists.reading import Layout, read_people
from node.roster.importing import import_people
from node.roster.store import Roster
from node.storage.home import NodeHome
from node.system.workbook_process import parse_workbook
from selection import Refusal
from tests.node.stories import notes
from tests.stored import FORMAT_1, PASSPHRASE


@pytest.fixture
def assembly(tmp_path):
    def run(*arguments):
        command = [*map(str, arguments), "--home", str(tmp_path / "club")]
        result = CliRunner().invoke(build_app(), command, catch_exceptions=False)
        assert result.exit_code == 0, result.output
        return result

    return run


@pytest.fixture
def old(tmp_path):
    """A folder into which release 1.0.0 imported twice-listed.csv, taking each row for a person."""
    return NodeHome.open(shutil.copytree(FORMAT_1 / "twice-listed", tmp_path / "club"))


def secrets_of(home):
    with closing(sqlite3.connect(home.roster_file)) as database:
        return database.execute("SELECT id, salt, link_key, identifier FROM members").fetchall()


@pytest.mark.slow
def test_an_old_roster_keeps_its_ids_and_links_and_its_steward_is_told(old, assembly):
    before = secrets_of(old)
    listed = assembly("members", "list", "--json")
    assert len(json.loads(listed.stdout)) == len(before) == 9
    assert "7700900203.0" in listed.stdout and "lil..mock@example.org" in listed.stdout
    for told in (listed.stderr, assembly("status").stdout):
        assert "Ida Mock" in told and "Jem Mock" in told and "members remove" in told and "7946" not in told
    assert "020 7946 0206" in assembly("charter", "--country", "gb").stderr

    for _ in range(2):
        assert "0 added" in assembly("members", "import", FORMAT_1 / "twice-listed.csv").stdout
    assembly("members", "set", "lil..mock@example.org", "--status", "opted-out")
    assert "opted-out" in assembly("members", "set", "jem@example.org", "--status", "opted-out").stderr
    assert secrets_of(old) == before

    for twin in ("jem+news@example.org", "07700 900201", "020 7946 0206"):
        assert "listed twice" in assembly("status").stdout
        assembly("members", "remove", twin)
    assert "0 added" in assembly("members", "import", FORMAT_1 / "twice-listed.csv").stdout
    assert "listed twice" not in assembly("status").stdout and set(secrets_of(old)) < set(before)


def test_the_country_is_checked_first_and_kept_by_a_backup(assembly, tmp_path, cheap_key):
    with pytest.raises(Refusal, match="is GB"):
        assembly("init", "club", "--country", "UK")
    assembly("init", "club", "--country", "gb")
    with pytest.raises(Refusal, match="two letters"):
        assembly("charter", "--seats", "3", "--country", "Narnia")
    assert json.loads(assembly("charter", "--json").stdout).items() >= {"seats": 10, "country": "GB"}.items()
    make_backup(NodeHome.open(tmp_path / "club"), PASSPHRASE, tmp_path / "backup")
    with (tmp_path / "backup").open("rb") as backup:
        copy = restore_backup(backup, PASSPHRASE, tmp_path / "copy")
    with Roster(copy.roster_file, copy.key.hex()) as roster:
        assert roster.country() == "GB"
    assert json.loads(assembly("charter", "--country", "none", "--json").stdout)["country"] is None


def test_a_federation_keeps_a_country_and_says_that_it_is_not_passed_on(assembly):
    assembly("init", "valley", "--federation", "--country", "GB")
    assert "GB" in assembly("charter").stdout
    assert "sets its own" in assembly("charter", "--country", "IE").stderr


LISTS = {
    "north": """name,email,phone
Ida Mock,,07700 900201
Jem Mock,jem@example.org,07700 900202
Kai Mock,kai@example.org,
Robert Mock,rob@example.org,
Mary Mock,home@example.org,
Lil Mock,lil@example.org,7.7009E+09
Max Mock,,7700900207.0
""",
    "south": """name,email,phone
Ida Mock,,+44 7700 900201
Jem Mock,,07700900202
Kai Mock,kai+choir@example.org,
Rob Mock,rob+choir@example.org,
Gary Mock,home@example.org,
Lil Mock,lil.junior@example.org,7.7009E+09
Max Mock,,07700 900207
""",
}


@pytest.mark.slow
@pytest.mark.parametrize("countries", [("GB", "GB"), ("GB", ""), ("", "GB"), ("", "")])
async def test_nodes_and_files_count_the_same_people_with_a_country_or_without(cluster, tmp_path, countries):
    valley = await cluster.add("valley", federation=True, seats=20)
    for (name, rows), country in zip(LISTS.items(), countries, strict=True):
        (tmp_path / f"{name}.csv").write_text(rows)
        town = await cluster.add(name, seats=20)
        town.amend(country=country)
        import_people(
            town.roster, read_people(tmp_path / f"{name}.csv", Layout(country=country), parse_workbook=parse_workbook)
        )
    await cluster.federate({"valley": list(LISTS)})
    assert len((await valley.draw())["assemblies"]["valley"]) == 9
    document = {"seats": 20, "communities": {name: f"{name}.csv" for name in LISTS}, "country": countries[0]}
    assert sorted(FederationFile(document, tmp_path).federation.sizes) == [2, 2, 5]


@pytest.mark.slow
async def test_a_running_node_signs_a_new_match_list_when_its_country_changes(cluster):
    valley, north, south = await cluster.add("valley", federation=True), *[await cluster.add(name) for name in LISTS]
    north.roster.add("Ida Mock", phone="1-202-555-0101")
    south.roster.add("Ida Mock", phone="+1 202 555 0101")
    await cluster.federate({"valley": list(LISTS)})

    def signed():
        roster = valley.node.archive.rosters.last(north.node.home.key)
        return roster and roster.body.matching and roster.body

    await cluster.until(signed)
    before = signed()
    north.amend(country="US")
    await cluster.until(lambda: signed().matching.tags != before.matching.tags)
    assert signed().ids == before.ids and "listed twice" not in notes(north)
    assert len((await valley.draw())["assemblies"]["valley"]) == 1
