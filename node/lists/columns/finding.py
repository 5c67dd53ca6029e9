"""Finding the tables in a file, and what each of their columns holds."""

from dataclasses import replace

from node.lists.columns.contents import is_address, is_filled, is_words, mostly
from node.lists.columns.deciding import find_questions
from node.lists.columns.grid import Columns
from node.lists.columns.header_row import find_header, note_rows_left_out
from node.lists.columns.roles import find_roles
from node.lists.columns.side_by_side import counterpart, find_spans, share_between
from node.lists.files.tables import Table
from node.lists.kinds import ListKind
from node.lists.layout import ROLES, Layout, UnclearLayout
from node.lists.words.headings import is_header, meaning
from node.roster.details.identity import tidy


def find_columns(table: Table, layout: Layout) -> list[Columns]:
    """One for each table, from left to right. Nearly every file has only one."""
    top = table.top
    width = max(map(len, top), default=0)
    rows = [[tidy(cell) for cell in row] + [""] * (width - len(row)) for row in top]
    header_row = find_header(rows) if layout.header_row is None else layout.header_row
    if not 0 <= header_row <= len(rows):
        raise UnclearLayout(ListKind.BAD_HEADER_ROW, "header_row", row=header_row, last=len(rows))
    body = [row for row in rows[header_row:] if any(row)]
    cells = [[row[index] for row in body if is_filled(row[index])] for index in range(width)]
    whole = Columns(header_row, rows[header_row - 1] if header_row else [""] * width, cells)
    if sum(map(bool, whole.headers)) > 1 or is_header(whole.headers):
        whole.width = len(top[header_row - 1])
    if layout.header_row is None:
        whole.notes += note_rows_left_out(rows[:header_row])
    chosen = {role: getattr(layout, role) for role in ROLES if getattr(layout, role) is not None}
    if not chosen and layout.side_by_side != "yes" and _is_list(whole.headers, cells, top[header_row:]):
        whole.is_list = True
        return [whole]

    named = {role: whole.locate(column, f"--{role}-column", role) for role, column in chosen.items() if column != ""}
    spans = find_spans(whole, rows[header_row - 2] if header_row > 1 else [], layout, names_chosen=bool(named))
    tables = [replace(whole, span=span, name_parts=[], spares={}, questions={}, notes=[]) for span in spans] or [whole]
    for columns in tables:
        columns.roles = {role: counterpart(at, spans, columns.span) for role, at in named.items()}
        find_roles(columns, set(ROLES) - chosen.keys(), layout.identify_by)
        find_questions(columns, table, layout, spans)
        if not columns.roles.keys() - {"status"} and body:
            known = columns.cite(index for index in range(min(width, 12)) if cells[index])
            raise UnclearLayout(ListKind.NO_NAME_COLUMN, "name", columns=known)
    if spans:
        share_between(tables)
        tables[0].notes[:0] = whole.notes
    return tables


def _is_list(headers: list[str], cells: list[list[str]], raw: list[list[str]]) -> bool:
    roles = [meaning(heading)[0] for heading in headers if heading]
    used = [column for column in cells if column]
    if not used or roles not in ([], [""], ["name"]):
        return False
    if len(used) == 1:
        return not any(roles) and mostly(lambda cell: is_words(cell) or is_address(cell) or _is_line(cell), used[0])
    if all(is_address(cell) for column in used for cell in column):
        return True
    # Lines such as "Lee, Ann" do not make a table if they are few, or if the only heading is "Name".
    are_few = 2 * sum(len(row) > 1 for row in raw) <= len(used[0])
    return (are_few or meaning(headers[0])[0] == "name") and all(is_words(cell) for column in used for cell in column)


def _is_line(cell: str) -> bool:
    """A name, and then perhaps a phone number."""
    return " " in cell and is_words(cell.rstrip("0123456789+()- "))
