"""Whether a node's cost grows with the world: a term among 111 virtual nodes, and among 11,111."""

from pathlib import Path

from simulations.bench.measure import Figure
from simulations.bench.tree import Tally, children_in, play_tree

_MOST_GROWTH = 2
_MOST_PROOF_KB = 1000


def run(scratch: Path, layers: tuple[int, int] = (2, 4)) -> list[Figure]:
    figures, most = [], []
    for count in layers:
        tallies = list(play_tree(scratch / str(count), children_in(count)).values())
        most.append(_most(tallies))
        job, proof = f"{len(tallies):,} virtual nodes", max(one.proof_bytes for one in tallies) / 1e3
        figures += [Figure(f"{job}: the most {what}", value, unit) for (what, unit), value in most[-1].items()]
        figures.append(Figure(f"{job}: the longest proof for one member", proof, "kB", _MOST_PROOF_KB))
    small, large = most
    for what, unit in small:
        growth = large[what, unit] / small[what, unit]
        figures.append(Figure(f"growth of the most {what}", growth, "times", None if what == "held" else _MOST_GROWTH))
    return figures


def _most(tallies: list[Tally]) -> dict[tuple[str, str], float]:
    """By any one node, which need not be the same for each."""
    return {
        ("sent and received", "kB"): max(one.cost.bytes for one in tallies) / 1e3,
        ("messages", ""): max(one.cost.messages for one in tallies),
        ("signatures checked and points multiplied", ""): max(one.cost.operations for one in tallies),
        ("held", "kB"): max(one.held_bytes for one in tallies) / 1e3,
    }
