"""Reading the people in a steward's file: CSV, TSV, a workbook, vCards, a web page or a plain list."""

from collections.abc import Callable
from pathlib import Path

from node.collector import collector_paused
from node.lists.columns.finding import find_columns
from node.lists.columns.grid import Columns
from node.lists.files.tables import Table, open_table
from node.lists.kinds import ListKind
from node.lists.layout import ROLES, Layout, UnclearLayout, check_choice
from node.lists.rows.cells import BatchReader
from node.lists.rows.sections import sort_out_sections
from node.machine import WorkbookParser
from node.roster.details.identity import IDENTIFYING
from node.roster.people import DETAIL_NAMES, People
from node.roster.records import refuse_far_too_many
from node.roster.remarks import LABELS, Reason, RemarkKind
from node.roster.sameness.repeats import fold_repeats
from node.roster.statuses import ACTIVE, STATUSES, StatedStatus
from protocol.words.findings import distinct, found
from selection.errors import Refusal

__all__ = ["Layout", "People", "UnclearLayout", "read_people"]

_DETECT = Layout()


def read_people(
    source: Path | bytes,
    layout: Layout = _DETECT,
    progress: Callable[[float], None] | None = None,
    *,
    parse_workbook: WorkbookParser,
    most: int | None = None,
) -> People:
    """Read a file, which may list nobody. Raises UnclearLayout where a fuller `layout` would settle the matter.

    It gives up early on a file that is far too long for a roster of `most`.
    """
    try:
        table = open_table(source, layout, parse_workbook, most)
        tables: list[Columns] = []
        try:
            tables = find_columns(table, layout)
            return _read_table(table, tables, layout, progress, most)
        except UnclearLayout as unclear:
            unclear.top_rows = table.top
            unclear.header_row = tables[0].header_row if tables else 1
            raise
    except Refusal as refusal:
        if isinstance(source, Path):
            refusal.args = (f"Cannot read {source}: {refusal}",)
        raise


@collector_paused()
def _read_table(
    table: Table, tables: list[Columns], layout: Layout, progress: Callable[[float], None] | None, most: int | None
) -> People:
    check_choice(layout.hidden_rows, ("skip", "read"), "hidden_rows")
    columns = tables[0]
    _check_identifying_column(columns, layout.identify_by)
    people = People(
        top_rows=table.top,
        header_row=columns.header_row,
        headers=columns.headers,
        columns={role: columns.roles[role] + 1 for role in ROLES if role in columns.roles},
        identify_by=layout.identify_by,
        number_scope=layout.number_scope,
        notes=[*table.notes],
    )
    for done, each in enumerate(tables):
        part, reader = People() if done else people, BatchReader(each, layout, table.hidden_rows)
        for first_row, batch, fraction in table.batches(skip=each.header_row):
            part.extend(reader.read(first_row, batch))
            refuse_far_too_many(len(part), most)
            if progress:
                progress((done + fraction) / len(tables))
        sort_out_sections(part, reader.blank_rows, table, each, layout)
        if done:
            people.extend(part)
        people.notes = distinct([*people.notes, *each.notes, *reader.notes()])
    fold_repeats(people, layout.country)
    _explain_statuses(people)
    for remarks in (people.skipped, people.warnings, people.not_drawn):
        remarks.sort()
    if columns.roles.get("phone") in table.numeric_columns:
        people.notes.append(found(ListKind.NUMERIC_PHONES))
    return people


def _explain_statuses(people: People) -> None:
    if StatedStatus not in set(map(type, people.statuses)):
        return
    reasons: dict[tuple[str, Reason | None], Reason] = {}  # Rows that say the same share one.
    for index, status in enumerate(people.statuses):
        if isinstance(status, StatedStatus):
            people.statuses[index] = STATUSES[STATUSES.index(status)]
            if status != ACTIVE:
                if not (reason := reasons.get(said := (status, status.reason))):
                    reason = reasons[said] = RemarkKind.NOT_DRAWN.of(LABELS[status], status.reason)
                people.not_drawn.append(people.remark(index, reason))
            elif status.reason:
                people.warnings.append(people.remark(index, status.reason))


def _check_identifying_column(columns: Columns, by: str | None) -> None:
    if by is not None and by not in IDENTIFYING:
        raise UnclearLayout(ListKind.BAD_IDENTIFYING_DETAIL, "identify_by", given=by)
    if by is not None and by not in columns.roles and not (by == "email" and columns.is_list):
        raise UnclearLayout(ListKind.NO_IDENTIFYING_COLUMN, by, detail=DETAIL_NAMES[by], role=by)
