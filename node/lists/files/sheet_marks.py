"""What the workbook parser does not tell: which rows are hidden, and which cells show an error."""

import io
import posixpath
import re
import zipfile
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from xml.parsers import expat

_UNCALCULATED = "#NOT-CALCULATED"  # A formula that no spreadsheet program has worked out.
_WORTH_PARSING = re.compile(rb"""hidden=["'](1|true)|ht=["']0|t=["']e["']|[<:]f[ >]""")
_LAST_ROW, _LAST_COLUMN = 1 << 21, 1 << 14

Attributes = dict[str, str]


@dataclass
class Marks:
    hidden_rows: list[int] = field(default_factory=list)  # From 1.
    errors: dict[tuple[int, int], str] = field(default_factory=dict)  # By row and column, from 0.


def read_marks(content: bytes) -> dict[str, Marks] | None:
    """By sheet, or None for a kind of workbook whose marks cannot be read."""
    if not content.startswith(b"PK"):
        return _of_xls(content)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if "content.xml" in archive.namelist():
            return _OdsReader(archive.read("content.xml")).marks
        return _of_xlsx(archive) if "xl/workbook.xml" in archive.namelist() else None


def _parse(
    xml: bytes,
    start: Callable[[str, Attributes], None],
    end: Callable[[str], None] = lambda tag: None,
    text: Callable[[str], None] | None = None,
) -> None:
    """Writers differ in their namespace prefixes, so those are left off."""
    parser = expat.ParserCreate()
    parser.StartElementHandler = lambda tag, attributes: start(
        tag.rpartition(":")[2], {name.rpartition(":")[2]: value for name, value in attributes.items()}
    )
    parser.EndElementHandler = lambda tag: end(tag.rpartition(":")[2])
    parser.CharacterDataHandler = text
    parser.Parse(xml, True)


def _elements(xml: bytes, wanted: str) -> list[Attributes]:
    found: list[Attributes] = []
    _parse(xml, lambda tag, attributes: found.append(attributes) if tag == wanted else None)
    return found


def _of_xlsx(archive: zipfile.ZipFile) -> dict[str, Marks]:
    relationships = _elements(archive.read("xl/_rels/workbook.xml.rels"), "Relationship")
    links = {link["Id"]: link["Target"] for link in relationships}
    paths = {path.lower(): path for path in archive.namelist()}
    marks = {}
    for sheet in _elements(archive.read("xl/workbook.xml"), "sheet"):
        target = posixpath.normpath(posixpath.join("/xl", links.get(sheet["id"], ""))).lstrip("/")
        if (path := paths.get(target.lower())) and _WORTH_PARSING.search(xml := archive.read(path)):
            marks[sheet["name"]] = _XlsxReader(xml).marks
    return marks


class _XlsxReader:
    def __init__(self, xml: bytes) -> None:
        self.marks = Marks()
        self._row = self._column = 0
        self._kind = self._value = ""
        self._is_formula = self._in_value = False
        _parse(xml, self._start, self._end, self._text)

    def _start(self, tag: str, attributes: Attributes) -> None:
        self._in_value = tag == "v"
        if tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 1)), 0
            if attributes.get("hidden") in ("1", "true") or float(attributes.get("ht") or 1) == 0:
                self.marks.hidden_rows.append(self._row)
        elif tag == "c":
            letters = attributes.get("r", "").rstrip("0123456789").upper()
            place = sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters)))
            self._column = place or self._column + 1
            self._kind, self._value, self._is_formula = attributes.get("t", "n"), "", False
        elif tag == "f":
            self._is_formula = True

    def _text(self, text: str) -> None:
        if self._in_value:
            self._value += text

    def _end(self, tag: str) -> None:
        self._in_value = False
        if tag == "c" and (self._kind == "e" or (self._is_formula and self._kind == "n" and not self._value)):
            self.marks.errors[self._row - 1, self._column - 1] = self._value or _UNCALCULATED


class _OdsReader:
    def __init__(self, xml: bytes) -> None:
        self.marks: dict[str, Marks] = defaultdict(Marks)
        self._sheet = ""
        self._rows = self._columns = range(0)
        self._error: str | None = None
        _parse(xml, self._start, self._end, self._text)

    def _start(self, tag: str, attributes: Attributes) -> None:
        if tag == "table":
            self._sheet, self._rows = attributes.get("name", ""), range(0)
        elif tag == "table-row":
            self._rows = _next(self._rows, attributes.get("number-rows-repeated"), _LAST_ROW)
            self._columns = range(0)
            if attributes.get("visibility") in ("collapse", "filter"):
                self.marks[self._sheet].hidden_rows += [row + 1 for row in self._rows]
        elif tag in ("table-cell", "covered-table-cell"):
            self._columns = _next(self._columns, attributes.get("number-columns-repeated"), _LAST_COLUMN)
            self._error = "" if "formula" in attributes or attributes.get("value-type") == "error" else None

    def _text(self, text: str) -> None:
        if self._error is not None:
            self._error += text

    def _end(self, tag: str) -> None:
        if tag == "table-cell":
            if self._error and (error := self._error.strip()).startswith(("#", "Err:")):
                self.marks[self._sheet].errors |= {(row, at): error for row in self._rows for at in self._columns}
            self._error = None


def _next(last: range, repeats: str | None, limit: int) -> range:
    return range(last.stop, min(last.stop + int(repeats or 1), limit))


def _of_xls(content: bytes) -> dict[str, Marks]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=content,
        formatting_info=True,
        ragged_rows=True,
        logfile=io.StringIO(),
        ignore_workbook_corruption=True,
    )
    return {
        sheet.name: Marks(
            [row + 1 for row, facts in sheet.rowinfo_map.items() if facts.hidden],
            {
                (row, at): xlrd.error_text_from_code.get(sheet.cell_value(row, at), "#N/A")
                for row in range(sheet.nrows)
                for at, kind in enumerate(sheet.row_types(row))
                if kind == xlrd.XL_CELL_ERROR
            },
        )
        for sheet in book.sheets()
    }
