"""What stewards do, through the command, with one process for each node."""

import csv
import json
import os
import pty
import sqlite3
import stat
import subprocess
from contextlib import closing

import pytest

from node.storage.home import NodeHome
from node.system.control import socket_path
from simulations.processes import eventually
from tests.node.forked import ForkedNode
from tests.node.stories import VILLAGES, bytes_in, email_of, name_of, shown_everywhere, stored


def refusal(node, *arguments):
    done = node.attempt(*arguments)
    assert done.returncode == 1 and not done.stdout and "Traceback" not in done.stderr, done
    assert done.stderr.count("Error: ") == 1
    return done.stderr


def logged(node):
    return b"".join(stored(node, "SELECT signed FROM records UNION ALL SELECT content FROM blobs"))


def test_three_communities_federate_draw_and_live_with_it(processes, tmp_path):
    for name, numbers in VILLAGES.items():
        listing = tmp_path / f"{name}.csv"
        listing.write_text("Name,Email\n" + "".join(f"{name_of(n)},{email_of(n)}\n" for n in numbers))
        processes.place(name).do("init", name, "--seats", "5")
        processes[name].do("members", "import", listing)
    valley = processes.place("valley")
    valley.do("init", "valley", "--federation", "--seats", "6")
    processes.start_all()
    processes.federate({"valley": list(VILLAGES)})

    drawing = valley.attempt("draw", "--json")
    line = json.loads(drawing.stdout)
    assert "Checklist for term 1" in drawing.stderr and "[seat]" in drawing.stderr
    assert all(processes[name].json("show")["assemblies"] == line["assemblies"] for name in VILLAGES)
    members = {one["id"]: one for name in VILLAGES for one in processes[name].json("members", "list")}
    seated = [members[person] for person in line["assemblies"]["valley"]]
    shown = valley.do("show")
    assert len({one["email"] for one in seated}) == 6 and all(one["name"] in shown for one in seated)
    assert "6 of 55 people" in shown

    outsider, record = ForkedNode(tmp_path / "no node here"), tmp_path / "term.record"
    valley.do("export", record)
    assert outsider.json("verify", str(record))["assemblies"] == line["assemblies"]
    assert "The floor holds" in outsider.do("verify", record)
    assert "already drawn" in refusal(valley, "draw")

    for public in (record.read_bytes(), *map(logged, processes.nodes.values())):
        assert b"valley" in public
        assert not any(private in public.lower() for private in (b"sample", b"example.org", b"127.0.0.1"))
    unseated = {one["email"] for one in members.values()} - {one["email"] for one in seated}
    assert not any(email.encode() in bytes_in(valley.home) for email in unseated)

    declines, leaves = seated[:2]
    homes = {
        one["email"]: [name for name in VILLAGES if one["email"] in map(email_of, VILLAGES[name])] for one in seated
    }
    processes[homes[declines["email"]][0]].do("decline", declines["email"])
    for home in homes[leaves["email"]]:
        processes[home].do("members", "remove", leaves["email"])
    eventually(lambda: {declines["id"], leaves["id"]}.isdisjoint(valley.ask("show")["assemblies"]["valley"]))
    assert {one["id"] for one in seated[2:]} < set(shown_everywhere(processes)["valley"])
    eventually(lambda: not any(leaves["email"].encode() in bytes_in(node.home) for node in processes.nodes.values()))
    assert outsider.json("verify", str(record))["assemblies"] == line["assemblies"]
    valley.do("show", "--csv", tmp_path / "seats.csv")
    rows = list(csv.DictReader((tmp_path / "seats.csv").read_text("utf-8-sig").splitlines()))
    assert [row["Note"] for row in rows if row["Assembly"] == "valley"].count("fills a vacancy") == 2

    early = subprocess.Popen(
        [*valley.command, "draw", "--early", "--json", "--home", valley.home], stdout=subprocess.PIPE
    )
    try:
        for name in VILLAGES:
            eventually(lambda name=name: processes[name].ask("status")["approvals"])
            assert early.poll() is None
            processes[name].do("approve")
        assert json.loads(early.communicate(timeout=60)[0])["term"] == 2
    finally:
        early.kill()
    assert [term["term"] for term in valley.json("history")["terms"]] == [1, 2]
    assert valley.stop() == 0
    valley.do("export", record, "--term", "1")
    assert outsider.json("verify", str(record))["seed"] == line["seed"]
    assert valley.json("show")["term"] == 2 and valley.json("status")["running"] is False


def test_bad_input_gets_one_message_and_changes_nothing(processes, tmp_path):
    node = processes.place("valley")
    assert "assembly init" in refusal(node, "status")
    assert "seats" in refusal(node, "init", "valley", "--seats", "0")
    assert "printable" in refusal(node, "init", "val\x1b[2Jley")
    assert "length of time" in refusal(node, "init", "valley", "--term", "soon")
    assert not node.home.exists()
    node.do("init", "valley", "--federation")
    assert "already a node" in refusal(node, "init", "again")
    for command in (["draw"], ["invite"], ["join", "x"], ["decline", "x"], ["approve"]):
        assert "not running" in refusal(node, *command)
    assert "listen" in refusal(node, "run", "--listen", "nonsense").lower()
    node.start()
    before = logged(node)
    (tmp_path / "junk").write_bytes(b"federated-assemblies record 1\n\x93junk")
    expected = {
        ("run",): "already running",
        ("draw",): "has no children",
        ("join", "invite1-abc"): "mistyped",
        ("remove-child", "nobody"): "has no child called",
        ("charter", "--seats", "1001"): "from 1 to 1,000",
        ("show",): "No assembly has been drawn",
        ("export", tmp_path / "out"): "No assembly has been drawn",
        ("verify", tmp_path / "missing"): "Could not read",
        ("verify", tmp_path): "“junk”: This record does not verify",
        ("verify", node.home): "There is no record there",
        ("verify", tmp_path / "junk"): "does not verify",
        ("restore", tmp_path / "junk"): "not a file written by",
        ("simulate", tmp_path / "junk"): "junk",
    }
    for arguments, message in expected.items():
        assert message in refusal(node, *arguments), arguments
    assert logged(node) == before and not (tmp_path / "out").exists()


@pytest.mark.parametrize("folder", ["node", "deep/" * 25 + "node"], ids=["short path", "long path"])
def test_only_its_owner_can_read_a_node_or_reach_it(processes, tmp_path, folder):
    node = processes.place(folder)
    node.do("init", "north")
    node.start()
    control = socket_path(NodeHome.open(node.home))
    assert {"secret.key", "ledger.sqlite", "roster.sqlite"} <= {path.name for path in node.home.iterdir()}
    for path in (node.home, *node.home.rglob("*"), control, control.parent):
        assert not stat.S_IMODE(path.stat().st_mode) & 0o077, path
    node.stop()
    assert not control.parent.exists()


def test_an_invite_shows_a_qr_code_on_a_terminal_and_warns_of_loopback(processes):
    node = processes.place("valley")
    node.do("init", "valley", "--federation")
    node.start()
    screen, terminal = pty.openpty()
    command = [*node.command, "invite", "--home", node.home]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=terminal, text=True) as invite:
        shown = b""
        while b"invite again" not in shown:
            shown += os.read(screen, 65536)
        assert len(invite.stdout.read().split()) == 1
    os.close(screen)
    os.close(terminal)
    assert "█" in shown.decode() and b"reachable only from this machine" in shown


def test_nothing_is_lost_to_a_wrong_file_name_or_a_damaged_folder(processes, tmp_path, monkeypatch):
    monkeypatch.setenv("ASSEMBLY_PASSPHRASE", "a made-up passphrase")
    node, backup = processes.place("north"), tmp_path / "north.backup"
    node.do("init", "north")
    node.do("backup", backup)
    key, good = (node.home / "secret.key").read_bytes(), backup.read_bytes()
    for command in (["members", "list", "--csv"], ["backup"]):
        assert "holds something else" in refusal(node, *command, node.home / "secret.key")
    with closing(sqlite3.connect(node.home / "ledger.sqlite")) as database, database:
        database.execute("UPDATE records SET signed = CAST(replace(signed, 'north', 'south') AS BLOB)")
    assert "ledger.sqlite is damaged" in refusal(node, "backup", backup)
    (node.home / "roster.sqlite").unlink()
    assert "roster.sqlite is missing" in refusal(node, "run")
    assert ((node.home / "secret.key").read_bytes(), backup.read_bytes()) == (key, good)
