"""What every kind of file is turned into, and the choice between several sheets."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

from node.lists.files.kinds import FileKind
from node.lists.kinds import Cited
from node.lists.layout import UnclearLayout
from node.lists.words.headings import is_header
from protocol.words.findings import Finding, Quote, found


class Sheet(NamedTuple):
    csv: str
    hidden_rows: Sequence[int] = ()
    numeric_columns: Sequence[int] = ()


def as_csv(rows: Iterable[Iterable[str]]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue()


def choose_sheet(sheets: Mapping[str, Sheet], wanted: str | None) -> tuple[Sheet, list[Finding]]:
    """The sheet that holds the roster, and a note if there were others."""
    if not sheets:
        return Sheet(""), []
    names = Cited(map(Quote, sheets))
    if wanted is not None:
        fitting = [name for name in sheets if name.casefold() == wanted.casefold()]
    else:
        fitting = [name for name, sheet in sheets.items() if len(sheets) == 1 or _has_headings(sheet.csv)]
    if len(fitting) != 1:
        kind = FileKind.SHEET_UNCLEAR if wanted is None else FileKind.NO_SUCH_SHEET
        raise UnclearLayout(kind, "sheet", list(sheets), given=wanted, sheets=names)
    chosen_for_them = wanted is None and len(sheets) > 1
    notes = [found(FileKind.SHEET_CHOSEN, sheets=names, chosen=fitting[0])] if chosen_for_them else []
    return sheets[fitting[0]], notes


def _has_headings(text: str) -> bool:
    return any(map(is_header, islice(csv.reader(text[: 1 << 16].splitlines()), 20)))
