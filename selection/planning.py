"""Making a plan: the one step that may need a solver, and so may differ between machines."""

from collections.abc import Callable, Sequence
from contextlib import suppress

from selection.errors import Refusal
from selection.federation import Federation
from selection.methods.table import Table
from selection.parts import METHODS, table_scopes, why_no_table
from selection.plan import Plan
from selection.table.check import Allowance
from selection.table.layout import Layout, fits_a_table

DEFAULT_BUDGET = 60.0


def make_plan(
    federation: Federation,
    method: str = "auto",
    *,
    budget: float = DEFAULT_BUDGET,
    insist_on_floors: bool = False,
    progress: Callable[[float], None] | None = None,
) -> Plan:
    """Choose how to draw, spending at most about `budget` seconds on tables.

    `insist_on_floors` refuses any plan without exact floors. `progress` is called with a fraction that rises to 1.
    """
    check_request(method, budget)
    report = progress or (lambda fraction: None)
    scopes = table_scopes(federation, method)
    tables = _find_tables(federation, scopes, budget, report) if scopes else []
    if insist_on_floors and method == "auto" and None in tables:
        cause = why_no_table(federation, scopes[tables.index(None)])
        raise Refusal(f"The floors cannot be guaranteed. {cause} Or do not insist on floors.")
    plan = Plan(federation, method, tables)
    if insist_on_floors and plan.guarantees.floors != "exact":
        raise Refusal(f"The {method} method does not guarantee the floors. Use auto, or do not insist on floors.")
    report(1.0)
    return plan


def check_request(method: str, budget: float = DEFAULT_BUDGET) -> None:
    if method not in METHODS:
        raise Refusal(f"There is no method called {method!r}. Use one of {', '.join(METHODS)}.")
    if not budget >= 0:
        raise Refusal(f"The time budget is {budget}. Give a number of seconds from 0.")


def _find_tables(
    federation: Federation, scopes: Sequence[tuple[str, ...]], budget: float, report: Callable[[float], None]
) -> list[Table | None]:
    from selection.table.search import find_table
    from selection.table.solver import Deadline

    deadline, allowance = Deadline(budget), Allowance()
    layouts = {nodes: Layout(federation, nodes) for nodes in scopes if fits_a_table(federation, nodes)}
    all_cells = sum(len(layout.cells) for layout in layouts.values())
    cells_done, reported = 0, 0.0

    def advance(fraction: float) -> None:
        nonlocal reported
        reported = max(reported, deadline.fraction_used(), (cells_done + fraction * len(layout.cells)) / all_cells)
        report(reported)

    tables = {}
    # Smallest first, so that one hard part cannot use up the time of the easy ones.
    for layout in sorted(layouts.values(), key=lambda layout: len(layout.cells)):
        if rows := find_table(layout, deadline, advance):
            # The solver works in floating point. A table that fails the exact check was not found after all.
            with suppress(Refusal):
                tables[layout.nodes] = Table(layout, rows, allowance)
        cells_done += len(layout.cells)
    return [tables.get(nodes) for nodes in scopes]
