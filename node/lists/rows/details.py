"""Taking each person's details from a batch of rows.

Work is done a column at a time. Most columns are already clean, and one look at the joined text shows it.
"""

import re
from unicodedata import is_normalized

from node.lists.columns.grid import Columns
from node.lists.files.recipients import recipients
from node.lists.rows.contacts import addresses_in, numbers_in, split_line
from node.lists.words.answers import ERROR, is_nothing
from node.roster.details.emails import are_plain_addresses
from node.roster.details.identity import tidy
from node.roster.details.phones import phone_key
from node.roster.people import People
from node.roster.spreadsheet import unguard

# A line that is neither empty nor plainly one number.
_NOT_ONE_NUMBER = re.compile(r"\n(?![0-9 +().-]{7,18}\n|[0-9 +()/-]{7,14}\n|\n|\Z)")
_NAMED = re.compile(r'^([^\W\d][^<>@"\n]*) <([^<>\s]+)>$', re.M)
_MORE_THAN_NAMES = re.compile(r"@|\d[\d ()./-]{8}|\n[\W\d]")


def tidied(cells: list[str]) -> list[str]:
    if not any(cells):
        return cells
    joined = " ".join(cells if all(cells) else filter(None, cells))
    if "  " in f" {joined} " or not joined.isprintable() or not is_normalized("NFC", joined):
        cells = [tidy(cell) for cell in cells]
    return [unguard(cell) for cell in cells] if "'" in joined or "=" in joined else cells


def read_lines(people: People, batch: list[list[str]]) -> tuple[list[list[str]], dict[int, str]]:
    """Fill in a plain list's people. Returns a row for each, and the addresses that are not valid, by index."""
    rows, people.rows, lines = people.rows, [], []
    for number, row in zip(rows, batch, strict=True):
        cells = [cell for cell in row if cell.strip()]
        for line in cells if all("@" in cell for cell in cells) else [", ".join(cells)]:
            entries = list(filter(None, recipients(line))) if line.count("@") > 1 else [line]
            people.rows += [number] * len(entries)
            lines += entries
    people.names, emails, phones = _split_lines(tidied(lines))
    people.numbers = [""] * len(people)
    return [[line] for line in lines], _choose_contacts(people, [emails], [phones])


def read_cells(people: People, batch: list[list[str]], columns: Columns) -> dict[int, str]:
    """Fill in a table's people. Returns the addresses that are not valid, by index."""

    def raw(at: int | None) -> list[str]:
        return [""] * len(batch) if at is None else [row[at] for row in batch]

    roles = columns.roles
    people.names = _without_errors(tidied(raw(roles.get("name"))))
    if columns.name_parts and not all(people.names):
        parts = zip(*(_without_errors(tidied(raw(at))) for at in columns.name_parts), strict=True)
        people.names = [name or " ".join(filter(None, row)) for name, row in zip(people.names, parts, strict=True)]
    emails, phones = ([raw(roles.get(role)), *map(raw, columns.spares.get(role, ()))] for role in ("email", "phone"))
    if not roles.keys() & {"email", "phone"} and "name" in roles:
        people.names, emails[0], phones[0] = _split_lines(people.names)
    people.numbers = tidied(raw(roles.get("number")))
    if any(people.numbers):
        people.numbers = ["" if number != "0" and is_nothing(number) else number for number in people.numbers]
    return _choose_contacts(people, list(map(tidied, emails)), phones)


def _without_errors(names: list[str]) -> list[str]:
    """A formula shows 0 for an empty cell."""
    if "0" not in names and "#" not in "".join(names):
        return names
    return ["" if name == "0" or ERROR.fullmatch(name) else name for name in names]


def _split_lines(lines: list[str]) -> tuple[list[str], list[str], list[str]]:
    if not _MORE_THAN_NAMES.search("\n".join(["", *lines])):
        return lines, [""] * len(lines), [""] * len(lines)
    if are_plain_addresses(_lowered(lines)):
        return [""] * len(lines), lines, [""] * len(lines)
    if len(named := _NAMED.findall("\n".join(lines))) == len(lines):
        return [name for name, _ in named], [address for _, address in named], [""] * len(lines)
    names, emails, phones = zip(*map(split_line, lines), strict=True)
    return list(names), list(emails), list(phones)


def _spread(cells: list[str]) -> list[list[str]]:
    """A column of cells with two values in each is read as two columns, which is faster."""
    joined = "".join(cells)
    for between in (" ::: ", "; ", ";", " / "):
        if between in joined:
            firsts, _, others = zip(*(cell.partition(between) for cell in cells), strict=True)
            return [list(firsts), list(others)]
    return [cells]


def _lowered(cells: list[str]) -> list[str]:
    return "\n".join(cells).lower().split("\n") if any(cells) else cells[:]


def _choose_contacts(people: People, emails: list[list[str]], raw_phones: list[list[str]]) -> dict[int, str]:
    """The first valid address and number are listed, and the others kept as spares."""
    phones = [part for cells in raw_phones for part in _spread(tidied(cells))]
    lowered = [part for cells in emails for part in _spread(_lowered(cells))]
    unusual: set[int] = set()
    for cells in lowered:
        if not are_plain_addresses(cells):
            unusual.update(index for index, cell in enumerate(cells) if cell and not are_plain_addresses([cell]))
    for cells in filter(any, phones):
        if _NOT_ONE_NUMBER.search("\n".join(["", *cells, ""])):
            unusual.update(index for index, cell in enumerate(cells) if _NOT_ONE_NUMBER.match(f"\n{cell}\n"))
    people.emails = lowered[0]
    people.phones, people.spares = phones[0][:], [""] * len(people)
    further = [(people.emails, cells) for cells in lowered[1:]] + [(people.phones, cells) for cells in phones[1:]]
    for listed, cells in further:
        for index, cell in enumerate(cells):
            if cell and listed[index]:
                people.spares[index] += f"{cell}\n"
                if listed is people.phones and not phone_key(listed[index]):
                    unusual.add(index)
            elif cell:
                listed[index] = cell
    faulty = {}
    for index in unusual:
        numbers = [unguard(cells[index].strip()) for cells in raw_phones]  # A line break may stand between two.
        if fault := _choose(people, index, [cells[index] for cells in emails], numbers):
            faulty[index] = fault
    return faulty


def _choose(people: People, index: int, email_cells: list[str], phone_cells: list[str]) -> str:
    """Returns what stands in place of an address, if they have no valid one."""
    email_cells = [cell for cell in email_cells if not is_nothing(cell)]
    phone_cells = [cell for cell in phone_cells if not is_nothing(cell.strip())]
    if email_cells and "@" not in email_cells[0] and addresses_in(people.names[index])[1]:
        people.names[index], email_cells[0] = email_cells[0], people.names[index]  # Typed the wrong way round.
    found = [addresses_in(cell) for cell in (*email_cells, *map(tidy, phone_cells))]
    emails = [address for _, addresses in found for address in addresses]
    misplaced = [cell for cell in email_cells if "@" not in cell and numbers_in(cell)]
    phones = [number for cell in (*phone_cells, *misplaced) for number in numbers_in(cell)]
    unread = [tidy(cell) for cell in phone_cells if "@" not in cell]
    people.names[index] = people.names[index] or next((name for name, _ in found if name), "")
    people.emails[index], people.phones[index] = [*emails, ""][0], [*phones, *unread, ""][0]
    people.spares[index] = "".join(f"{detail}\n" for detail in (*emails[1:], *phones[1:]))
    return "" if emails else next((cell for cell in email_cells if cell not in misplaced), "")
