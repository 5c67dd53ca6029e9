"""Communities whose nodes are on only now and then."""

import asyncio

import pytest

from node.peers.listening import Listening
from node.roster.store import Roster
from node.stored_node import create_node
from protocol.ledger.records import Charter
from protocol.sync.blob_exchange import BlobExchange
from protocol.verify import verify_record
from simulations.bench.rounds import VISITS, convene
from simulations.processes import eventually
from tests.node.stories import VILLAGES, enrol, faults_known, stored, told


def test_six_communities_that_never_meet_draw_in_four_visits_though_two_are_lost(processes, tmp_path):
    valley = processes.place("valley")
    create_node(valley.home, Charter("valley", federation=True, seats=4))
    valley.start()
    names = [f"town{number}" for number in VISITS[0]]
    for number, name in enumerate(names):
        town = processes.place(name)
        home = create_node(town.home, Charter(name, seats=4))
        with Roster(home.roster_file, home.key.hex()) as roster:
            enrol(roster, range(10 * number, 10 * number + 12))
        town.start("--no-listen")
        town.ask("join", code=valley.ask("invite")["code"])
        town.stop()

    def has_done_its_part(name):
        held = [set(stored(node, "SELECT signed FROM records")) for node in (valley, processes[name])]
        return held[0] == held[1] and name not in valley.ask("status")["waiting_for"]

    convene(valley)
    for name in (names[number] for visitors in VISITS for number in visitors):
        processes[name].start()
        eventually(lambda name=name: has_done_its_part(name))
        processes[name].stop()

    valley.do("export", tmp_path / "record")
    verdict = verify_record((tmp_path / "record").read_bytes())
    assert verdict.line["assemblies"] == valley.ask("show")["assemblies"] and len(verdict.line["assemblies"]) == 7
    assert "62 people" in " ".join(verdict.checks) and verdict.cautions == [] and not faults_known(processes)


@pytest.mark.slow
async def test_a_community_that_sleeps_from_joining_through_the_first_round_is_matched(cluster, monkeypatch):
    valley = await cluster.add("valley", federation=True, seats=5)
    for name, numbers in VILLAGES.items():
        enrol((await cluster.add(name, Listening([]), seats=5)).roster, numbers)
    south, parent = cluster["south"].running.exchange.home, cluster.homes["valley"].key

    # As on a slow line: the roster's record is there long before its contents.
    with monkeypatch.context() as slow:
        slow.setattr(BlobExchange, "requests", lambda *_: [])
        joining = asyncio.create_task(cluster["south"].join(valley.invite().code))
        await cluster.until(lambda: valley.node.archive.rosters.last_signed(cluster.homes["south"].key))
        await cluster.until(lambda: south.has_caught_up_with(parent))
        assert not joining.done()
    await joining
    await cluster.stop("south")

    await cluster.federate({"valley": ["north", "east"]})
    await valley.draw(wait=0)
    term = valley.assemblies()
    assert term.assemblies[0].population == 55
    assert [one.people for one in term.overlaps] == [2, 5]
    assert "last signed roster: south" in str(term.cautions[0]) and "Not matched" not in told(term.cautions)
