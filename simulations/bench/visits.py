"""How many days a round takes when communities look in for a minute now and then, under virtual time."""

from functools import partial
from pathlib import Path

from node.system.parallel import map_on_all_cores
from simulations.bench.measure import Figure
from simulations.virtual.visits import DAILY, RARELY, days_to_draw

_ROUNDS = 500


def run(scratch: Path) -> list[Figure]:
    figures = []
    for habits, who, target in ((DAILY, "6 that visit daily", 4), (RARELY, "12 on half the days, 3 of them lost", 14)):
        days = sorted(map_on_all_cores(partial(days_to_draw, habits), range(_ROUNDS)))
        figures += [
            Figure(f"a round among {who}: the median", days[_ROUNDS // 2], "days"),
            Figure(f"a round among {who}: 99% of {_ROUNDS:,}", days[_ROUNDS * 99 // 100 - 1], "days", target),
            Figure(f"a round among {who}: the longest", days[-1], "days"),
        ]
    return figures
