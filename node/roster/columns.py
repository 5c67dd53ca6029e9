"""Finding a table's header, and which column holds what: from the headings if they say, else from the cells."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

from node.roster.headings import LOOSE, STATUS_KINDS, header_strength, meaning
from node.roster.identity import phone_key, split_address, tidy
from node.roster.layout import ROLES, Layout, UnclearLayout, column_letter
from node.roster.statuses import is_status_word

_HEADER_WITHIN_ROWS = 30
_DATE = re.compile(r"\d{1,4}[-./]\d\d?[-./](\d\d|\d{4})")
_NAME_FLAGS = "with --name-column, or with --first-column and --last-column"


@dataclass
class Columns:
    header_row: int
    headers: list[str]
    roles: dict[str, int] = field(default_factory=dict)  # Counted from 0.
    statuses: list[int] = field(default_factory=list)
    is_list: bool = False  # Each line is a name, or one or more addresses.
    notes: list[str] = field(default_factory=list)

    def label(self, index: int) -> str:
        return repr(self.headers[index][:40]) if self.headers[index] else column_letter(index)


def find_columns(top: list[list[str]], layout: Layout) -> Columns:
    width = max(map(len, top), default=0)
    rows = [[tidy(cell) for cell in row] + [""] * (width - len(row)) for row in top]
    header_row = _find_header(rows) if layout.header_row is None else layout.header_row
    if not 0 <= header_row <= len(rows):
        raise UnclearLayout(f"The header cannot be row {header_row}. Give a row from 1 to {len(rows)}.", "header_row")
    columns = Columns(header_row, rows[header_row - 1] if header_row else [""] * width)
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


def _is_address(cell: str) -> bool:
    return "@" in cell and bool(split_address(cell)[1])


def _is_phone(cell: str) -> bool:
    return len(phone_key(cell)) > 6 and not _DATE.fullmatch(cell)


def _is_words(cell: str) -> bool:
    return "@" not in cell and sum(map(str.isalpha, cell)) > sum(map(str.isdigit, cell))


def _mostly(test: Callable[[str], bool], cells: list[str]) -> bool:
    return 2 * sum(map(test, cells)) > len(cells)


def _find_header(rows: list[list[str]]) -> int:
    """The number of the last row above the people, or 0."""
    contact = [any(_is_address(cell) or _is_phone(cell) for cell in row) for row in rows]
    strengths = [header_strength(row) for row in rows[:_HEADER_WITHIN_ROWS]]
    if best := max(strengths, default=0):
        first = strengths.index(best)
        if best > 1:
            return first + 1
        if sum(contact[:first]) < 2:
            # A title such as "Members" can look like a heading: the real one is below it.
            below = [index for index in range(first, min(first + 4, len(strengths))) if strengths[index]]
            return max(index for index in below if not any(contact[first:index])) + 1
    filled = [index for index, row in enumerate(rows) if any(row)]
    if not filled:
        return 0
    if any(contact):
        above = [index for index in filled if index < contact.index(True)]
        if above and sum(contact) >= 0.9 * (len(filled) - len(above)) and len(above) <= 3:
            return above[-1] + 1
    if all(cell.isdigit() for cell in rows[filled[0]] if cell) and not contact[filled[0]]:
        return filled[0] + 1 if any(_is_words(cell) for index in filled[1:] for cell in rows[index]) else 0
    set_apart = len(filled) > 2 and filled[1] > filled[0] + 1 and filled[2] == filled[1] + 1
    return filled[0] + 1 if set_apart and re.search(r"\d|:$", " ".join(rows[filled[0]]).strip()) else 0


def _is_list(headers: list[str], cells: list[list[str]], raw: list[list[str]]) -> bool:
    if any(meaning(heading)[0] for heading in headers) or sum(map(bool, headers)) > 1:
        return False
    used = [column for column in cells if column]
    if len(used) == 1:
        return not _mostly(lambda cell: not (_is_words(cell) or _is_address(cell)), used[0])
    if all(_is_address(cell) for column in used for cell in column):
        return bool(used)
    # A few lines such as "Lee, Ann" among plain names do not make a table.
    split = sum(len(row) > 1 for row in raw)
    return 2 * split <= len(used[0]) and all(_is_words(cell) for column in used for cell in column)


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
        elif role in wanted and (rank < LOOSE or _mostly(_is_address if role == "email" else _is_phone, cells[index])):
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
    tests = {"email": _is_address} if understood else {"email": _is_address, "phone": _is_phone}
    for role, test in (tests if any(columns.headers) else tests | {"status": is_status_word}).items():
        if role in wanted and role not in roles and (found := free(test)):
            roles[role] = guessed[role] = found[0]
    if "name" in wanted and not roles.keys() & {"name", "first", "last"}:
        wordy = [index for index in free(_is_words) if meaning(columns.headers[index])[0] not in STATUS_KINDS]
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
