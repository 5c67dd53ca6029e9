"""France's widest branch: 24 children at the top, 13 departments in a region, and 887 communes in a department."""

import time
from functools import partial
from pathlib import Path

import psutil

from node.storage.home import NodeHome, claim_folder
from node.storage.ledger_file import Storage
from node.storage.private_files import write_private
from node.system.parallel import map_on_all_cores
from protocol.evidence.paths import export_path
from selection import Refusal
from simulations.bench.measure import Figure, apart, run_assembly
from simulations.processes import Processes
from simulations.sodium_memory import remember_answers
from simulations.virtual.department import Branch, Widths
from simulations.virtual.peer import Peer

FRANCE = Widths(24, 13, 887)
_NARROW = Widths(2, 2, 40)
_MEASURED = 2
_IDLE_SECONDS = 10


def run(scratch: Path, widths: Widths = FRANCE) -> list[Figure]:
    return apart(_virtual, scratch, widths) + _real(scratch) + apart(spread)


def spread() -> list[Figure]:
    """The top waits for the slowest department. Past 32 keyholders, a wider one takes no more visits."""
    figures = []
    for silent, count in ((0, 100), (4, 20)):
        days = sorted(map_on_all_cores(partial(_days, silent), range(count)))
        job = f"{count} departments of {_NARROW.communes}, with {silent} silent in each"
        figures += [
            Figure(f"{job}: the median", days[count // 2], "days"),
            Figure(f"{job}: the slowest", days[-1], "days"),
        ]
    return figures


def _days(silent: int, seed: int) -> float:
    remember_answers()
    return Branch(_NARROW, seed, silent=silent).play_term()[0]


def _virtual(scratch: Path, widths: Widths) -> list[Figure]:
    """Leaves the department's folder, and one member's proof."""
    branch = Branch(widths, 0, _MEASURED)
    seated, heard = branch.play_term()
    costs, commune, scaled = branch.world.costs, branch.measured[0], widths.communes / _MEASURED
    _write_folder(branch.department, scratch / "department")
    if (sitting := commune.layers.tower.sitting()) is None:
        raise Refusal("A commune has no assembly. This is a bug; please report it.")
    (scratch / "proof").write_bytes(export_path(commune.identity, commune.layers.tower, sitting))
    figures = [
        Figure(f"a department of {widths.communes}: until the top has its assembly", seated, "days"),
        Figure("until every commune has heard", heard, "days"),
        Figure("a commune's longest visit", max(one.seconds for one in branch.visits), "s of CPU"),
        Figure("the department's term, scaled up: sent and received", branch.serving.bytes * scaled / 1e6, "MB"),
        Figure("the department's term, scaled up: work", branch.serving.seconds * scaled, "s of CPU"),
    ]
    for who, peer in (("a commune", commune), ("the region", branch.region), ("the top", branch.top)):
        figures += [
            Figure(f"{who}'s term: sent and received", costs[peer].bytes / 1e6, "MB"),
            Figure(f"{who}'s term: work", costs[peer].seconds, "s of CPU"),
            Figure(f"{who} holds", sum(len(one.raw) for one in peer.stored) / 1e6, "MB"),
        ]
    return figures


def _real(scratch: Path) -> list[Figure]:
    checking = run_assembly("verify", scratch / "proof")
    figures = [
        Figure("one member's proof", (scratch / "proof").stat().st_size / 1e6, "MB"),
        Figure("verifying it", checking.seconds, "s"),
    ]
    with Processes(scratch) as nodes:
        department, commune = nodes.place("department"), nodes.place("newcomer")
        commune.do("init", "newcomer")
        commune.start()
        started = time.perf_counter()
        department.start()
        figures.append(Figure("the department as a real node: starting", time.perf_counter() - started, "s"))
        invite, started = department.do("invite"), time.perf_counter()
        commune.do("join", invite)
        figures.append(Figure("a real commune joins it, and fetches its circle", time.perf_counter() - started, "s"))
        time.sleep(_IDLE_SECONDS)
        watched = {name: psutil.Process(node.process.pid) for name, node in nodes.nodes.items() if node.process}
        before = {name: sum(one.cpu_times()[:2]) for name, one in watched.items()}
        time.sleep(_IDLE_SECONDS)
        for name, one in watched.items():
            figures += [
                Figure(f"the {name}, idle", 100 * (sum(one.cpu_times()[:2]) - before[name]) / _IDLE_SECONDS, "% CPU"),
                Figure(f"the {name}'s memory", one.memory_info().rss / 1e6, "MB"),
            ]
    return figures


def _write_folder(federation: Peer, path: Path) -> None:
    home = NodeHome(claim_folder(path), federation.key, is_federation=True)
    write_private(home.secret_file, federation.identity.secret)
    storage = Storage(home.ledger_file)
    for blob, content in federation.shelf.contents.items():
        storage.write(blob, content)
    storage.save([one.raw for one in federation.stored])
    storage.close()
    home.mark_complete()
