"""What every kind of file is turned into, and the choice between several sheets."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

from node.lists.layout import UnclearLayout
from node.lists.words.headings import is_header


class Sheet(NamedTuple):
    csv: str
    hidden_rows: Sequence[int] = ()
    numeric_columns: Sequence[int] = ()


def as_csv(rows: Iterable[Iterable[str]]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue()


def choose_sheet(sheets: Mapping[str, Sheet], wanted: str | None) -> tuple[Sheet, list[str]]:
    """The sheet that holds the roster, and a note if there were others."""
    if not sheets:
        return Sheet(""), []
    names = ", ".join(map(repr, sheets))
    if wanted is not None:
        found = [name for name in sheets if name.casefold() == wanted.casefold()]
        problem = f"There is no sheet called {wanted!r} with anything on it."
    else:
        found = [name for name, sheet in sheets.items() if len(sheets) == 1 or _has_headings(sheet.csv)]
        problem = "It is unclear which sheet holds the roster."
    if len(found) != 1:
        raise UnclearLayout(f"{problem} Choose one with --sheet: {names}.", "sheet", list(sheets))
    chosen_for_them = wanted is None and len(sheets) > 1
    notes = [f"Of the sheets {names}, {found[0]!r} was read. Choose another with --sheet."] if chosen_for_them else []
    return sheets[found[0]], notes


def _has_headings(text: str) -> bool:
    return any(map(is_header, islice(csv.reader(text[: 1 << 16].splitlines()), 20)))
