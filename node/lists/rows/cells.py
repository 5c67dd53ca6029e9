"""Turning a batch of rows into people."""

import re
from itertools import compress

from node.lists.columns.grid import Columns
from node.lists.kinds import Cited, ListKind
from node.lists.layout import Layout, UnclearLayout
from node.lists.rows.asides import read_asides, warn_of_oddities
from node.lists.rows.details import read_cells, read_lines, tidied
from node.lists.rows.not_people import find_non_people
from node.lists.rows.statuses import StatusColumn
from node.roster.details.identity import MAX_DETAIL_LENGTH, identify, name_keys
from node.roster.details.phones import phone_key
from node.roster.people import DETAIL_NAMES, People
from node.roster.remarks import Reason, RemarkKind
from node.roster.statuses import ACTIVE, strictest
from protocol.words.findings import Finding, found

_TOO_LONG = RemarkKind.TOO_LONG.of(MAX_DETAIL_LENGTH)


class BatchReader:
    def __init__(self, columns: Columns, layout: Layout, hidden_rows: frozenset[int]) -> None:
        self.blank_rows: set[int] = set()
        self._columns, self._layout, self._hidden_rows = columns, layout, hidden_rows
        used = [*columns.roles.values(), *columns.questions, *columns.name_parts, *columns.remarks]
        self._width = max(used + [at for spares in columns.spares.values() for at in spares], default=0) + 1
        self._statuses = {at: StatusColumn(columns, at, layout.status_values) for at in columns.questions}

    def notes(self) -> list[Finding]:
        return [note for column in self._statuses.values() for note in column.notes()]

    def read(self, first_row: int, batch: list[list[str]]) -> People:
        people = People(rows=list(range(first_row, first_row + len(batch))))
        span = self._columns.span
        filled = list(map(str.strip, map("".join, [row[span.start : span.stop] for row in batch] if span else batch)))
        if not all(filled):
            self.blank_rows.update(row for row, text in zip(people.rows, filled, strict=True) if not text)
            people.rows, batch = list(compress(people.rows, filled)), list(compress(batch, filled))
        if self._columns.is_list:
            batch, bad_emails = read_lines(people, batch)
        else:
            batch = self._squared(batch)
            bad_emails = read_cells(people, batch, self._columns)
        people.statuses = [ACTIVE] * len(people)
        read_asides(people)
        faults = self._identify(people, batch, bad_emails)
        self._check_hidden(people, faults)
        warn_of_oddities(people, batch, self._columns)
        self._read_statuses(people, batch, faults)
        if faults:
            rows = {people.rows[index] for index in faults}
            people.warnings = [remark for remark in people.warnings if remark.row not in rows or self._columns.is_list]
            for index in faults:  # So that the steward can tell which row is meant.
                if not people.who(index):
                    cells = batch[index][span.start : span.stop] if span else batch[index]
                    people.names[index] = " ".join(filter(None, tidied(cells)))[:40]
            people.skip(faults)
        return people

    def _squared(self, batch: list[list[str]]) -> list[list[str]]:
        if min(map(len, batch), default=self._width) < self._width:
            return [row + [""] * (self._width - len(row)) for row in batch]
        return batch

    def _identify(self, people: People, batch: list[list[str]], bad_emails: dict[int, str]) -> dict[int, Reason]:
        """Fill in identifiers and name keys. Returns why rows cannot be used, by index."""
        by, scope = self._layout.identify_by, self._layout.number_scope
        details = people.emails, people.phones, people.numbers
        faults = {}
        for values in (people.names, *details):
            if any(values) and max(map(len, values)) > MAX_DETAIL_LENGTH:
                for index in [index for index, value in enumerate(values) if len(value) > MAX_DETAIL_LENGTH]:
                    faults[index] = _TOO_LONG
                    values[index] = values[index][:40]
        people.name_keys = name_keys(people.names)
        if by in (None, "email") and all(people.emails):
            people.identifiers = ["email:" + email for email in people.emails]
            return faults
        people.identifiers = [identify(*row, by=by, number_scope=scope) for row in zip(*details, strict=True)]
        others = [index for index, text in enumerate(people.identifiers) if not text.startswith(("email:", "phone:"))]
        unreachable = [at for at in others if not people.emails[at] and not (by and phone_key(people.phones[at]))]
        faults = find_non_people(people, batch, unreachable, self._columns) | faults
        for index, cell in bad_emails.items():
            is_a_remark = people.names[index] and " " in cell and not re.search(r"[@.]\w", cell)  # "Ask her son"
            if not people.identifiers[index] and by in (None, "email") and not is_a_remark:
                faults.setdefault(index, RemarkKind.NOT_AN_ADDRESS.of(cell[:60]))
            else:
                people.warnings.append(people.remark(index, RemarkKind.ADDRESS_LEFT_OUT.of(cell[:60])))
        for index in others:
            if index not in faults and (fault := self._lack(people, index)):
                faults[index] = fault
        return faults

    def _lack(self, people: People, index: int) -> Reason | None:
        name, phone = people.names[index], people.phones[index]
        if people.identifiers[index]:
            return None
        if by := self._layout.identify_by:
            return RemarkKind.NO_IDENTIFYING_DETAIL.of(DETAIL_NAMES[by])
        if not name:
            return RemarkKind.NOT_A_PHONE.of(phone) if phone else RemarkKind.NO_DETAILS.of()
        if phone:
            people.warnings.append(people.remark(index, RemarkKind.NAME_ONLY.of(phone)))
        return None

    def _check_hidden(self, people: People, faults: dict[int, Reason]) -> None:
        if not self._hidden_rows or self._layout.hidden_rows == "read":
            return
        hidden = [index for index, row in enumerate(people.rows) if row in self._hidden_rows and index not in faults]
        if hidden and self._layout.hidden_rows is None:
            shown = Cited(found(ListKind.IN_ROW, who=people.who(at)[:40], row=people.rows[at]) for at in hidden[:3])
            raise UnclearLayout(ListKind.HIDDEN_PEOPLE, "hidden_rows", people=shown)
        faults |= dict.fromkeys(hidden, RemarkKind.HIDDEN.of())

    def _read_statuses(self, people: People, batch: list[list[str]], faults: dict[int, Reason]) -> None:
        if not self._statuses:
            return
        # A skipped row, such as a repeated header, must not stop the file with its status.
        kept = [index for index in range(len(batch)) if index not in faults]
        batch, rows = [batch[index] for index in kept], [people.rows[index] for index in kept]
        for at, column in self._statuses.items():
            for index, status in zip(kept, column.read(tidied([row[at] for row in batch]), batch, rows), strict=True):
                if status is not ACTIVE:
                    before = people.statuses[index]
                    people.statuses[index] = status if before is ACTIVE else strictest(before, status)
