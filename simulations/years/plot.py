"""Seats held against seats owed, over the terms. Importing this needs matplotlib."""

from itertools import accumulate
from pathlib import Path

from matplotlib.figure import Figure

from protocol.terms.sitting import Share


def plot_seats(terms: list[list[Share]], path: Path) -> None:
    edges: dict[tuple[str, str], list[tuple[int, Share]]] = {}
    for term, shares in enumerate(terms, 1):
        for share in shares:
            edges.setdefault((share.parent, share.child), []).append((term, share))
    figure = Figure(figsize=(11, 4.6), layout="constrained")
    totals, ends = figure.subplots(1, 2, width_ratios=(3, 2))
    points = []
    for (parent, child), history in sorted(edges.items()):
        when = [term for term, _ in history]
        held = list(accumulate(share.held for _, share in history))
        owed = list(accumulate(float(share.owed) for _, share in history))
        points.append((owed[-1], held[-1]))
        if len(history) == len(terms):
            (line,) = totals.plot(when, held, linewidth=1.4, label=f"{child} in {parent}")
            totals.plot(when, owed, linewidth=0.9, linestyle="--", color=line.get_color())
    totals.set(title="Founding members: held (solid) and owed (dashed)", xlabel="Term", ylabel="Seats so far")
    totals.legend(frameon=False)
    shown = [(owed, held) for owed, held in points if owed and held]
    ends.scatter(*zip(*shown, strict=True), s=18, color="#0072b2", label="a child in a parent")
    ends.axline((1, 1), (10, 10), color="black", linewidth=0.8, label="held equals owed")
    ends.set(title="All edges, in total", xlabel="Seats owed", ylabel="Seats held", xscale="log", yscale="log")
    ends.legend(frameon=False)
    for axes in (totals, ends):
        axes.spines[["top", "right"]].set_visible(False)
    figure.supxlabel(
        "Someone who sits in two children counts for both, so overlapping children hold more than owed.", size=9
    )
    figure.savefig(path, dpi=110)
