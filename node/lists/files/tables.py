"""A file of any supported kind, as rows of text."""

import csv
import io
import re
import stat
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path

from node.lists.files.decoding import to_utf8
from node.lists.files.kinds import FileKind
from node.lists.files.recipients import are_recipients, recipients
from node.lists.files.sheets import Sheet, as_csv, choose_sheet
from node.lists.layout import Layout, UnclearLayout
from node.lists.words.headings import is_header
from node.machine import WorkbookParser
from node.roster.records import refuse_far_too_many
from protocol.words.findings import Finding, Obstacle, found
from selection.errors import Refusal

MAX_FILE_BYTES = 250_000_000
MAX_ROWS = 2_000_000
MAX_LINE_BYTES = 1_000_000
TOP_ROWS = 200
# Small batches die young, which spares the garbage collector from walking the long lists built from them.
_BATCH_ROWS = 400
_SEPARATORS = ",;\t|"
_SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";", "space": " "}
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_OTHER_FORMAT = re.compile(rb'\s*(%PDF|\{\\rtf|<\?xml|begin:vcalendar|\[\s*\{|\{\s*")', re.I)
_VCARD = re.compile(rb"\s*begin:vcard", re.I)
_MARKUP = re.compile(
    rb"\s*(<(!|\?|(html|head|meta|body|table|style|div|p|h\d|title|workbook)[\s>])|MIME-Version:)", re.I
)
_DECLARED_ENCODING = re.compile(rb"""(?:charset|<\?xml[^>]{1,40}encoding)=["']?([\w-]{3,30})""", re.I)


class Table:
    """Delimited UTF-8 text. Every other kind of file is turned into that, so that all are read alike."""

    def __init__(self, content: bytes, separator: str, notes: list[Finding], sheet: Sheet | None = None) -> None:
        self.content = content
        self.separator = separator
        self.notes = notes
        self.numeric_columns = sheet.numeric_columns if sheet else ()
        self.hidden_rows = frozenset(sheet.hidden_rows if sheet else ())
        with self._reading(io.BytesIO(content)) as reader:
            self.top = list(islice(reader, TOP_ROWS))

    def column(self, at: int, skip: int) -> Iterator[str]:
        """A column's cells, for when the top of the file does not tell enough."""
        return (row[at].strip() if at < len(row) else "" for _, rows, _ in self.batches(skip) for row in rows)

    def batches(self, skip: int) -> Iterator[tuple[int, list[list[str]], float]]:
        """Yield the number of a batch's first row, its rows, and the fraction of the file read."""
        source = io.BytesIO(self.content)
        with self._reading(source) as reader:
            done = len(list(islice(reader, skip)))
            while batch := list(islice(reader, _BATCH_ROWS)):
                yield done + 1, batch, source.tell() / len(self.content)
                done += len(batch)
        if done < _count_lines(self.content):
            self._refuse_open_quote()

    @contextmanager
    def _reading(self, source: io.BytesIO, strict: bool = False) -> Iterator[Iterator[list[str]]]:
        with io.TextIOWrapper(source, "utf-8", newline="") as text:
            try:
                yield csv.reader(text, delimiter=self.separator, skipinitialspace=True, strict=strict)
            except csv.Error:
                if not strict:
                    self._refuse_open_quote()
                raise

    def _refuse_open_quote(self) -> None:
        """A cell may span lines, but so does a stray quotation mark, which would swallow the people below it."""
        row = 1
        try:
            with self._reading(io.BytesIO(self.content), strict=True) as reader:
                for _ in reader:
                    row += 1
        except csv.Error as error:
            kind = FileKind.LONG_CELL_OR_OPEN_QUOTE if "limit" in str(error) else FileKind.OPEN_QUOTE
            raise Obstacle(kind, row=row) from None


def open_table(source: Path | bytes, layout: Layout, parse_workbook: WorkbookParser, most: int | None) -> Table:
    content = _read(source) if isinstance(source, Path) else source
    if content.startswith(_WORKBOOK_MARKS):
        from node.lists.files.workbooks import read_sheet

        return _table_of(*read_sheet(content, layout.sheet, parse_workbook, most))
    declared = _DECLARED_ENCODING.search(content[:8192]) if _MARKUP.match(content) or _VCARD.match(content) else None
    content, notes = to_utf8(content, layout, declared[1].decode() if declared else None)
    if layout.sheet is not None and not _MARKUP.match(content):
        notes.append(found(FileKind.NO_SHEETS))
    if _VCARD.match(content):
        from node.lists.files.vcards import read_cards

        refuse_far_too_many(content.lower().count(b"begin:vcard") if most else 0, most)
        sheet, more = read_cards(content.decode())
    elif _MARKUP.match(content):
        from node.lists.files.web_pages import read_page

        sheet, more = choose_sheet(read_page(content.decode()), layout.sheet)
    elif _OTHER_FORMAT.match(content):
        raise Obstacle(FileKind.NOT_A_LIST)
    elif not layout.separator and are_recipients(content):
        sheet, more = Sheet(as_csv([entry] for entry in recipients(content.decode()))), []
    else:
        return _delimited(content, layout, notes)
    return _table_of(sheet, notes + more)


def _table_of(sheet: Sheet, notes: list[Finding]) -> Table:
    content = sheet.csv.encode(errors="replace")
    _check_size(content)
    return Table(content, ",", notes, sheet)


def _delimited(content: bytes, layout: Layout, notes: list[Finding]) -> Table:
    _check_size(content)
    separator = layout.separator
    if declared := re.match(rb'"?sep=([ -~\t])"?[,;\t]*(\r\n?|\n)', content, re.I):
        # Excel obeys this line and does not show it as a row.
        separator, content = separator or declared[1].decode(), content[declared.end() :]
    return Table(content, _checked(separator) if separator else _detect_separator(content), notes)


def _read(path: Path) -> bytes:
    try:
        facts = path.stat()
        if stat.S_ISDIR(facts.st_mode):
            raise Refusal("This is a folder. Name the roster file inside it.")
        if facts.st_size <= MAX_FILE_BYTES:
            with path.open("rb") as file:
                content = file.read(facts.st_size or MAX_FILE_BYTES + 1)  # A pipe has no size.
            if len(content) <= MAX_FILE_BYTES:
                return content
    except OSError as error:
        raise Refusal(f"{error.strerror}. Check the file's name and permissions.") from None
    raise Refusal(f"The file is over {MAX_FILE_BYTES // 10**6} MB. Delete the columns you do not need, or split it.")


def _count_lines(content: bytes) -> int:
    return max(content.count(b"\n"), content.count(b"\r")) + (not content.endswith((b"\n", b"\r")))


def _check_size(content: bytes) -> None:
    if _count_lines(content) > MAX_ROWS:
        raise Obstacle(FileKind.TOO_MANY_ROWS, most=MAX_ROWS)
    for start in range(0, len(content) - MAX_LINE_BYTES, MAX_LINE_BYTES):
        if all(content.find(ending, start, start + MAX_LINE_BYTES) < 0 for ending in (b"\n", b"\r")):
            raise Obstacle(FileKind.LONG_LINE)


def _checked(separator: str) -> str:
    separator = _SEPARATOR_NAMES.get(separator.lower(), separator)
    if len(separator) != 1 or separator in '"\r\n':
        raise UnclearLayout(FileKind.BAD_SEPARATOR, "separator", given=separator)
    return separator


def _detect_separator(content: bytes) -> str:
    lines = [line.decode(errors="ignore") for line in content[: 1 << 16].splitlines()[:TOP_ROWS] if line.strip()]

    def evidence(separator: str) -> tuple[bool, int, int]:
        rows = list(csv.reader(lines, delimiter=separator, skipinitialspace=True))
        width, alike = max(Counter(map(len, rows)).items(), key=lambda pair: (pair[0] > 1, pair[1]), default=(1, 0))
        # In "Lee, Ann;ann@example.org" both split every line, but a comma before a space is only punctuation.
        unspaced = sum(line.count(separator) - line.count(f"{separator} ") for line in lines)
        return any(len(row) > 1 and is_header(row) for row in rows), alike if width > 1 else 0, unspaced

    return max((separator for separator in _SEPARATORS if separator.encode() in content), key=evidence, default=",")
