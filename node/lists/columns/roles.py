"""Finding which column holds what: from the headings if they say, else from the cells."""

from collections.abc import Callable
from dataclasses import dataclass, field

from node.lists.columns.header_row import find_header, is_address, is_phone, is_words, note_rows_left_out
from node.lists.columns.headings import LOOSE, STATUS_KINDS, is_header, meaning
from node.lists.columns.status_words import is_status_word
from node.lists.layout import ROLES, Layout, UnclearLayout, column_letter
from node.roster.identity import tidy

_NAME_FLAGS = "with --name-column, or with --first-column and --last-column"


@dataclass
class Columns:
    header_row: int
    headers: list[str]
    roles: dict[str, int] = field(default_factory=dict)  # Counted from 0.
    statuses: list[int] = field(default_factory=list)
    width: int = 0  # Of the header as written; 0 if that is unknown.
    is_list: bool = False  # Each line is a name, or one or more addresses.
    notes: list[str] = field(default_factory=list)

    def label(self, index: int) -> str:
        return repr(self.headers[index][:40]) if self.headers[index] else column_letter(index)


def find_columns(top: list[list[str]], layout: Layout) -> Columns:
    width = max(map(len, top), default=0)
    rows = [[tidy(cell) for cell in row] + [""] * (width - len(row)) for row in top]
    header_row = find_header(rows) if layout.header_row is None else layout.header_row
    if not 0 <= header_row <= len(rows):
        raise UnclearLayout(f"The header cannot be row {header_row}. Give a row from 1 to {len(rows)}.", "header_row")
    columns = Columns(header_row, rows[header_row - 1] if header_row else [""] * width)
    if sum(map(bool, columns.headers)) > 1 or is_header(columns.headers):
        columns.width = len(top[header_row - 1])
    if layout.header_row is None:
        columns.notes += note_rows_left_out(rows[:header_row])
    body = [row for row in rows[header_row:] if any(row)]
    cells = [[row[index] for row in body if row[index]] for index in range(width)]
    chosen = {role: getattr(layout, role) for role in ROLES if getattr(layout, role) is not None}
    columns.roles = {role: _locate(column, columns, role) for role, column in chosen.items() if column != ""}
    if not chosen and _is_list(columns.headers, cells, top[header_row:]):
        columns.is_list = True
        return columns

    wanted = set(ROLES) - chosen.keys()
    if "name" in columns.roles:
        wanted -= {"first", "last"}
    elif columns.roles.keys() & {"first", "last"}:
        wanted -= {"name"}
    _read_headings(columns, wanted, cells, layout.identify_by)
    _read_cells(columns, wanted, cells)
    if not columns.roles.keys() - {"status"} and body:
        known = ", ".join(columns.label(index) for index in range(min(width, 12)) if cells[index])
        raise UnclearLayout(
            f"None of the columns ({known}) is clearly a name or an address. Say where the names are {_NAME_FLAGS}, "
            "and where the headings are with --header-row.",
            "name",
        )
    if "status" in columns.roles:
        columns.statuses = columns.statuses or [columns.roles["status"]]
    return columns


def _mostly(test: Callable[[str], bool], cells: list[str]) -> bool:
    return 2 * sum(map(test, cells)) > len(cells)


def _is_list(headers: list[str], cells: list[list[str]], raw: list[list[str]]) -> bool:
    roles = [meaning(heading)[0] for heading in headers if heading]
    used = [column for column in cells if column]
    if not used or roles not in ([], [""], ["name"]):
        return False
    if len(used) == 1:
        return not any(roles) and _mostly(lambda cell: is_words(cell) or is_address(cell), used[0])
    if all(is_address(cell) for column in used for cell in column):
        return True
    # Lines such as "Lee, Ann" do not make a table if they are few, or if the only heading is "Name".
    are_few = 2 * sum(len(row) > 1 for row in raw) <= len(used[0])
    return (are_few or meaning(headers[0])[0] == "name") and all(is_words(cell) for column in used for cell in column)


def _locate(column: str | int, columns: Columns, role: str) -> int:
    text = tidy(str(column)).casefold()
    positions = range(len(columns.headers))
    by_heading = [index for index in positions if isinstance(column, str) and columns.headers[index].casefold() == text]
    by_place = [index for index in positions if text in (str(index + 1), column_letter(index).lower())]
    if found := by_heading or by_place:
        return found[0]
    known = ", ".join(map(columns.label, positions[:20]))
    raise UnclearLayout(f"There is no column {column!r}. For --{role}-column, choose from {known}.", role)


def _read_headings(columns: Columns, wanted: set[str], cells: list[list[str]], identify_by: str | None) -> None:
    roles = columns.roles
    meanings = {index: meaning(heading) for index, heading in enumerate(columns.headers) if index not in roles.values()}
    serials = []
    for index in sorted(meanings, key=lambda index: (not cells[index], meanings[index][1])):
        role, rank = meanings[index]
        if role in STATUS_KINDS and "status" in wanted:
            columns.statuses.append(index)
            roles.setdefault("status", index)
        elif role == "serial" or (role == "name" and _mostly(str.isdigit, cells[index])):  # As under "Member".
            serials.append(index)
        elif role in wanted and (rank < LOOSE or _mostly(is_address if role == "email" else is_phone, cells[index])):
            roles.setdefault(role, index)
    if serials and "number" in wanted and (identify_by == "number" or not roles.keys() & {"email", "phone"}):
        roles.setdefault("number", serials[0])
    if "name" in roles and "name" in wanted:
        halves = roles.keys() & {"first", "last"}
        bare = meaning(columns.headers[roles["name"]]) == meaning("name")
        if len(halves) == 1 and bare:  # "Name, Surname", or the German "Name, Vorname".
            roles["first" if "last" in halves else "last"] = roles.pop("name")


def _read_cells(columns: Columns, wanted: set[str], cells: list[list[str]]) -> None:
    """Give roles to the columns whose headings, if any, say nothing."""
    roles = columns.roles
    understood = any(meaning(heading)[0] for heading in columns.headers)

    def free(test: Callable[[str], bool]) -> list[int]:
        return [index for index, column in enumerate(cells) if index not in roles.values() and _mostly(test, column)]

    guessed = {}
    tests = {"email": is_address} if understood else {"email": is_address, "phone": is_phone}
    for role, test in (tests if any(columns.headers) else tests | {"status": is_status_word}).items():
        if role in wanted and role not in roles and (found := free(test)):
            roles[role] = guessed[role] = found[0]
    if "name" in wanted and not roles.keys() & {"name", "first", "last"}:
        wordy = [index for index in free(is_words) if meaning(columns.headers[index])[0] not in STATUS_KINDS]
        headed = [index for index in wordy if "name" in columns.headers[index].lower()]
        candidates = headed or ([] if understood else wordy)
        spaced = [index for index in candidates if _mostly(lambda cell: " " in cell, cells[index])]
        if len(candidates) == 1 or (roles and candidates and spaced == candidates[:1]):
            roles["name"] = guessed["name"] = candidates[0]
        elif candidates:
            raise UnclearLayout(
                f"Columns {' and '.join(map(columns.label, candidates[:4]))} could each hold names. Say which do "
                f"{_NAME_FLAGS}. If the file has headings, add --header-row.",
                "name",
            )
        elif wordy:
            columns.notes.append(f"No column is headed as names. If there is one, say which {_NAME_FLAGS}.")
    for role, index in guessed.items():
        columns.notes.append(
            f"Column {columns.label(index)} was taken as the {role}, from what is in it. "
            f"Choose another with --{role}-column."
        )
