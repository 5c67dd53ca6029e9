"""The paper's experiment (Section 5): how hard is it to find a table with all four guarantees on a random graph?"""

import csv
import time
from collections.abc import Callable, Sequence
from functools import cache, partial
from pathlib import Path
from statistics import median
from typing import NamedTuple

from node.federation_files.reading import FederationFile
from node.system.parallel import map_on_all_cores
from selection import Federation, Refusal, make_plan
from simulations.research.generators import GridPoint, grid


class Trial(NamedTuple):
    """`rows` is the size of the table's support, and 0 if none was found. `seconds` includes the exact check."""

    classes: int
    federations: int
    seats: int
    number: int
    rows: int
    seconds: float


def run_experiment(each: int, seed: str, budget: float, progress: Callable[[float], None]) -> list[Trial]:
    _load_solver(budget)
    points, trials = list(grid(each, seed)), []
    for trial in map_on_all_cores(partial(_solve, budget), points):
        trials.append(trial)
        progress(len(trials) / len(points))
    return sorted(trials)


def summary(trials: Sequence[Trial]) -> dict[str, float]:
    return {
        "instances": len(trials),
        "solved": sum(trial.rows > 0 for trial in trials),
        "median_seconds": median(trial.seconds for trial in trials),
        "most_seconds": max(trial.seconds for trial in trials),
        "most_rows": max(trial.rows for trial in trials),
    }


def write_trials(trials: Sequence[Trial], path: Path) -> None:
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([Trial._fields, *trials])


def _solve(budget: float, point: GridPoint) -> Trial:
    _load_solver(budget)
    federation = FederationFile(point.document(), Path()).federation
    started = time.perf_counter()
    try:
        plan = make_plan(federation, "table", budget=budget)
    except Refusal:
        plan = None
    seconds = round(time.perf_counter() - started, 6)
    rows = sum(1 for _ in plan.rows()) if plan else 0
    return Trial(point.classes, point.federations, point.seats, point.number, rows, seconds)


@cache
def _load_solver(budget: float) -> None:
    """Plan something trivial, so that no instance is charged for imports and a bad budget is refused at once."""
    make_plan(
        Federation({"a": [], "b": [], "c": ["a", "b"]}, {frozenset("ab"): 2}, dict.fromkeys("abc", 1)), budget=budget
    )
