"""What nodes notice about each other on connecting: a folder that runs twice, and a clock that is wrong."""

import shutil
import signal
import time

from node.service import Service
from node.stored_node import create_node
from node.system.computer import Computer
from protocol.ledger.records import Charter
from simulations.processes import eventually
from tests.node.stories import make_valley, notes


def test_two_copies_of_a_folder_are_both_told_and_a_restart_is_not_taken_for_one(processes):
    valley, north, east = make_valley(processes), processes["north"], processes["east"]

    def told(node):
        return " ".join(node.ask("status")["notes"])

    for how in (signal.SIGTERM, signal.SIGKILL, signal.SIGKILL):
        north.stop(how)
        north.start()
        eventually(lambda: "valley" in north.ask("status")["connected"])
    east.stop()
    copy = processes.place("copy")
    shutil.copytree(east.home, copy.home)
    east.start()
    copy.start("--no-listen")
    eventually(lambda: all("Two copies of this node are running" in told(one) for one in (east, copy)))
    assert "Stop one of them now" in copy.do("status")
    eventually(lambda: "Two copies are running with the one key of east." in told(valley))
    # North's restarts came first, so they have had longer to be noticed.
    assert "Two copies of this node" not in told(north)


async def test_clocks_over_an_hour_apart_are_told_to_both_stewards(cluster, tmp_path):
    valley = await cluster.add("valley", federation=True)
    fast, near = (create_node(tmp_path / name, Charter(name)) for name in ("fast", "near"))
    async with (
        Service.run(fast, Computer(), clock=lambda: time.time() + 2 * 3600) as fast,
        Service.run(near, Computer(), clock=lambda: time.time() - 50 * 60) as near,
    ):
        for child in (near, fast):
            await child.join(valley.invite().code)
        assert "The clock of fast is about 2 hours ahead of this node's" in notes(valley)
        assert "The clock of valley is about 2 hours behind this node's" in notes(fast)
        assert "clock of near" not in notes(valley) and "clock of valley" not in notes(near)
