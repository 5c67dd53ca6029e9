"""Real processes that are killed, frozen, moved, misled about the time and denied their disk."""

import re
import resource
import signal
import sys
import time
from pathlib import Path

import pytest

from protocol.verify import verify_record
from selection import Refusal
from simulations.bench.rounds import convene
from simulations.processes import NodeProcess, eventually
from tests.node.stories import VILLAGES, faults_known, make_valley, shown_everywhere, stored

DAY = 24 * 3600
WRONG_CLOCK = (sys.executable, str(Path(__file__).with_name("wrong_clock.py")))


def restart(node, *arguments, death=None):
    node.stop(signal.SIGKILL)
    node.launch(*arguments, death=death)


def connected(node):
    return node.ask("status")["connected"]


def assert_one_clean_draw(processes, tmp_path, term=1):
    assemblies = shown_everywhere(processes, term)
    processes["north"].do("export", tmp_path / "record")
    verdict = verify_record((tmp_path / "record").read_bytes())
    assert verdict.line["assemblies"] == assemblies and not faults_known(processes)
    return verdict


@pytest.mark.parametrize("moment", ["before", "after"])
@pytest.mark.parametrize("victim", ["valley", "south"])
def test_kill_9_in_every_phase_of_one_round(processes, tmp_path, victim, moment):
    valley, node = make_valley(processes), processes[victim]
    for kind in ("propose", "join", "freeze", "ready", "lock", "reveal", "seat"):
        restart(node, death=(moment, kind))
        # A proposal that was never stored has to be made again.
        if kind == "propose" or (victim, moment, kind) == ("valley", "before", "join"):
            eventually(lambda: node.ask("status"))
            try:
                convene(valley)
            except Refusal as refusal:
                assert "stopped before it answered" in str(refusal)
        assert node.process.wait(60) == -signal.SIGKILL, kind
    restart(node)
    assert assert_one_clean_draw(processes, tmp_path).cautions == []


def test_a_frozen_node_is_awaited_by_name_and_wakes_into_the_round(processes, tmp_path):
    valley = make_valley(processes)
    processes["east"].process.send_signal(signal.SIGSTOP)
    convene(valley)
    eventually(lambda: processes["north"].ask("status")["waiting_for"] == ["east"])
    assert re.search(
        r"Waiting for east to join, though enough.* Their stewards must start their nodes", valley.do("status")
    )
    eventually(lambda: "east" not in connected(valley))
    processes["east"].process.send_signal(signal.SIGCONT)
    assert assert_one_clean_draw(processes, tmp_path).cautions == []


def test_nodes_return_on_new_ports_and_the_absent_catch_up(processes, tmp_path):
    valley = make_valley(processes)
    # With no port of its own and its parent moved, east can come back only through an address that it has stored.
    for node in (valley, processes["east"]):
        eventually(lambda node=node: stored(node, "SELECT count(*) FROM cards") == [4])
    processes["east"].stop(signal.SIGKILL)
    old = valley.ask("status")["addresses"]
    restart(valley, "--listen", "/ip4/127.0.0.1/tcp/0")
    eventually(lambda: connected(valley) == ["north", "south"])
    assert valley.ask("status")["addresses"] != old
    assert len(valley.json("draw", "--wait", "1")["assemblies"]["east"]) == 5
    restart(processes["east"], "--no-listen")
    assert "last signed roster: east" in assert_one_clean_draw(processes, tmp_path).cautions[0]
    eventually(lambda: "valley" in connected(processes["east"]) and len(valley.ask("show")["names"]) == 5)


def test_clocks_a_day_off_change_nothing(processes, tmp_path):
    make_valley(processes)
    for name, error in (("valley", DAY), ("north", -DAY), ("south", DAY)):
        processes[name].stop(signal.SIGKILL)
        processes.nodes[name] = NodeProcess(processes[name].home, (*WRONG_CLOCK, str(error)))
    processes.start_all()
    valley = processes["valley"]
    eventually(lambda: connected(valley) == sorted(VILLAGES))
    processes["north"].do("join", valley.do("invite", "--expires", "1h"))
    (expires,) = stored(valley, "SELECT min(expires) FROM invites")
    assert expires - time.time() == pytest.approx(DAY + 3600, abs=600), "the node's clock is not off"
    valley.do("draw")
    assert assert_one_clean_draw(processes, tmp_path).cautions == []


@pytest.mark.skipif(sys.platform != "linux", reason="needs prlimit")
def test_a_node_that_cannot_write_says_so_signs_nothing_and_goes_on_later(processes, tmp_path):
    valley, south = make_valley(processes), processes["south"]
    resource.prlimit(south.process.pid, resource.RLIMIT_FSIZE, (0, resource.RLIM_INFINITY))
    convene(valley)
    eventually(lambda: "Free some disk space" in " ".join(south.ask("status")["notes"]))
    eventually(lambda: valley.ask("status")["waiting_for"] == ["south"])
    resource.prlimit(south.process.pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY, resource.RLIM_INFINITY))
    assert assert_one_clean_draw(processes, tmp_path).cautions == []


def test_an_old_backup_catches_up_before_it_signs(processes, tmp_path, monkeypatch):
    valley, south, backup = make_valley(processes), processes["south"], tmp_path / "south.backup"
    monkeypatch.setenv("ASSEMBLY_PASSPHRASE", "a made-up passphrase")
    south.do("backup", backup)
    assert b"example.org" not in backup.read_bytes()
    valley.do("draw")
    for name in list(processes.nodes):
        processes[name].stop()

    restored = processes.place("restored")
    monkeypatch.setenv("ASSEMBLY_PASSPHRASE", "another passphrase")
    assert "passphrase is wrong" in restored.attempt("restore", backup).stderr and not restored.home.exists()
    monkeypatch.setenv("ASSEMBLY_PASSPHRASE", "a made-up passphrase")
    restored.do("restore", backup)
    restored.do("members", "add", "--email", "newcomer@example.org")
    restored.start()
    assert "signs nothing" in restored.attempt("charter", "--seats", "6").stderr
    assert "caught up with valley" in restored.do("status")

    for name in ("valley", "north", "east"):
        processes[name].launch()
    eventually(lambda: {one["name"]: one["members"] for one in valley.ask("status")["nodes"]}["south"] == 26)
    assert_one_clean_draw(processes, tmp_path)
