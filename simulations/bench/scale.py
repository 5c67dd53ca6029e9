"""Rounds with many nodes, and with many members."""

import asyncio
import os
import signal
import time
from dataclasses import dataclass
from pathlib import Path
from typing import cast

from node.peers.frames import Meter
from selection import Federation
from simulations.bench.measure import Figure, apart, megabytes
from simulations.cluster import Cluster
from simulations.processes import NodeProcess, Processes, eventually
from simulations.simulate.real_scene import enter
from simulations.simulate.staging import Script

_MEMBERS = 100
_MILLION = 1_000_000


@dataclass(frozen=True)
class RoundCost:
    seconds: float
    mean_bytes: float
    most_bytes: int
    record_bytes: int


def run(scratch: Path) -> list[Figure]:
    figures = []
    for nodes, target in ((10, None), (30, None), (100, 60)):
        cost, job = apart(round_cost, scratch / str(nodes), _regions(nodes)), f"a round of {nodes} nodes"
        figures += [
            Figure(f"{job} in one process", cost.seconds, "s", target),
            Figure(f"{job}: sent and received by the average node", cost.mean_bytes / 1e3, "kB"),
            Figure(f"{job}: sent and received by the busiest node", cost.most_bytes / 1e3, "kB"),
            Figure(f"{job}: its record", cost.record_bytes / 1e3, "kB"),
        ]
    return figures + _million(scratch)


def _regions(nodes: int) -> Federation:
    """One country, a region for every ten nodes, and towns of 100."""
    regions = [f"region {number}" for number in range(max(2, nodes // 10))]
    towns = [f"town {number}" for number in range(nodes - len(regions) - 1)]
    children = {town: list[str]() for town in towns} | {"country": regions}
    children |= {region: towns[number :: len(regions)] for number, region in enumerate(regions)}
    return Federation(children, {frozenset([town]): _MEMBERS for town in towns}, dict.fromkeys(children, 10))


def round_cost(folder: Path, federation: Federation) -> RoundCost:
    return asyncio.run(play_round(folder, federation))


async def play_round(folder: Path, federation: Federation) -> RoundCost:
    """From the proposal until every node holds every other's signed assembly."""
    async with Cluster(folder) as cluster:
        await enter(cluster, Script(federation).roles)
        await cluster.federate(federation.children)
        await cluster.settle()
        running = [service.running for service in cluster.services.values() if service.running]
        await cluster.until(lambda: all(len(node.online) == len(running) for node in running))

        def traffic() -> list[int]:
            meters = (cast(Meter, node.transport) for node in running)
            return [meter.bytes_sent + meter.bytes_received for meter in meters]

        convenor, before, started = cluster[federation.nodes[-1]], traffic(), time.perf_counter()
        await convenor.draw()
        await cluster.until(lambda: all(_has_signed(name, cluster) for name in federation.nodes) and cluster.agree())
        seconds = time.perf_counter() - started
        used = [now - then for now, then in zip(traffic(), before, strict=True)]
        return RoundCost(seconds, sum(used) / len(used), max(used), len(convenor.export()))


def _has_signed(name: str, cluster: Cluster) -> bool:
    return cluster[name].node.archive.logs.by_author[cluster.homes[name].key].records[-1].kind == "seat"


def _million(scratch: Path) -> list[Figure]:
    sizes = {"city": range(_MILLION), "village": range(_MILLION - 100, _MILLION + 900), "hamlet": range(-200, 0)}
    with Processes(scratch) as nodes:
        nodes.place("county").do("init", "county", "--federation", "--term", "1s")
        for name, numbers in sizes.items():
            listing = scratch / f"{name}.csv"
            with listing.open("w") as file:
                file.write("name,email\n")
                file.writelines(f"Sample {n},person{n}@example.org\n" for n in numbers)
            nodes.place(name).do("init", name)
            nodes[name].do("members", "import", listing)
        nodes.start_all()
        started = time.perf_counter()
        nodes.federate({"county": list(sizes)})
        _draw(nodes)
        first = time.perf_counter() - started
        started = time.perf_counter()
        nodes["city"].do("members", "add", "--email", "newcomer@example.org")
        _draw(nodes)
        job = "a community of 1,000,000, in four processes"
        return [
            Figure(f"{job}: federating and the first round", first, "s", 90),
            Figure(f"{job}: a change of roster and the next round", time.perf_counter() - started, "s", 15),
            Figure(f"{job}: the largest", max(map(_peak, nodes.nodes.values())), "MB", 1000),
        ]


def _draw(nodes: Processes) -> None:
    drawn = nodes["county"].json("draw")["assemblies"]
    eventually(lambda: all(node.ask("show")["assemblies"] == drawn for node in nodes.nodes.values()))


def _peak(node: NodeProcess) -> float:
    """Ends the node, as the system reports peak memory only then."""
    process, node.process = node.process, None
    assert process is not None
    process.send_signal(signal.SIGTERM)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    return megabytes(usage)
