"""Which column holds which detail: from the headings if they say, else from the cells."""

import re

from node.lists.columns.contents import (
    could_be_names,
    counts_rows,
    is_address,
    is_answer,
    is_dialled,
    is_full_name,
    is_phone,
    is_words,
    mostly,
)
from node.lists.columns.grid import Columns
from node.lists.kinds import ListKind
from node.lists.layout import UnclearLayout
from node.lists.words.answers import status_of
from node.lists.words.headings import LOOSE, OF_SOMEONE_ELSE, OF_SOMETHING_ELSE, is_bare_name, meaning
from node.lists.words.questions import question
from node.lists.words.spelling import Terms
from protocol.words.findings import found

_NAMING = Terms("*name* call_you called nom nombre nome *naam *namn *navn имя שם اسم 名 이름")
_PARENT = Terms("parent* guardian* mother* father* eltern*")  # A child's only address may be a parent's.
_ALSO_THEIRS = Terms("home work office business day* evening personal privat* alt* other second* 2 2nd contact")
_OTHER_NUMBER = Terms("id account iban card code ref* number no nr passport date birth* dob amount")
_SURNAME_FIRST = re.compile("[\u3040-\u9fff\uac00-\ud7af]")  # Chinese, Japanese and Korean.
_CONTACT_TESTS = {"email": is_address, "phone": is_phone}


def find_roles(columns: Columns, wanted: set[str], identify_by: str | None) -> None:
    """Fills in the `wanted` roles. The others are the steward's choice."""
    if "name" in columns.roles:
        wanted -= {"first", "last"}
    elif columns.roles.keys() & {"first", "last"}:
        wanted -= {"name"}
    _read_headings(columns, wanted)
    _read_cells(columns, wanted)
    _read_numbers(columns, wanted, identify_by)
    _order_name_parts(columns, "last" in wanted)
    columns.remarks = [index for index in columns.free() if meaning(columns.headers[index])[0] == "notes"]


def _read_headings(columns: Columns, wanted: set[str]) -> None:
    roles, cells = columns.roles, columns.cells
    meanings = {index: meaning(columns.headers[index]) for index in columns.free()}
    for index in sorted(meanings, key=lambda index: (not cells[index], meanings[index][1])):
        role, rank = meanings[index]
        if role not in wanted or role == "status" or _belies(role, rank, cells[index]):
            continue
        if role in roles and role in _CONTACT_TESTS:
            columns.spares.setdefault(role, []).append(index)
        elif rank < LOOSE or cells[index]:
            roles.setdefault(role, index)
    if "name" in roles and "name" in wanted:
        halves = roles.keys() & {"first", "last"}
        if len(halves) == 1 and is_bare_name(columns.headers[roles["name"]]) and not _holds_half(columns, *halves):
            roles["first" if "last" in halves else "last"] = roles.pop("name")  # "Name, Surname"; "Name, Vorname".


def _belies(role: str, rank: int, cells: list[str]) -> bool:
    """As with yes and no under "Member" or "Email?"."""
    if role in _CONTACT_TESTS:
        test = _CONTACT_TESTS[role]
        return bool(cells) and (not mostly(test, cells) if rank == LOOSE else all(map(is_answer, cells)))
    if role == "name":
        return mostly(str.isdigit, cells) or mostly(lambda cell: is_answer(cell) or status_of(cell), cells)
    return role == "first" and mostly(str.isdigit, cells)  # The French "Nombre" is a count.


def _holds_half(columns: Columns, half: str) -> bool:
    """Whether the names are whole already, and the other column is only for sorting or greeting."""
    words = {word for cell in columns.cells[columns.roles["name"]] if " " in cell for word in cell.split()}
    parts = columns.cells[columns.roles[half]]
    return mostly(is_full_name, columns.cells[columns.roles["name"]]) and mostly(words.__contains__, parts)


def _read_cells(columns: Columns, wanted: set[str]) -> None:
    """Give roles to the columns whose headings, if any, say nothing."""
    roles, cells, headers = columns.roles, columns.cells, columns.headers
    understood = any(meaning(heading)[0] not in ("", "counter", "notes") for heading in headers)
    guessed = {}
    for role in _CONTACT_TESTS:
        holding = [at for at in columns.free() if _holds(role, cells[at], understood) and _may_be(role, headers[at])]
        if role in wanted and role not in roles and holding:
            roles[role] = guessed[role] = holding.pop(0)
        if role in wanted and role in roles:
            columns.spares.setdefault(role, []).extend(
                index for index in holding if not any(headers) or _ALSO_THEIRS.found_in(headers[index])
            )
    if "name" in wanted and not roles.keys() & {"name", "first", "last"}:
        guessed |= _guess_names(columns, understood)
        roles |= guessed
    columns.notes += [
        found(ListKind.COLUMN_GUESSED, column=columns.cite([index]), role=role) for role, index in guessed.items()
    ]


def _holds(role: str, cells: list[str], understood: bool) -> bool:
    if role == "phone":
        return mostly(is_dialled if understood else is_phone, cells)
    # A column such as "Contact" may mix addresses with phone numbers.
    return any(map(is_address, cells)) and mostly(lambda cell: is_address(cell) or is_dialled(cell), cells)


def _may_be(role: str, heading: str) -> bool:
    if OF_SOMEONE_ELSE.found_in(heading):
        return _PARENT.found_in(heading)
    return role == "email" or not (meaning(heading)[0] or _OTHER_NUMBER.found_in(heading))


def _guess_names(columns: Columns, understood: bool) -> dict[str, int]:
    cells, headers = columns.cells, columns.headers
    wordy = [index for index in columns.free() if mostly(is_words, cells[index]) and not _decides(headers[index])]
    possible = [index for index in wordy if could_be_names(cells[index]) and not _is_otherwise_headed(headers[index])]
    headed = [index for index in possible if _NAMING.found_in(headers[index])]
    full = [index for index in headed or possible if mostly(is_full_name, cells[index])]
    candidates = headed or (full if understood else possible)
    if len(candidates) == 1 or (columns.roles and candidates and full == candidates[:1]):
        return {"name": candidates[0]}
    if candidates := candidates or (possible if len(possible) > 1 else []):
        raise UnclearLayout(ListKind.SEVERAL_NAME_COLUMNS, "name", columns=columns.cite(candidates[:4], " and "))
    if wordy:
        columns.notes.append(found(ListKind.NO_NAMES))
    return {}


def _decides(heading: str) -> bool:
    asked = question(heading)
    return bool(asked and asked.is_sure)


def _is_otherwise_headed(heading: str) -> bool:
    if re.search(r"\byour (full )?name\b", heading, re.I):
        return False
    return bool(meaning(heading)[0]) or OF_SOMEONE_ELSE.found_in(heading) or OF_SOMETHING_ELSE.found_in(heading)


def _read_numbers(columns: Columns, wanted: set[str], identify_by: str | None) -> None:
    """A column such as "ID" identifies people only for want of anything better, and never if it counts the rows."""
    roles = columns.roles
    if "number" not in wanted or "number" in roles or (identify_by != "number" and roles.keys() & {"email", "phone"}):
        return
    for index in columns.free():
        role, cells = meaning(columns.headers[index])[0], columns.cells[index]
        if role == "serial" or (role == "name" and mostly(str.isdigit, cells)):  # As under "Member".
            if roles and identify_by != "number" and counts_rows(cells):
                columns.notes.append(found(ListKind.COUNTS_ROWS, column=columns.cite([index])))
            else:
                roles["number"] = index
                return


def _order_name_parts(columns: Columns, with_others: bool) -> None:
    roles = columns.roles
    others = [(meaning(columns.headers[at])[0], at) for at in columns.free()] if with_others else []
    between, second = ([at for role, at in others if role == kind][:1] for kind in ("between", "second_last"))
    first, last = ([roles[role]] if role in roles else [] for role in ("first", "last"))
    if last and mostly(_SURNAME_FIRST.match, columns.cells[last[0]]):
        columns.name_parts = [*last, *first]
    elif first or last:
        columns.name_parts = [*first, *between, *last, *second]
