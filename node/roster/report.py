"""What an import did, or would do. Its longest parts are worked out only when they are read."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Any

from node.roster.people import People
from node.roster.remarks import LABELS, Reason, Remark, RemarkKind
from node.roster.statuses import ACTIVE, PENDING
from protocol.words.findings import Finding, Paragraph

_DETAILS = ("name", "email", "phone", "number")
_details_of = attrgetter(*_DETAILS)
_CHANGES, _IS_NEW = RemarkKind.DETAIL_CHANGES, RemarkKind.DETAIL_IS_NEW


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
        return "; ".join([part[0].pattern.format(*part) for part in self._parts(str)])

    def finding(self) -> Paragraph:
        findings = (Reason(part).finding() for part in self._parts(LABELS.__getitem__))
        return Paragraph(one for one in findings if isinstance(one, Finding))

    def _parts(self, label: Callable[[str], object]) -> list[tuple[Any, ...]]:
        """Plain tuples in the form of a `Reason`, which are quicker to make."""
        old, new = self
        parts: list[tuple[Any, ...]] = []
        for detail, was, now in zip(_DETAILS, _details_of(old), _details_of(new), strict=True):
            if was != now:
                parts.append((_CHANGES, label(detail), was, now) if was else (_IS_NEW, label(detail), now))
        if old.status != new.status:
            parts.append((_CHANGES, label("status"), label(old.status), label(new.status)))
        if new.identifier != old.identifier:
            parts.append(RemarkKind.NEW_ID.of())
        elif old.name_key and new.name_key != old.name_key:
            parts.append(RemarkKind.MAYBE_ANOTHER.of())
        return parts
