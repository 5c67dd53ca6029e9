"""The people in a file, as parallel lists: a million of them would not fit in memory as objects."""

from dataclasses import dataclass, field
from itertools import compress
from typing import Any

from node.roster.records import Entries
from node.roster.remarks import Reason, Remark
from protocol.words.findings import Finding

DETAIL_NAMES = {"email": "email address", "phone": "phone number", "number": "member number", "name": "name"}


@dataclass
class People:
    names: list[str] = field(default_factory=list)
    emails: list[str] = field(default_factory=list)
    phones: list[str] = field(default_factory=list)
    numbers: list[str] = field(default_factory=list)
    rows: list[int] = field(default_factory=list)
    identifiers: list[str] = field(default_factory=list)
    name_keys: list[str] = field(default_factory=list)
    statuses: list[str] = field(default_factory=list)
    spares: list[str] = field(default_factory=list)  # Their other addresses and numbers, one to a line.

    skipped: list[Remark] = field(default_factory=list)
    warnings: list[Remark] = field(default_factory=list)  # About people who were kept.
    not_drawn: list[Remark] = field(default_factory=list)  # Why the file keeps each of them out of the draw.
    notes: list[Finding] = field(default_factory=list)  # About the file as a whole.

    top_rows: list[list[str]] = field(default_factory=list)
    header_row: int = 0
    headers: list[str] = field(default_factory=list)
    columns: dict[str, int] = field(default_factory=dict)  # Positions from 1, as Layout takes them.
    identify_by: str | None = None
    number_scope: str | None = None

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def entries(self) -> Entries:
        details = self.names, self.emails, self.phones, self.numbers
        return Entries(self.identifiers, self.name_keys, *details, self.statuses)

    def who(self, index: int) -> str:
        return self.names[index] or self.emails[index] or self.phones[index] or self.numbers[index]

    def remark(self, index: int, reason: Reason | None = None) -> Remark:
        return Remark(self.rows[index], self.who(index), reason)

    def extend(self, more: "People") -> None:
        for ours, theirs in zip(self._lists(), more._lists(), strict=True):
            ours.extend(theirs)
        self.skipped += more.skipped
        self.warnings += more.warnings

    def skip(self, reasons: dict[int, Reason]) -> None:
        """Move the people at these indices to `skipped`."""
        if reasons:
            self.skipped += [self.remark(index, reason) for index, reason in reasons.items()]
            kept = [index not in reasons for index in range(len(self))]
            for values in self._lists():
                values[:] = compress(values, kept)

    def _lists(self) -> tuple[list[Any], ...]:
        details = self.names, self.emails, self.phones, self.numbers
        return *details, self.rows, self.identifiers, self.name_keys, self.statuses, self.spares
