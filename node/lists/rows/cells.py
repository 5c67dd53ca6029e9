"""Turning a batch of rows into people.

Work is done a column at a time. Most columns are already clean, and one look at the joined text shows it.
"""

import re
from itertools import compress
from unicodedata import is_normalized

from node.lists.columns.roles import Columns
from node.lists.columns.status_words import StatusColumn
from node.lists.layout import Layout
from node.roster.decimals import is_rounded
from node.roster.emails import are_plain_addresses
from node.roster.identity import MAX_DETAIL_LENGTH, identify, kind_of, name_keys, split_address, tidy
from node.roster.people import DETAIL_NAMES, People
from node.roster.spreadsheet import unguard
from node.roster.statuses import ACTIVE, strictest

_NOTHING = {"-", "--", "\u2013", "\u2014", "?", "n/a", "#n/a", "na", "nan", "none", "null", "unknown", "no email"}
_SPILLS = "has more cells than the header, so their details may be in the wrong columns"
_NOT_A_PERSON = "is a comment or a total, not a person"
_NOT_A_NAME = re.compile(r"#|[\W_]+$|(grand )?totals?\b[\s:\d]*($|members|people|rows)", re.I)


class BatchReader:
    def __init__(self, columns: Columns, layout: Layout) -> None:
        self._columns = columns
        self._layout = layout
        self._width = max([*columns.roles.values(), *columns.statuses], default=0) + 1
        self._statuses = {at: StatusColumn(columns.headers[at], layout.status_values) for at in columns.statuses}
        named = ("name",) if "name" in columns.roles else ("first", "last")
        self._heading = " ".join(columns.headers[columns.roles[role]] for role in named if role in columns.roles)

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
            widths = set(map(len, batch))
            if min(widths, default=self._width) < self._width:
                batch = [row + [""] * (self._width - len(row)) for row in batch]
            self._read_table(people, batch)
            if 0 < self._columns.width < max(widths, default=0):
                spilling = [index for index, row in enumerate(batch) if "".join(row[self._columns.width :]).strip()]
                people.warnings += [people.remark(index, _SPILLS) for index in spilling]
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

    def _read_list(self, people: People, batch: list[list[str]]) -> None:
        rows, people.rows, entries = people.rows, [], []
        for number, row in zip(rows, batch, strict=True):
            cells = [cell for cell in row if cell.strip()]
            for entry in cells if all("@" in cell for cell in cells) else [", ".join(cells)]:
                people.rows.append(number)
                entries.append(entry)
        people.names, people.emails = _names_and_addresses(_tidied(entries))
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
        if self._columns.roles.keys() == {"name"} and "@" in "".join(people.names):  # Names and addresses, mixed.
            people.names, people.emails = _names_and_addresses(people.names)
        people.phones, people.numbers = _without_placeholders(column("phone")), _without_placeholders(column("number"))

    def _normalise(self, people: People) -> dict[int, str]:
        """Fill in identifiers and name keys. Returns why rows cannot be used, by index."""
        by, scope = self._layout.identify_by, self._layout.number_scope
        faults = self._normalise_emails(people)
        people.name_keys = name_keys(people.names)
        details = people.emails, people.phones, people.numbers
        if all_have_email := by in (None, "email") and all(people.emails):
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
                for index in compress(range(len(values)), map(is_rounded, values)):
                    people.warnings.append(people.remark(index, f"a spreadsheet rounded a number to {values[index]}"))
        if not all_have_email:
            for index, identifier in enumerate(people.identifiers):
                if not identifier.startswith("email:") and (fault := self._fault(people, index)):
                    faults.setdefault(index, fault)
        return faults

    def _normalise_emails(self, people: People) -> dict[int, str]:
        lowered = list(map(str.lower, people.emails))
        if are_plain_addresses(lowered):
            people.emails = lowered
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
        if name and name == self._heading:
            return "repeats the header"
        if identifier := people.identifiers[index]:
            is_footer = (
                not name and kind_of(identifier) == "number" and _NOT_A_NAME.match(people.numbers[index].lstrip("#"))
            )
            return _NOT_A_PERSON if is_footer else ""
        if by := self._layout.identify_by:
            return f"has no usable {DETAIL_NAMES[by]}"
        if not name:
            return f"{phone!r} is not a phone number" if phone else "has no name, address or number"
        if _NOT_A_NAME.match(name):
            return _NOT_A_PERSON
        if phone:
            people.warnings.append(people.remark(index, f"is known by name only: {phone!r} is not a phone number"))
        return ""


def _tidied(cells: list[str]) -> list[str]:
    joined = " ".join(filter(None, cells))
    if joined and ("  " in f" {joined} " or not joined.isprintable() or not is_normalized("NFC", joined)):
        cells = [tidy(cell) for cell in cells]
    return [unguard(cell) for cell in cells] if "'" in joined or "=" in joined else cells


def _names_and_addresses(cells: list[str]) -> tuple[list[str], list[str]]:
    emails = [cell if cell.find("@", 1) > 0 else "" for cell in cells]  # "@ann" is a name.
    return ["" if email else cell for cell, email in zip(cells, emails, strict=True)], emails


def _without_placeholders(cells: list[str]) -> list[str]:
    if not any(cells) or _NOTHING.isdisjoint(map(str.lower, cells)):
        return cells
    return ["" if cell.lower() in _NOTHING else cell for cell in cells]
