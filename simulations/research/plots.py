"""Plots for the experiment and the fairness report. Importing this needs matplotlib."""

from collections.abc import Sequence
from pathlib import Path
from random import Random

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from simulations.research.experiment import Trial
from simulations.research.fairness import Report
from simulations.research.generators import GRID_VALUES

_COLOURS = ("#0072b2", "#009e73", "#e69f00", "#cc3377")  # told apart with any common colour blindness
_DPI = 130


def plot_experiment(trials: Sequence[Trial], folder: Path) -> list[Path]:
    """The paper's Figure 1: one cloud of points, coloured three ways."""
    solved = [trial for trial in trials if trial.rows]
    Random(0).shuffle(solved)  # so that no colour is always on top
    paths = []
    for setting in ("classes", "federations", "seats"):
        figure = Figure(figsize=(6.4, 4.6), layout="constrained")
        axes = figure.subplots()
        colours = [_COLOURS[GRID_VALUES.index(getattr(trial, setting))] for trial in solved]
        axes.scatter([t.rows for t in solved], [t.seconds for t in solved], s=9, c=colours, alpha=0.6, linewidths=0)
        keys = [Line2D([], [], marker="o", linestyle="", color=colour) for colour in _COLOURS]
        axes.legend(keys, map(str, GRID_VALUES), title=setting.capitalize(), loc="upper left", frameon=False)
        title = f"Tables with all four guarantees: {len(solved):,} of {len(trials):,} found"
        _label(axes, title, "Rows in the table (support size)", "Seconds to find and check", logarithmic=bool(solved))
        paths.append(folder / f"by-{setting}.png")
        figure.savefig(paths[-1], dpi=_DPI)
    return paths


def plot_fairness(report: Report, method: str, path: Path) -> None:
    figure = Figure(figsize=(11, 4.8), layout="constrained")
    figure.suptitle(f"{report.draws:,} draws by {method}")
    chances, seats = figure.subplots(1, 2)
    _plot_chances(chances, report)
    _plot_seats(seats, report)
    figure.savefig(path, dpi=_DPI)


def _plot_chances(axes: Axes, report: Report) -> None:
    followed = [
        [100 * chance for chance in (result.expected, *result.people)] for result in report.nodes if result.people
    ]
    if followed:
        due, lowest, highest = zip(*followed, strict=True)
        axes.vlines(due, lowest, highest, color="0.75", linewidth=1, label="unluckiest to luckiest person", zorder=1)
    points = [(100 * result.expected, 100 * seen, size) for result in report.nodes for size, seen in result.classes]
    if seated := [(expected, seen, min(60, 6 * size**0.4)) for expected, seen, size in points if seen]:
        x, y, areas = zip(*seated, strict=True)
        unseen = f"; {len(points) - len(seated):,} never sat" if len(seated) < len(points) else ""
        label = f"a class at a node, by size{unseen}"
        axes.scatter(x, y, s=areas, color=_COLOURS[0], alpha=0.5, linewidths=0, label=label)
        axes.plot([min(x), max(x)], [min(x), max(x)], color="black", linewidth=0.8, label="equal chance")
        axes.legend(frameon=False, loc="upper left")
    _label(axes, "Chance of sitting", "Expected (%)", "Observed (%)", logarithmic=bool(seated))


def _plot_seats(axes: Axes, report: Report) -> None:
    if report.links:
        shares = [link.share for link in report.links]
        whole = range(int(max(shares)) + 2)
        axes.plot([0, whole[-1]], [0, whole[-1]], color="black", linewidth=0.8, label="fair share")
        axes.stairs(whole[:-1], whole, baseline=None, color="0.6", linestyle="--", label="floor")
        axes.scatter(shares, [link.mean for link in report.links], s=18, color=_COLOURS[0], label="on average")
        axes.scatter(
            shares, [link.fewest for link in report.links], s=18, color=_COLOURS[2], marker="v", label="fewest"
        )
        axes.legend(frameon=False, loc="upper left")
    _label(axes, "Seats of each child in its parent", "Share deserved", "Seats held", logarithmic=False)


def _label(axes: Axes, title: str, x: str, y: str, *, logarithmic: bool) -> None:
    axes.set(title=title, xlabel=x, ylabel=y)
    axes.spines[["top", "right"]].set_visible(False)
    if logarithmic:
        axes.set(xscale="log", yscale="log")
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            axis.set_minor_formatter(NullFormatter())
            axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
