"""The words that files use to say whether a member is in the draw."""

import re
from collections.abc import Mapping

from node.lists.columns.headings import meaning
from node.lists.layout import UnclearLayout
from node.roster.statuses import ACTIVE, INELIGIBLE, OPTED_OUT, PENDING, checked_status, status_word

_WORDS = {
    ACTIVE: "active subscribed eligible current member approved confirmed paid valid ok enabled optedin optin "
    "aktiv actif activo attivo",
    PENDING: "pending unconfirmed invited applied applicant waiting waitlist awaitingapproval pendingapproval",
    INELIGIBLE: "ineligible noteligible inactive notactive lapsed expired former left resigned deceased suspended "
    "cancelled canceled archived removed deleted rejected banned disabled moved cleaned bounced nonmember "
    "inaktiv inactif inactivo",
    OPTED_OUT: "optedout optout unsubscribed nonsubscribed notsubscribed declined withdrawn donotcontact",
}
_STATUS_OF = {word: status for status, words in _WORDS.items() for word in words.split()}
_YES = {"yes", "y", "true", "t", "1", "x", "\u2713", "\u2714", "ja", "oui", "si", "sí", "sim", "wahr", "vrai"}
_NO = {"no", "n", "false", "f", "0", "nein", "non", "nee", "não", "falsch", "faux"}
_DATE = re.compile(r"\d{1,4}[-./]\d\d?[-./]\d{1,4}")
# What yes, no and an empty cell mean under each kind of heading.
_ANSWERS = {
    "status": (ACTIVE, INELIGIBLE, ACTIVE),
    "eligible": (ACTIVE, INELIGIBLE, PENDING),
    "approved": (ACTIVE, PENDING, PENDING),
    "willing": (ACTIVE, OPTED_OUT, PENDING),
    "unwilling": (OPTED_OUT, ACTIVE, ACTIVE),
    "excluded": (INELIGIBLE, ACTIVE, ACTIVE),
}


def is_status_word(cell: str) -> bool:
    return status_word(cell) in _STATUS_OF


class StatusColumn:
    def __init__(self, heading: str, meanings: Mapping[str, str]) -> None:
        self._heading = heading or "status"
        self._kind = kind if (kind := meaning(heading)[0]) in _ANSWERS else "status"
        yes, no, empty = _ANSWERS[self._kind]
        self._told = {status_word(word): checked_status(status) for word, status in meanings.items()}
        self._known = _STATUS_OF | dict.fromkeys(_YES, yes) | dict.fromkeys(_NO, no) | {"": empty} | self._told
        self._met_empty = False

    def read(self, cells: list[str], rows: list[int]) -> list[str]:
        statuses = {cell: self._status(cell) for cell in dict.fromkeys(cells)}
        if unknown := [cell for cell, status in statuses.items() if not status]:
            raise UnclearLayout(
                f"Row {rows[cells.index(unknown[0])]} says {unknown[0][:40]!r} under {self._heading!r}, and it is "
                f'unclear whether they are in the draw. Say so with --status-value "{unknown[0][:40]}=active" '
                "(or pending, ineligible, opted-out), or ignore the column with --status-column none.",
                "status_values",
                unknown,
            )
        self._met_empty |= "" in statuses
        return [statuses[cell] for cell in cells]

    def notes(self) -> list[str]:
        if not self._met_empty or "" in self._told or self._kind in ("unwilling", "excluded"):
            return []
        return [
            f"People with nothing under {self._heading!r} were taken as {self._known['']}. "
            'Change that with, for example, --status-value "=ineligible".'
        ]

    def _status(self, cell: str) -> str:
        # A date under "Unsubscribed" or "Approved" says when it happened.
        is_dated = self._kind != "status" and _DATE.match(cell)
        return self._known.get(status_word(cell), _ANSWERS[self._kind][0] if is_dated else "")
