"""An import's report, for people and for programs."""

import json
from collections.abc import Iterator, Sequence

from node.lists.layout import column_letter
from node.roster.people import People
from node.roster.remarks import Remark
from node.roster.report import ImportReport

_SHOWN = 15
_JSON_BATCH = 10_000
_json_text = json.encoder.encode_basestring_ascii


def _sections(people: People, report: ImportReport) -> dict[str, Sequence[Remark]]:
    sections = {title: getattr(report, title) for title in ("added", "changed", "removed", "skipped", "warnings")}
    return sections | {"not_drawn": people.not_drawn}


def report_lines(people: People, report: ImportReport, full: bool = False) -> Iterator[str]:
    used = [f"{role} from {people.headers[at - 1] or column_letter(at - 1)!r}" for role, at in people.columns.items()]
    yield f"Read {', '.join(used)}." if used else f"Read a plain list, from row {people.header_row + 1}."
    yield from (f"Note: {note}" for note in report.notes)
    for title, remarks in _sections(people, report).items():
        if remarks:
            yield ""
            yield f"{title.capitalize().replace('_', ' ')}:"
        for row, who, reason in remarks if full else remarks[:_SHOWN]:
            yield "  " + ": ".join(filter(None, (f"row {row}" if row else "", who, str(reason or ""))))
        if not full and len(remarks) > _SHOWN:
            yield f"  and {len(remarks) - _SHOWN:,} more (--full lists them all)"
    yield ""
    yield (
        f"{len(report.added):,} added, {len(report.changed):,} changed, {report.unchanged:,} unchanged, "
        f"{len(report.removed):,} removed, {len(report.skipped):,} skipped."
    )
    if report.missing:
        yield f"Kept {report.missing:,} on the roster who did not match a row. --remove-missing erases such members."
    if report.dry_run:
        yield "This was a dry run: the roster is as it was."


def report_json(people: People, report: ImportReport) -> Iterator[str]:
    """One JSON object, in pieces, because a report may name a million people."""
    summary = {field: getattr(report, field) for field in ("dry_run", "unchanged", "missing")}
    yield json.dumps(summary | {"notes": list(map(str, report.notes)), "columns": people.columns}).removesuffix("}")
    for title, remarks in _sections(people, report).items():
        yield f', "{title}": ['
        for start in range(0, len(remarks), _JSON_BATCH):
            yield (", " if start else "") + ", ".join(_json_objects(remarks[start : start + _JSON_BATCH]))
        yield "]"
    yield "}\n"


def _json_objects(remarks: Sequence[Remark]) -> Iterator[str]:
    """Faster than a dictionary for each. Neighbours often share a reason, which is then worded once."""
    last, text = None, '""'
    for row, who, reason in remarks:
        if reason is not last:
            last, text = reason, _json_text(str(reason or ""))
        yield f'{{"row": {"null" if row is None else row}, "who": {_json_text(who)}, "reason": {text}}}'
