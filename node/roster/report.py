"""What an import did, or would do. Its longest parts are worked out only when they are read."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from node.roster.people import People
from node.roster.remarks import LABELS, Reason, Remark, RemarkKind
from node.roster.statuses import ACTIVE, PENDING
from protocol.words.findings import Finding, Paragraph

_DETAILS = ("name", "email", "phone", "number")


@dataclass
class ImportReport:
    dry_run: bool
    added: Sequence[Remark] = ()
    changed: list[Remark] = field(default_factory=list)
    removed: list[Remark] = field(default_factory=list)
    skipped: list[Remark] = field(default_factory=list)
    warnings: list[Remark] = field(default_factory=list)
    notes: list[Finding] = field(default_factory=list)
    unchanged: int = 0
    missing: int = 0  # Members who are not in the file, and were kept.


class Added(Sequence[Remark]):
    def __init__(self, people: People, indices: Sequence[int], held: set[int]) -> None:
        self._people, self._indices, self._held = people, indices, held

    def __len__(self) -> int:
        return len(self._indices)

    def __getitem__(self, at: Any) -> Any:
        if isinstance(at, slice):
            return [self[position] for position in range(len(self))[at]]
        index = self._indices[at]
        status = PENDING if index in self._held else self._people.statuses[index]
        return self._people.remark(index, None if status == ACTIVE else LABELS[status])


class Changes(Reason):
    """A member's old entry and their new one, told as a reason for each difference."""

    __slots__ = ()

    def __str__(self) -> str:
        return "; ".join(map(str, self._parts()))

    def finding(self) -> Paragraph:
        return Paragraph(finding for part in self._parts() if isinstance(finding := part.finding(), Finding))

    def _parts(self) -> list[Reason]:
        old, new = self
        parts = [
            RemarkKind.DETAIL_CHANGES.of(LABELS[detail], was, now)
            if was
            else RemarkKind.DETAIL_IS_NEW.of(LABELS[detail], now)
            for detail in _DETAILS
            if (was := getattr(old, detail)) != (now := getattr(new, detail))
        ]
        if old.status != new.status:
            parts.append(RemarkKind.DETAIL_CHANGES.of(LABELS["status"], LABELS[old.status], LABELS[new.status]))
        if new.identifier != old.identifier:
            parts.append(RemarkKind.NEW_ID.of())
        elif old.name_key and new.name_key != old.name_key:
            parts.append(RemarkKind.MAYBE_ANOTHER.of())
        return parts
