"""What a community's start, visit and record cost after 200 terms, against their cost after 2."""

import asyncio
import time
from collections.abc import Iterable
from pathlib import Path
from statistics import median
from typing import cast

from node.peers.frames import Meter
from protocol.graph.graph import DEFAULT_TERM_SECONDS
from protocol.verify import verify_record
from selection import Refusal
from simulations.bench.measure import Figure, run_assembly
from simulations.cluster import Cluster

_TERMS = 200
_TOWNS = [f"town {number}" for number in range(6)]
_MEMBERS = 100
_RUNS = 7
# Real terms are months apart, and no node runs through many of them.
_TERMS_IN_A_RUN = 5

Costs = dict[tuple[str, str], float]


def run(scratch: Path) -> list[Figure]:
    early, late = asyncio.run(_live(scratch))
    return [
        figure
        for job, unit in early
        for figure in (
            Figure(f"{job}, after 2 terms", early[job, unit], unit),
            Figure(f"{job}, after {_TERMS} terms", late[job, unit], unit, round(2 * early[job, unit], 2)),
        )
    ]


async def _live(scratch: Path) -> list[Costs]:
    """In each term every town gains a member and loses one, and a member of the first gives up their seat."""
    term, seeds, costs = 0, [], []
    async with Cluster(scratch, lambda: time.time() + term * (DEFAULT_TERM_SECONDS + 3600)) as cluster:
        await cluster.add("region", federation=True)
        for town in _TOWNS:
            await cluster.add(town)
            _enrol(cluster, town, range(_MEMBERS))
        await cluster.federate({"region": _TOWNS})
        for term in range(1, _TERMS + 1):
            for town in _TOWNS:
                _enrol(cluster, town, [_MEMBERS + term - 1])
                cluster[town].roster.remove(cluster[town].roster.find(_address(town, term - 1)).id)
            seeds.append((await cluster["region"].draw())["seed"])
            await cluster.settle()
            _decline(cluster)
            await cluster.settle()
            if term % _TERMS_IN_A_RUN == 0 or term == 2:
                await _restart(cluster)
            if term in (2, _TERMS):
                costs.append(await _costs(cluster))
        first = cluster[_TOWNS[0]]
        if seeds != [verify_record(first.export(number)).line["seed"] for number in range(1, _TERMS + 1)]:
            raise Refusal("An old term's record does not prove its draw, so there are no figures.")
    return costs


def _enrol(cluster: Cluster, town: str, numbers: Iterable[int]) -> None:
    for number in numbers:
        cluster[town].roster.add(f"Sample {number}", _address(town, number))


def _address(town: str, number: int) -> str:
    return f"sample{number}@{town.replace(' ', '')}.example"


def _decline(cluster: Cluster, town: str = _TOWNS[0]) -> None:
    node = cluster.services[town].node
    if sitting := node.sitting():
        node.layers.decline(sitting.assemblies()[node.home.key][0])
        cluster[town].catch_up()


async def _restart(cluster: Cluster) -> None:
    for name in cluster.homes:
        cluster[name].node.move_horizon()
        await cluster.stop(name)
    for name in cluster.homes:
        await cluster.start(name)


async def _costs(cluster: Cluster) -> Costs:
    """Of the first town. Before each visit, another town declares a vacancy for it to fetch."""
    name, starts, commands, visits, traffic = _TOWNS[0], [], [], [], []
    for _ in range(_RUNS):
        await cluster.stop(name)
        commands.append(run_assembly("status", "--home", cluster.homes[name].path).seconds)
        _decline(cluster, _TOWNS[1])
        await cluster.settle()
        started, work = time.perf_counter(), time.process_time()
        town = await cluster.start(name)
        town.status()
        starts.append(time.perf_counter() - started)
        await cluster.until(lambda: cluster[name].visit().is_done)
        visits.append(time.process_time() - work)
        meter = cast(Meter, town.running and town.running.transport)
        traffic.append(meter.bytes_sent + meter.bytes_received)
    record = cluster[name].export()
    return {
        ("start a node and work out its status", "ms"): 1e3 * median(starts),
        ("`assembly status` on its folder", "s"): median(commands),
        ("a visit: processor time of all nodes", "ms"): 1e3 * median(visits),
        ("a visit: sent and received", "kB"): median(traffic) / 1e3,
        ("the term's record", "kB"): len(record) / 1e3,
    }
