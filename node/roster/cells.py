"""Turning a batch of rows into people.

Work is done a column at a time. Most columns are already clean, and one look at the joined text shows it.
"""

import re
from itertools import compress

from node.roster.columns import Columns
from node.roster.identity import EMAIL, MAX_DETAIL_LENGTH, identify, name_key, phone_key, split_address, tidy
from node.roster.layout import Layout
from node.roster.people import DETAIL_NAMES, People
from node.roster.spreadsheet import unguard
from node.roster.statuses import ACTIVE, StatusColumn, strictest

_ALL_EMAILS = re.compile(f"(?:(?:{EMAIL})?\n)*+")
_NOTHING = {"-", "--", "\u2013", "\u2014", "?", "n/a", "#n/a", "na", "nan", "none", "null", "unknown", "no email"}
_ROUNDED = re.compile(r"\d([.,]\d+)?E\+\d+", re.I)
_NOT_A_NAME = re.compile(r"#|[-=_* ]+$|(grand )?totals?\b[\s:\d]*($|members|people|rows)", re.I)


class BatchReader:
    def __init__(self, columns: Columns, layout: Layout) -> None:
        self._columns = columns
        self._layout = layout
        self._width = max([*columns.roles.values(), *columns.statuses], default=0) + 1
        self._statuses = {at: StatusColumn(columns.headers[at], layout.status_values) for at in columns.statuses}
        self._heading = " ".join(columns.headers[columns.roles[role]] for role in self._name_roles()[:2]).casefold()

    def notes(self) -> list[str]:
        return [note for column in self._statuses.values() for note in column.notes()]

    def read(self, first_row: int, batch: list[list[str]]) -> People:
        people = People(rows=list(range(first_row, first_row + len(batch))))
        filled = list(map(str.strip, map("".join, batch)))
        if not all(filled):
            people.rows, batch = list(compress(people.rows, filled)), list(compress(batch, filled))
        if self._columns.is_list:
            self._read_list(people, batch)
        else:
            if min(map(len, batch), default=self._width) < self._width:
                batch = [row + [""] * (self._width - len(row)) for row in batch]
            self._read_table(people, batch)
        faults = self._normalise(people)
        people.statuses = [ACTIVE] * len(people)
        for at, column in self._statuses.items():
            # A skipped row, such as a repeated header, must not stop the file with its status.
            kept = [index for index in range(len(batch)) if index not in faults]
            said = column.read(_tidied([batch[index][at] for index in kept]), [people.rows[index] for index in kept])
            for index, status in zip(kept, said, strict=True):
                if status != ACTIVE:
                    people.statuses[index] = strictest(people.statuses[index], status)
        people.skip(faults)
        return people

    def _name_roles(self) -> list[str]:
        roles = self._columns.roles
        return ["name"] if "name" in roles else [role for role in ("first", "last") if role in roles]

    def _read_list(self, people: People, batch: list[list[str]]) -> None:
        rows, people.rows = people.rows, []
        for number, row in zip(rows, batch, strict=True):
            cells = [cell for cell in row if cell.strip()]
            for entry in cells if all("@" in cell for cell in cells) else [", ".join(cells)]:
                people.rows.append(number)
                people.names.append("" if "@" in entry else entry)
                people.emails.append(entry if "@" in entry else "")
        people.names, people.emails = _tidied(people.names), _tidied(people.emails)
        people.phones, people.numbers = [""] * len(people), [""] * len(people)

    def _read_table(self, people: People, batch: list[list[str]]) -> None:
        def column(role: str) -> list[str]:
            at = self._columns.roles.get(role)
            return [""] * len(batch) if at is None else _tidied([row[at] for row in batch])

        people.names = column("name")
        if not all(people.names) and self._columns.roles.keys() & {"first", "last"}:
            parts = zip(people.names, column("first"), column("last"), strict=True)
            people.names = [name or f"{first} {last}".strip() for name, first, last in parts]
        people.emails = column("email")
        people.phones, people.numbers = _without_placeholders(column("phone")), _without_placeholders(column("number"))

    def _normalise(self, people: People) -> dict[int, str]:
        """Fill in identifiers and name keys. Returns why rows cannot be used, by index."""
        by, scope = self._layout.identify_by, self._layout.number_scope
        faults = self._normalise_emails(people)
        people.name_keys = _name_keys(people.names)
        details = people.emails, people.phones, people.numbers
        if by in (None, "email") and all(people.emails):
            people.identifiers = ["email:" + email for email in people.emails]
        else:
            people.identifiers = [identify(*row, by=by, number_scope=scope) for row in zip(*details, strict=True)]
        for values in (people.names, *details):
            if any(values) and max(map(len, values)) > MAX_DETAIL_LENGTH:
                for index in [index for index, value in enumerate(values) if len(value) > MAX_DETAIL_LENGTH]:
                    faults[index] = f"has a cell of over {MAX_DETAIL_LENGTH} characters"
                    values[index] = values[index][:40]
        for values in (people.phones, people.numbers):
            if "E+" in "".join(values).upper():
                for index in compress(range(len(values)), map(_ROUNDED.fullmatch, values)):
                    people.warnings.append(people.remark(index, f"a spreadsheet rounded a number to {values[index]}"))
        for index, identifier in enumerate(people.identifiers):
            if not identifier.startswith("email:") and (fault := self._fault(people, index)):
                faults.setdefault(index, fault)
        return faults

    def _normalise_emails(self, people: People) -> dict[int, str]:
        joined = "\n".join([*people.emails, ""]).lower()
        if _ALL_EMAILS.fullmatch(joined):
            people.emails = joined.split("\n")[:-1]
            return {}
        faults = {}
        for index, cell in enumerate(_without_placeholders(people.emails)):
            name, people.emails[index] = split_address(cell)
            people.names[index] = people.names[index] or name
            if cell and not people.emails[index]:
                reason = f"{cell[:60]!r} is not an email address"
                if self._layout.identify_by in (None, "email"):
                    faults[index] = reason
                else:
                    people.warnings.append(people.remark(index, f"{reason}, and was left out"))
        return faults

    def _fault(self, people: People, index: int) -> str:
        name, phone = people.names[index], people.phones[index]
        if name and name.casefold() == self._heading:
            return "repeats the header"
        if people.identifiers[index]:
            return ""
        if by := self._layout.identify_by:
            return f"has no usable {DETAIL_NAMES[by]}"
        if not name:
            return f"{phone!r} is not a phone number" if phone and not phone_key(phone) else "has no name or address"
        return "is a comment or a total, not a person" if _NOT_A_NAME.match(name) else ""


def _tidied(cells: list[str]) -> list[str]:
    joined = " ".join(filter(None, cells))
    if not (joined.isascii() and joined.isprintable()) or "  " in f" {joined} ":
        cells = [tidy(cell) for cell in cells] if joined else cells
    return [unguard(cell) for cell in cells] if "'" in joined or "=" in joined else cells


def _without_placeholders(cells: list[str]) -> list[str]:
    return ["" if cell.lower() in _NOTHING else cell for cell in cells] if any(cells) else cells


def _name_keys(names: list[str]) -> list[str]:
    joined = "".join(names)
    is_simple = joined.isascii() and "," not in joined and "." not in joined
    return list(map(str.lower if is_simple else name_key, names))
