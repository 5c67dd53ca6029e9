"""CSV that a spreadsheet program shows as it was written."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

# Formulas; numbers that would lose a leading zero, be rounded or turn into dates; and the guard itself.
_AT_RISK = re.compile(r"\s*[=+\-@\uff1d\uff0b\uff0d\uff20]|[\t\r\n]|0\d|\d{12}|\d+[-/eE]\d[\d/-]*$|'")
# Where the list separator is a semicolon, Excel starts a new cell there, inside quotes or not.
_AFTER_SEMICOLON = re.compile(r""";(?=[\s"']*[=+\-@])""")
_GUARDED_SEMICOLON = re.compile(r""";'(?=[\s"']*[=+\-@])""")


def to_csv(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    """UTF-8 with a byte-order mark, without which Excel assumes a local code page."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(_guard, headers))
    writer.writerows(map(_guard, row) for row in rows)
    return text.getvalue().encode("utf-8-sig", "replace")


def _guard(value: object) -> object:
    """A leading apostrophe makes a cell text in every spreadsheet program."""
    if value is None or isinstance(value, int | float):
        return value
    text = _AFTER_SEMICOLON.sub(";'", str(value))
    return f"'{text}" if _AT_RISK.match(text) else text


def unguard(cell: str) -> str:
    """Undo the ways that exports, ours included, keep a cell as text. A name such as 't Hooft is left alone."""
    if cell.startswith('="') and cell.endswith('"') and cell.count('"') == 2:
        return cell[2:-1].strip()
    if cell.startswith("'") and (_AT_RISK.match(cell, 1) or cell[1:2].isdigit()):
        cell = cell[1:]
    return _GUARDED_SEMICOLON.sub(";", cell) if ";" in cell else cell
