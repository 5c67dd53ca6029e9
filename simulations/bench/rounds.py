"""What a user meets first: the help, the demo, a small round, and a node left running."""

import asyncio
import time
from pathlib import Path
from statistics import median

import psutil

from selection import Federation
from simulations.bench.measure import Figure, run_assembly
from simulations.bench.scale import play_round
from simulations.processes import Processes

_IDLE_SECONDS = 30


def run(scratch: Path) -> list[Figure]:
    towns = [f"town {number}" for number in range(9)]
    regions = {f"region {number}": towns[number::3] for number in range(3)}
    children = {town: list[str]() for town in towns} | regions | {"country": list(regions)}
    tree = Federation(children, {frozenset([town]): 60 for town in towns}, dict.fromkeys(children, 7))
    return [
        Figure("assembly --help, median of 9", median(run_assembly("--help").seconds for _ in range(9)), "s", 0.3),
        Figure("assembly demo", run_assembly("demo").seconds, "s", 20),
        Figure("a round of 13 nodes, once connected", asyncio.run(play_round(scratch / "tree", tree)).seconds, "s", 5),
        *_idle(scratch),
    ]


def _idle(scratch: Path) -> list[Figure]:
    with Processes(scratch) as nodes:
        nodes.place("valley").do("init", "valley", "--federation")
        for name in ("north", "south", "east"):
            nodes.place(name).do("init", name)
            listing = scratch / f"{name}.csv"
            listing.write_text("\n".join(["email", *(f"{name}{number}@example.org" for number in range(1000))]))
            nodes[name].do("members", "import", listing)
        nodes["north"].do("members", "add", "--email", "south1@example.org")
        nodes.start_all()
        nodes.federate({"valley": ["north", "south", "east"]})
        nodes["valley"].do("draw")
        time.sleep(5)
        watched = [psutil.Process(node.process.pid) for node in nodes.nodes.values() if node.process]
        before = [sum(one.cpu_times()[:2]) for one in watched]
        time.sleep(_IDLE_SECONDS)
        busiest = max(sum(one.cpu_times()[:2]) - start for one, start in zip(watched, before, strict=True))
        return [
            Figure("an idle node after a round, busiest of 4", 100 * busiest / _IDLE_SECONDS, "% CPU", 1),
            Figure(
                "an idle node after a round, largest of 4", max(p.memory_info().rss for p in watched) / 1e6, "MB", 150
            ),
        ]
