"""Backups are streamed, and one that cannot be trusted leaves nothing behind."""

import os
import shutil
import signal
import sqlite3
import subprocess
import sys
import tracemalloc
from contextlib import closing
from io import BytesIO

import pytest
from nacl import bindings as sodium
from nacl.pwhash import argon2id

from node.backups import file_format as backup_format
from node.backups.backup import make_backup, restore_backup
from node.roster.store import Roster
from node.service import Service
from node.stored_node import StoredNode, create_node
from protocol.ledger.records import Charter
from selection import Refusal
from tests.node.stories import enrol
from tests.stored import saved_as_text

PASSPHRASE = "a made-up passphrase"
MIB = 1024 * 1024
START = len(b"federated-assemblies backup 2\n") + 16
FIRST_PIECE, PIECE = START + 24 + 48 + 17, MIB + 17
# The command, with less memory to spare than the key takes.
SHORT_OF_MEMORY = """
import resource, psutil, node.backups.backup, node.cli
resource.setrlimit(resource.RLIMIT_AS, (psutil.Process().memory_info().vms + (150 << 20), resource.RLIM_INFINITY))
node.cli.main()
"""


def community(folder, padding_mib=0):
    home = create_node(folder, Charter("north"))
    with Roster(home.roster_file, home.key.hex()) as roster:
        enrol(roster, [0])
    with closing(sqlite3.connect(home.ledger_file)) as database, database:
        rows = [(os.urandom(32), MIB, os.urandom(MIB)) for _ in range(padding_mib)]
        database.executemany("INSERT INTO blobs VALUES (?, ?, ?)", rows)
    return home


def backed_up(home):
    make_backup(home, PASSPHRASE, path := home.path.with_suffix(".backup"))
    return path.read_bytes()


def names_in(folder):
    return sorted(path.name for path in folder.iterdir())


def members(home):
    with Roster(home.roster_file, home.key.hex()) as roster:
        return sum(roster.counts().values())


def blobs(home):
    with closing(sqlite3.connect(home.ledger_file)) as database:
        return database.execute("SELECT * FROM blobs").fetchall()


def test_an_old_write_ahead_log_is_never_applied_to_a_new_database(cheap_key, tmp_path):
    home, target = community(tmp_path / "north"), tmp_path / "target"
    backup = backed_up(home)
    target.mkdir()
    with Roster(home.roster_file, home.key.hex()) as roster:
        enrol(roster, [1, 2, 3])
        left = [shutil.copy(path, target) for path in home.path.glob("roster.sqlite-*")]
    with pytest.raises(Refusal, match=r"roster.sqlite-wal, roster.sqlite-shm\). Move all of that away"):
        restore_backup(BytesIO(backup), PASSPHRASE, target)
    for path in left:
        shutil.move(path, tmp_path)
    assert members(restore_backup(BytesIO(backup), PASSPHRASE, target)) == 1


@pytest.mark.parametrize("name", ["roster.sqlite", "ledger.sqlite-wal", "ledger.sqlite-journal", "roster.sqlite-shm"])
def test_no_part_of_another_node_is_adopted_or_overwritten(name, cheap_key, tmp_path):
    backup, target = backed_up(community(tmp_path / "north")), tmp_path / "target"
    target.mkdir()
    (target / name).write_text("the only copy")
    with pytest.raises(Refusal, match="part of a node"):
        restore_backup(BytesIO(backup), PASSPHRASE, target)
    with pytest.raises(Refusal, match="part of a node"):
        create_node(target, Charter("south"))
    assert {path.name: path.read_text() for path in target.iterdir()} == {name: "the only copy"}


@pytest.mark.slow
@pytest.mark.parametrize("can_name_files_later", [True, False])
def test_a_database_is_never_held_whole(can_name_files_later, cheap_key, tmp_path, monkeypatch):
    if not can_name_files_later:
        monkeypatch.setattr(os, "O_TMPFILE", os.O_DIRECTORY, raising=False)  # As a kernel without it reads it.
    home, path = community(tmp_path / "north", padding_mib=24), tmp_path / "backup"
    before = names_in(home.path)
    tracemalloc.start()
    try:
        make_backup(home, PASSPHRASE, path)
        with path.open("rb") as backup:
            restored = restore_backup(backup, PASSPHRASE, tmp_path / "restored")
        assert tracemalloc.get_traced_memory()[1] < 12 * MIB
    finally:
        tracemalloc.stop()
    assert names_in(restored.path) == names_in(home.path) == before
    assert {file.stat().st_mode & 0o777 for file in (path, *restored.path.iterdir())} == {0o600}
    assert (restored.key, members(restored), blobs(restored)) == (home.key, 1, blobs(home))


def test_a_backup_has_what_is_still_in_the_write_ahead_log(cheap_key, tmp_path):
    home = community(tmp_path / "north")
    with Roster(home.roster_file, home.key.hex()) as roster:
        enrol(roster, [1, 2])
        backup = backed_up(home)
    assert members(restore_backup(BytesIO(backup), PASSPHRASE, tmp_path / "restored")) == 3


def test_a_backup_clears_the_traces_that_an_erasure_had_to_leave(cheap_key, tmp_path):
    home = community(tmp_path / "north")
    with Roster(home.roster_file, home.key.hex()) as roster:
        with closing(sqlite3.connect(home.roster_file, isolation_level=None)) as reader:
            reader.execute("BEGIN").execute("SELECT count(*) FROM members").fetchall()
            roster.remove(roster.find("sample0@example.org").id)
        assert not roster.is_scrubbed()
        backed_up(home)
        assert roster.is_scrubbed()


def test_a_backup_that_is_not_whole_is_refused_and_leaves_nothing(cheap_key, tmp_path):
    good = backed_up(community(tmp_path / "north", padding_mib=3))
    second, third = FIRST_PIECE + PIECE, FIRST_PIECE + 2 * PIECE

    def flipped(at):
        return good[:at] + bytes([good[at] ^ 1]) + good[at + 1 :]

    cuts = (START - 1, START + 1, FIRST_PIECE - 1, FIRST_PIECE, second, second + 5, -17, -1)
    cases = [
        *((good[:end], "cut short") for end in cuts),
        *((flipped(at), "passphrase is wrong, or") for at in (START - 1, START + 1, FIRST_PIECE - 1)),
        *((flipped(at), "passphrase is right") for at in (second, len(good) - 100, len(good) - 1)),
        (good[:FIRST_PIECE] + good[second:third] + good[FIRST_PIECE:second] + good[third:], "passphrase is right"),
        (good + b"\0", "passphrase is right"),
        *((spoilt, "saving it as text") for spoilt in saved_as_text(good)),
    ]
    for bad, message in cases:
        with pytest.raises(Refusal, match=message):
            restore_backup(BytesIO(bad), PASSPHRASE, tmp_path / "restored")
        assert not (tmp_path / "restored").exists()


# An index that leads to another row, which SQLite's quick check passes.
STRAY_INDEX = """
    INSERT INTO cards VALUES (x'01', x''); INSERT INTO invites VALUES (x'02', 0, NULL);
    CREATE TEMP TABLE roots AS SELECT rootpage FROM sqlite_master
        WHERE type = 'index' AND tbl_name IN ('cards', 'invites');
    PRAGMA writable_schema = ON;
    UPDATE sqlite_master SET rootpage = (SELECT sum(rootpage) FROM roots) - rootpage WHERE rootpage IN roots
"""


def rot(file, change):
    """A statement, or bytes and what replaces them."""
    if isinstance(change, str):
        with closing(sqlite3.connect(file)) as database:
            database.executescript(change)
    else:
        assert change[0] in file.read_bytes()
        file.write_bytes(file.read_bytes().replace(*change))


@pytest.mark.parametrize(
    ("file", "change"),
    [
        ("ledger_file", (b"CREATE TABLE cards", b"CREATE T\xd3BLE cards")),
        ("ledger_file", "UPDATE records SET signed = 7"),
        ("ledger_file", "ALTER TABLE contacts RENAME message TO massage"),
        ("roster_file", "DROP TABLE former_ids"),
        ("roster_file", (b"Sample Person", b"Sample P\xd3rson")),
        ("roster_file", "UPDATE members SET status = 'actove'"),
        ("roster_file", "UPDATE members SET id = x'00'"),
        ("roster_file", "UPDATE settings SET value = 'QQ'"),
        ("roster_file", "UPDATE settings SET value = 'QQ'; UPDATE counters SET value = 1"),
        ("ledger_file", STRAY_INDEX),
        ("roster_file", "INSERT INTO answers (id, draw, seat, told_at) VALUES (x'00', x'', x'', 1e18)"),
        ("roster_file", "DROP TABLE members; PRAGMA user_version = 1"),
        ("ledger_file", "INSERT INTO settings VALUES ('waits', '[x')"),
        ("ledger_file", """INSERT INTO settings VALUES ('waits', '[[1, {"secnods": 1}]]')"""),
        ("roster_file", "UPDATE members SET name = x'00'"),
    ],
)
def test_rotten_databases_are_neither_backed_up_nor_restored(cheap_key, tmp_path, file, change):
    home = community(tmp_path / "north")
    rot(getattr(home, file), change)
    with pytest.raises(Refusal, match="is damaged"):
        backed_up(home)
    databases = [BytesIO(one.read_bytes()) for one in home.databases]
    backup_format.write_contents(backup := BytesIO(), PASSPHRASE, home.secret_file.read_bytes(), databases)
    with pytest.raises(Refusal, match="the backup is damaged"):
        restore_backup(BytesIO(backup.getvalue()), PASSPHRASE, tmp_path / "restored")
    assert not (tmp_path / "restored").exists()


@pytest.mark.parametrize(
    ("file", "change"),
    [
        ("roster_file", "DELETE FROM settings"),
        ("roster_file", "DELETE FROM counters"),
        ("roster_file", (b"Sample Person", b"Sample P\xd3rson")),
    ],
)
def test_rot_that_shows_only_when_it_is_read_is_called_damage(tmp_path, file, change):
    home = community(tmp_path / "north")
    rot(getattr(home, file), change)
    with pytest.raises(Refusal, match="is damaged"), StoredNode(home) as node:
        Service(node).roster.search()


def test_rot_that_a_query_trips_over_is_not_blamed_on_the_disk(tmp_path):
    home = community(tmp_path / "north")
    rot(home.roster_file, "UPDATE members SET phone = CAST(x'81' AS TEXT)")
    with pytest.raises(Refusal, match="is damaged"), Roster(home.roster_file, home.key.hex()) as roster:
        roster.set_country("GB")


@pytest.mark.slow
def test_the_format_is_as_documented(tmp_path):
    home = create_node(tmp_path / "valley", Charter("valley", federation=True))
    backup, stream = backed_up(home), sodium.crypto_secretstream_xchacha20poly1305_state()
    start, header = backup[:START], backup[START : START + 24]
    key = argon2id.kdf(32, PASSPHRASE.encode(), start[-16:], opslimit=3, memlimit=256 * MIB)
    sodium.crypto_secretstream_xchacha20poly1305_init_pull(stream, header, key)
    (first, _), (ledger, _), last = (
        sodium.crypto_secretstream_xchacha20poly1305_pull(stream, sealed, start)
        for sealed in (backup[START + 24 : FIRST_PIECE], backup[FIRST_PIECE:-17], backup[-17:])
    )
    assert start.startswith(b"federated-assemblies backup 2\n") and ledger.startswith(b"SQLite format 3")
    assert first == home.secret_file.read_bytes() + len(ledger).to_bytes(8) + bytes(8)
    assert last == (b"", sodium.crypto_secretstream_xchacha20poly1305_TAG_FINAL)


def test_a_restore_that_is_killed_leaves_nothing_readable(tmp_path, monkeypatch):
    monkeypatch.setenv("ASSEMBLY_PASSPHRASE", PASSPHRASE)
    backup, target = backed_up(community(tmp_path / "north", padding_mib=3)), tmp_path / "restored"
    command = [sys.executable, "-m", "node", "restore", "/dev/stdin", "--home", target]
    with subprocess.Popen(command, stdin=subprocess.PIPE) as restore:
        restore.stdin.write(backup[:-17])  # Returns once all but a pipeful has been read.
        restore.stdin.flush()
        restore.kill()
    assert restore.returncode == -signal.SIGKILL and names_in(target) == []


@pytest.mark.parametrize("command", ["backup", "restore"])
def test_a_lack_of_memory_is_not_taken_for_a_wrong_passphrase(command, cheap_key, tmp_path, monkeypatch):
    monkeypatch.setenv("ASSEMBLY_PASSPHRASE", PASSPHRASE)
    backup, path = backed_up(community(tmp_path / "north")), tmp_path / "north.backup"
    home = tmp_path / ("north" if command == "backup" else "restored")
    arguments = [sys.executable, "-c", SHORT_OF_MEMORY, command, path, "--home", home]
    done = subprocess.run(arguments, capture_output=True, text=True)
    assert done.returncode == 1 and done.stderr.startswith("Error: A backup's key takes 256 MiB of memory")
    assert path.read_bytes() == backup and names_in(tmp_path) == ["north", "north.backup"]
