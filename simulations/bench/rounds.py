"""What a user meets first: the help, the demo, a small round, a node left running, and one that looks in."""

import signal
import sqlite3
import time
from contextlib import closing, suppress
from pathlib import Path
from statistics import median

import psutil

from node.peers.links import SILENCE_SECONDS
from node.storage.home import NodeHome
from node.system.control import call
from selection import Federation
from simulations.bench.measure import Figure, run_assembly
from simulations.bench.scale import round_cost
from simulations.processes import NodeProcess, Processes, eventually

_IDLE_SECONDS = 30
_VISIT_SECONDS = 4
# Who visits on each of four days. Two are lost after the second, and the third day's order is the least helpful.
VISITS = ((0, 1, 2, 3, 4, 5), (0, 1, 2, 3, 4, 5), (5, 4, 3, 2), (2, 3, 4, 5))


def run(scratch: Path) -> list[Figure]:
    return [
        Figure("assembly --help, median of 9", median(run_assembly("--help").seconds for _ in range(9)), "s", 0.3),
        Figure("assembly demo", run_assembly("demo").seconds, "s", 20),
        Figure("a round of 13 nodes, once connected", round_cost(scratch / "tree", thirteen_nodes()).seconds, "s", 3),
        *_four_processes(scratch),
        *_visits(scratch / "visits"),
    ]


def thirteen_nodes() -> Federation:
    towns = [f"town {number}" for number in range(9)]
    regions = {f"region {number}": towns[number::3] for number in range(3)}
    children = {town: list[str]() for town in towns} | regions | {"country": list(regions)}
    return Federation(children, {frozenset([town]): 60 for town in towns}, dict.fromkeys(children, 7))


def _four_processes(scratch: Path) -> list[Figure]:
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
        return _idle(nodes) + _returns(nodes["valley"])


def _idle(nodes: Processes) -> list[Figure]:
    time.sleep(5)
    watched = [psutil.Process(node.process.pid) for node in nodes.nodes.values() if node.process]
    before = [sum(one.cpu_times()[:2]) for one in watched]
    time.sleep(_IDLE_SECONDS)
    busiest = max(sum(one.cpu_times()[:2]) - start for one, start in zip(watched, before, strict=True))
    return [
        Figure("an idle node after a round, busiest of 4", 100 * busiest / _IDLE_SECONDS, "% CPU", 1),
        Figure("an idle node after a round, largest of 4", max(p.memory_info().rss for p in watched) / 1e6, "MB", 150),
    ]


def _returns(parent: NodeProcess) -> list[Figure]:
    def reconnection(after: str, started: float) -> Figure:
        eventually(lambda: len(parent.ask("status")["connected"]) == 3)
        return Figure(f"a parent has its links again, {after}", time.perf_counter() - started, "s", 10)

    figures = []
    for after, arguments in (("kill -9", ()), ("a move to a new port", ("--listen", "/ip4/127.0.0.1/tcp/0"))):
        parent.stop(signal.SIGKILL)
        time.sleep(5)
        parent.launch(*arguments)
        figures.append(reconnection(f"from its restart after {after}", time.perf_counter()))
    assert parent.process is not None
    parent.process.send_signal(signal.SIGSTOP)
    time.sleep(SILENCE_SECONDS + 10)
    parent.process.send_signal(signal.SIGCONT)
    woken = time.perf_counter()
    time.sleep(0.5)  # Until then it may still count the links that its peers have closed.
    return [*figures, reconnection("from waking after being frozen", woken)]


def _visits(scratch: Path) -> list[Figure]:
    scratch.mkdir()
    with Processes(scratch) as nodes:
        parent, towns = nodes.place("valley"), [nodes.place(f"town{number}") for number in VISITS[0]]
        parent.do("init", "valley", "--federation")
        parent.start()
        for number, town in enumerate(towns):
            town.do("init", town.home.name)
            listing = town.home.with_suffix(".csv")
            people = range(900 * number, 900 * number + 1000)
            listing.write_text("\n".join(["email", *(f"sample{one}@example.org" for one in people)]))
            town.do("members", "import", listing)
            town.start("--no-listen")
            town.do("join", parent.do("invite"))
            town.stop()
        convene(parent)
        busy = [seconds for day in VISITS for number in day if (seconds := _visit(parent, towns[number]))]
        parent.do("export", scratch / "record")
        parent.do("verify", scratch / "record")
    job = "a visit, from connecting until the parent holds all that was due"
    return [Figure(f"{job}: median", median(busy), "s"), Figure(f"{job}: slowest", max(busy), "s", 3)]


def convene(parent: NodeProcess) -> None:
    """Ask for a round and hang up at the first news of it, as a steward who presses Ctrl-C."""

    def hang_up(progress: object) -> None:
        raise InterruptedError

    with suppress(InterruptedError):
        call(NodeHome.open(parent.home), "draw", hang_up, wait=600)


def _visit(parent: NodeProcess, town: NodeProcess) -> float | None:
    """Seconds from connecting until the last record that the visit gave the parent, if it gave any."""
    with closing(sqlite3.connect(NodeHome.open(parent.home).ledger_file)) as ledger:
        (held,), busy = ledger.execute("SELECT count(*) FROM records").fetchone(), None
        town.launch()
        eventually(lambda: town.home.name in parent.ask("status")["connected"])
        connected = time.perf_counter()
        while time.perf_counter() - connected < _VISIT_SECONDS:
            (count,) = ledger.execute("SELECT count(*) FROM records").fetchone()
            if count != held:
                held, busy = count, time.perf_counter() - connected
            time.sleep(0.02)
    town.stop()
    return busy
