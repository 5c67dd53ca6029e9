"""What each row's answers, statuses and dates say about being in the draw."""

import re
from collections.abc import Mapping
from datetime import date

from node.lists.columns.grid import Columns
from node.lists.kinds import ListKind
from node.lists.layout import UnclearLayout, column_letter
from node.lists.words.answers import ERROR, LAPSED, status_of, yes_or_no
from node.lists.words.dates import is_no_date, readings
from node.lists.words.questions import JOINED
from node.roster.remarks import LABELS, Reason, RemarkKind
from node.roster.statuses import ACTIVE, INELIGIBLE, OPTED_OUT, PENDING, StatedStatus, checked_status, status_word
from protocol.words.findings import Finding, found

# What yes, no and an empty cell mean under each kind of heading.
_ANSWERS = {
    "status": (ACTIVE, LAPSED, ACTIVE),
    "eligible": (ACTIVE, INELIGIBLE, PENDING),
    "approved": (ACTIVE, PENDING, PENDING),
    "willing": (ACTIVE, OPTED_OUT, PENDING),
    "unwilling": (OPTED_OUT, ACTIVE, ACTIVE),
    "excluded": (INELIGIBLE, ACTIVE, ACTIVE),
    "left": (LAPSED, ACTIVE, ACTIVE),
    "died": (INELIGIBLE, ACTIVE, ACTIVE),
}
_NO_ANSWER = re.compile(r"[-\u2013\u2014]+|n/?a|none|null|nan|nat", re.I)
_OF_MEMBERSHIP = re.compile(r"acti[vef]|aktiv|ativ|attiv|current|member", re.I)  # "Active: no" is only a lapse.
_MOST_REMEMBERED = 50_000


def stated(status: str, reason: Reason) -> StatedStatus:
    if status == LAPSED:
        return StatedStatus(INELIGIBLE, reason)
    return StatedStatus(status, None if status == ACTIVE else reason, is_final=status in (INELIGIBLE, OPTED_OUT))


class StatusColumn:
    def __init__(self, columns: Columns, at: int, meanings: Mapping[str, str]) -> None:
        self._at, self._heading = at, columns.headers[at] or "status"
        self._column = columns.headers[at][:60] or column_letter(at)
        self._kind, self._is_sure = columns.questions[at]
        self._told = {status_word(word): checked_status(status) for word, status in meanings.items()}
        self._known: dict[str, str] = {}
        self._yes, self._no, self._empty = _ANSWERS[self._kind]
        self._has_ticks = any(cell[0] in "\u2713\u2714\u2705" for cell in columns.cells[at])
        marks_only_exceptions = set(map(self._answer, columns.cells[at])) == {False}
        if marks_only_exceptions or not self._is_sure:
            self._empty = ACTIVE
        # Being alive or willing does not make a membership current, unless the file says nothing more.
        self._shows_current = self._kind in ("status", "eligible", "left") or len(columns.questions) == 1
        self._met_empty = False
        self._today = date.today()
        self._joined = [at for at in columns.free() if JOINED.found_in(columns.headers[at])]

    def read(self, cells: list[str], batch: list[list[str]], rows: list[int]) -> list[str]:
        if len(self._known) > _MOST_REMEMBERED:
            self._known.clear()
        self._known |= {cell: self._status(cell) for cell in dict.fromkeys(cells) if cell not in self._known}
        said = [self._known[cell] for cell in cells]
        if self._kind == "left" and self._joined:
            said = [
                ACTIVE if was != ACTIVE and self._rejoined(row) else was for was, row in zip(said, batch, strict=True)
            ]
        if set(said) - {ACTIVE}:
            self._check(cells, said, rows)
        self._met_empty |= "" in cells
        return said

    def notes(self) -> list[Finding]:
        is_plain = not self._is_sure or self._kind in ("unwilling", "excluded", "left", "died")
        if not self._met_empty or "" in self._told or is_plain:
            return []
        status = LABELS[self._status("")].finding()
        return [found(ListKind.EMPTY_STATUS, heading=self._heading, column=self._column, status=status)]

    def _check(self, cells: list[str], said: list[str], rows: list[int]) -> None:
        if not self._is_sure:
            if doubtful := [index for index, status in enumerate(said) if status not in (ACTIVE, "")]:
                letter = column_letter(self._at)
                where = self._where(rows[doubtful[0]], cells[doubtful[0]])
                raise UnclearLayout(ListKind.UNCLEAR_COLUMN, "column_rules", [letter], letter=letter, **where)
            said[:] = [ACTIVE] * len(said)
        elif unknown := list(dict.fromkeys(cell for cell, status in zip(cells, said, strict=True) if not status)):
            where = self._where(rows[cells.index(unknown[0])], unknown[0])
            raise UnclearLayout(ListKind.UNCLEAR_STATUS, "status_values", unknown, **where)

    def _where(self, row: int, cell: str) -> dict[str, str | int]:
        return {"row": row, "cell": cell[:40], "heading": self._heading[:200], "column": self._column}

    def _status(self, cell: str) -> str:
        """Empty if that is unclear. A plain ACTIVE if the cell says nothing."""
        if cell:
            reason = RemarkKind.CELL_SAYS.of(self._heading[:60], cell[:40], self._column)
        else:
            reason = RemarkKind.CELL_IS_EMPTY.of(self._heading[:60], self._column)
        told = self._told.get(status_word(cell))
        if told and (cell or self._kind not in ("left", "died")):
            is_lapse = told == INELIGIBLE and self._kind != "died" and status_of(cell) != INELIGIBLE
            return stated(LAPSED if is_lapse else told, reason)
        is_dash = self._yes != ACTIVE and (_NO_ANSWER.fullmatch(cell) or is_no_date(cell))
        if not cell or is_dash:
            if self._kind == "left":  # No date of leaving says that this row is current.
                return StatedStatus(ACTIVE)
            return ACTIVE if self._empty == ACTIVE else stated(self._empty, reason)
        if ERROR.fullmatch(cell):
            return ""
        if (answer := self._answer(cell)) is not None:
            status = self._yes if answer else self._no
            if status == INELIGIBLE and self._kind != "died" and _OF_MEMBERSHIP.search(self._heading):
                status = LAPSED
        else:
            status = status_of(cell) or self._dated(cell) or self._ended(cell)
        return ACTIVE if status == ACTIVE and not self._shows_current else status and stated(status, reason)

    def _answer(self, cell: str) -> bool | None:
        return False if self._has_ticks and cell in ("x", "X") else yes_or_no(cell)

    def _dated(self, cell: str) -> str:
        """A date under "Unsubscribed" or "Approved" says when it happened. One of leaving may be still to come."""
        if self._kind == "status" or not (days := readings(cell)):
            return ""
        if self._kind == "left" and max(days) >= self._today:
            return ACTIVE if min(days) >= self._today else ""
        return self._yes

    def _ended(self, cell: str) -> str:
        """As in "Resigned 2019"."""
        status, days = status_of(re.sub(r"\d", "", cell)), readings(re.sub(r"^\D+", "", cell))
        return status if status in (LAPSED, INELIGIBLE) and days and max(days) < self._today else ""

    def _rejoined(self, row: list[str]) -> bool:
        left = readings(row[self._at].strip())
        joined = [readings(row[at].strip()) for at in self._joined if at < len(row)]
        return any(left and days and max(left) < min(days) and max(days) <= self._today for days in joined)
