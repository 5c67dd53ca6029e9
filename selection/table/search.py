"""Looking for a table: by peeling, then by column generation in ever wider models."""

from collections.abc import Callable
from itertools import count

from selection.table.columns import generate_columns
from selection.table.layout import Layout, Row
from selection.table.model import full_model, narrow_model, wide_model
from selection.table.peel import Peeler
from selection.table.solver import Deadline, OutOfTime, own_scheduler

_CELLS_PER_ATTEMPT = 150  # the dearer column generation would be, the longer peeling tries again
_MAX_CELLS_FOR_COLUMNS = 1_500  # each round solves dense equations in about as many unknowns


def find_table(layout: Layout, deadline: Deadline, progress: Callable[[float], None]) -> list[Row] | None:
    """Unchecked rows, or None for "not found". Whether a table always exists is the paper's open question."""
    try:
        deadline.seconds_left()
        with own_scheduler():
            return _search(layout, deadline, progress) if layout.cells else [[1]]
    except OutOfTime:
        return None


def _search(layout: Layout, deadline: Deadline, progress: Callable[[float], None]) -> list[Row] | None:
    cells = len(layout.cells)
    peeler = Peeler(layout, narrow_model(layout), deadline, progress)
    for attempt in count(1):
        if peeler.peel(attempt):
            return peeler.rows
        deadline.seconds_left()
        if cells <= min(attempt * _CELLS_PER_ATTEMPT, _MAX_CELLS_FOR_COLUMNS):
            break
        peeler.go_back(halvings=attempt)

    rows = peeler.rows
    for model in (narrow_model, wide_model, full_model):
        rows, complete = generate_columns(model(layout), rows, cells, deadline, lambda: progress(0))
        if complete:
            return rows
    return None
