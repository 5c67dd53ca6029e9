"""Rows that show by themselves that they are not people: totals, titles, and rows never filled in.

Anyone with a valid address or phone number is a person, whatever they are called.
"""

import re
from collections import Counter
from functools import cached_property

from node.lists.columns.grid import Columns
from node.lists.words import labels
from node.lists.words.headings import header_strength, meaning
from node.lists.words.spelling import squeezed
from node.roster.people import People
from node.roster.remarks import Reason, RemarkKind

TOTAL, TITLE, FOOTNOTE = RemarkKind.TOTAL.of(), RemarkKind.TITLE.of(), RemarkKind.FOOTNOTE.of()
_UNFILLED, _HEADER = RemarkKind.UNFILLED.of(), RemarkKind.HEADER.of()
_FIGURE = re.compile(r"\W{0,3}\d[\d.,' ]*\W{0,3}")
_LAST_DIGITS = re.compile(r"(\d{1,9})\D{0,2}$")


def find_non_people(
    people: People, batch: list[list[str]], unreachable: list[int], columns: Columns
) -> dict[int, Reason]:
    """Why rows are not people, by index. `unreachable` are those without an address or a phone number."""
    named = [index for index in unreachable if people.names[index]]
    name_columns = [columns.roles["name"]] if "name" in columns.roles else columns.name_parts
    heading = " ".join(columns.headers[at] for at in name_columns)
    suspects = {named[at] for at in labels.may_be_labels([people.names[index] for index in named])} if named else set()
    rows = _Rows(people, batch, columns, most_are_reachable=2 * len(unreachable) <= len(people))
    reasons = {index: rows.judge_label(index) for index in suspects}
    reasons |= {index: _HEADER for index in named if people.names[index] == heading}
    for index in suspects if columns.is_list else ():
        # A line of dashes may underline a title, or only divide the people.
        above, name = people.names[index - 1], people.names[index]
        if index and len(set(name)) == 1 and name[0] in "=-~" and abs(len(name) - len(above)) < 2 < len(name):
            reasons[index - 1] = TITLE if index - 1 in named and (index == 1 or " " not in above) else None
    if columns.roles.keys() - {"number", "status"}:
        reasons |= {index: rows.judge_number(index) for index in unreachable if not people.names[index]}
    else:
        reasons |= {
            index: TOTAL
            for index in unreachable
            if not people.numbers[index][:9].isdigit() and labels.is_total(people.numbers[index], True)
        }
    return {index: reason for index, reason in reasons.items() if reason}


class _Rows:
    def __init__(self, people: People, batch: list[list[str]], columns: Columns, most_are_reachable: bool) -> None:
        self._people, self._batch, self._columns = people, batch, columns
        self._most_are_reachable = most_are_reachable
        self._counts: Counter[str] = Counter()

    def judge_label(self, index: int) -> Reason | None:
        name, cells = self._people.names[index], self._cells(index)
        others = [cell for cell in cells if cell not in name and name not in cell]
        has_figures = any(map(_FIGURE.fullmatch, others))
        if labels.is_bare_total(name) and not has_figures:
            return None  # Its place decides.
        stands_out = has_figures and (self._most_are_reachable or " " not in name)
        if labels.is_total(name, stands_out) or self._is_subtotal(name):
            return TOTAL
        if has_figures and name.islower() and labels.is_total(f"0 {name}", True):  # "12", and then "members".
            return TOTAL
        if labels.is_unfilled(name):
            return None if self._has_own_number(index) and others[1:] and not name.isdigit() else _UNFILLED
        if header_strength(cells) > 1:
            return _HEADER
        if labels.is_footnote(name):
            return FOOTNOTE
        if others or (len(name) == 1 and max(map(len, self._people.names)) < 3):
            return None
        if labels.is_title(name):
            return TITLE
        return TITLE if labels.is_group(name) and (" " in name or self._most_have_more_than_a_name) else None

    @cached_property
    def _most_have_more_than_a_name(self) -> bool:
        return 2 * sum(len(self._cells(index)) > 1 for index in range(len(self._batch))) > len(self._batch)

    def judge_number(self, index: int) -> Reason | None:
        """For a row with neither a name nor a way to reach them."""
        number, cells = self._people.numbers[index], self._cells(index)
        if any(labels.is_total(cell, True) for cell in cells):
            return TOTAL
        if len(cells) == 1 and not re.search(r"\d", cells[0]) and not labels.is_unfilled(cells[0]):
            return TITLE if number or labels.is_title(cells[0]) else None
        if not number:
            return _UNFILLED if all(map(labels.is_unfilled, cells)) else None
        if labels.is_footnote(number.lstrip("#")) or len(number.split()) > 3:
            return FOOTNOTE
        if number == "0" or (not self._has_own_number(index) and not self._has_own_text(cells, number)):
            return RemarkKind.ONLY_NUMBERED.of()
        return None

    def _cells(self, index: int) -> list[str]:
        row, span = self._batch[index], self._columns.span
        return [cell.strip() for cell in (row[span.start : span.stop] if span else row) if cell.strip()]

    def _count(self, text: str) -> int:
        self._counts = self._counts or Counter(cell.strip().casefold() for row in self._batch for cell in row)
        return self._counts[text.casefold()]

    def _is_subtotal(self, name: str) -> bool:
        """A spreadsheet writes "North Total" under the rows that say "North"."""
        group = labels.without_total(name)
        return len(self._columns.name_parts) < 2 and squeezed(group) != squeezed(name) and self._count(group) > 0

    def _has_own_number(self, index: int) -> bool:
        """Whether their number does more than follow on from its neighbour's."""
        before, own, after = map(self._last_digits, (index - 1, index, index + 1))
        return own is not None and own - 1 != before and own + 1 != after

    def _last_digits(self, index: int) -> int | None:
        found = _LAST_DIGITS.search(self._people.numbers[index]) if 0 <= index < len(self._people) else None
        return int(found[1]) if found else None

    def _has_own_text(self, cells: list[str], number: str) -> bool:
        """Such as a street, which nobody would have copied down the sheet."""
        worded = [cell for cell in cells if cell != number and not labels.is_unfilled(cell) and not meaning(cell)[0]]
        return any(self._count(cell) == 1 and not labels.section_status(cell) for cell in worded)
