"""Reading the people in a steward's file: CSV, TSV, a workbook or a plain list."""

from collections.abc import Callable
from pathlib import Path

from node.collector import collector_paused
from node.lists.columns.roles import Columns, find_columns
from node.lists.files.tables import Table, open_table
from node.lists.layout import ROLES, Layout, UnclearLayout
from node.lists.rows.cells import BatchReader
from node.roster.identity import IDENTIFYING
from node.roster.people import DETAIL_NAMES, People
from node.roster.repeats import fold_repeats
from selection.errors import Refusal

__all__ = ["Layout", "People", "UnclearLayout", "read_people"]

_DETECT = Layout()


def read_people(path: Path, layout: Layout = _DETECT, progress: Callable[[float], None] | None = None) -> People:
    """Read a file, which may list nobody. Raises UnclearLayout where a fuller `layout` would settle the matter."""
    try:
        table = open_table(path, layout)
        try:
            return _read_table(table, layout, progress)
        except UnclearLayout as unclear:
            unclear.top_rows = table.top
            raise
    except Refusal as refusal:
        refusal.args = (f"Cannot read {path}: {refusal}",)
        raise


@collector_paused()
def _read_table(table: Table, layout: Layout, progress: Callable[[float], None] | None) -> People:
    columns = find_columns(table.top, layout)
    _check_identifying_column(columns, layout.identify_by)
    people = People(
        top_rows=table.top,
        header_row=columns.header_row,
        headers=columns.headers,
        columns={role: columns.roles[role] + 1 for role in ROLES if role in columns.roles},
        identify_by=layout.identify_by,
        number_scope=layout.number_scope,
    )
    reader = BatchReader(columns, layout)
    for first_row, batch, fraction in table.batches(skip=columns.header_row):
        people.extend(reader.read(first_row, batch))
        if progress:
            progress(fraction)
    fold_repeats(people, layout.country)
    for remarks in (people.skipped, people.warnings):
        remarks.sort()
    people.notes = [*table.notes, *columns.notes, *reader.notes()]
    if columns.roles.get("phone") in table.numeric_columns:
        people.notes.append(
            "The workbook holds phone numbers as numbers, which have no leading zero or plus sign. "
            "If it shows them with one, save it as CSV and import that."
        )
    return people


def _check_identifying_column(columns: Columns, by: str | None) -> None:
    if by is not None and by not in IDENTIFYING:
        raise UnclearLayout(f"People cannot be identified by {by!r}. Choose email, phone or number.", "identify_by")
    if by is not None and by not in columns.roles and not (by == "email" and columns.is_list):
        raise UnclearLayout(f"No column was found for the {DETAIL_NAMES[by]}. Name it with --{by}-column.", by)
