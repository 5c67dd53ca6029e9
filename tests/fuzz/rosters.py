"""Reading a steward's file and importing it twice. The seeds are the files in the tests of lists, and workbooks."""

import ast
import io
import os
import tempfile
import zipfile
from pathlib import Path

from node.browser.machine import Tab
from node.lists.files.workbook_parser import parse
from node.lists.reading import Layout, read_people
from node.lists.reporting import report_json, report_lines
from node.roster.importing import import_people
from node.roster.store import Roster
from tests.fuzz.edits import Original, Piece, refusing
from tests.node.bare.story import workbook
from tests.node.lists.test_workbooks import ROWS, ods, xlsx, zipped
from tests.stored import FORMAT_1

_TESTS = Path(__file__).parents[1] / "node"
_MARKS = (
    '<row r="9" hidden="1"><c r="A9" t="e"><v>#N/A</v></c></row></sheetData>'
    '<mergeCells><mergeCell ref="C3:C4"/></mergeCells><sheetData>'
)


def originals(folder: Path) -> list[Original]:
    sources = [*sorted(_TESTS.glob("lists/test_*.py")), *sorted(_TESTS.glob("roster/test_*.py"))]
    nodes = (node for source in sources for node in ast.walk(ast.parse(source.read_text())))
    texts = (one.value for one in nodes if isinstance(one, ast.Constant) and isinstance(one.value, str))
    files = [text.encode(errors="replace") for text in dict.fromkeys(texts) if text.count("\n") > 1]
    listed = (FORMAT_1 / "twice-listed.csv").read_text()
    files += [listed.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "cp1252")]
    books = xlsx(_MARKS, Members=ROWS), xlsx(Notes=[["Read me"]], Members=ROWS), ods(ROWS)
    # These are also edited within the archive, so that its checksums hold.
    archives = [zipfile.ZipFile(io.BytesIO(book)) for book in books]
    unzipped = [Original([*map(one.read, one.namelist())], one.namelist()) for one in archives]
    return [*unzipped, *(Original([one]) for one in (*books, workbook("north"), *files))]


def _parse_workbook(content: bytes, seconds: float) -> dict:
    """The library aborts when it runs out of memory, which a node's own process for workbooks turns into a refusal."""
    if not (child := os.fork()):
        try:
            parse(content)
        finally:
            os._exit(0)
    if os.waitpid(child, 0)[1]:
        raise ChildProcessError
    return Tab.parse_workbook(None, content, seconds)


def check(original: Original, pieces: list[Piece]) -> None:
    if original.context:
        file = zipped({original.context[index]: content for index, content, _ in pieces})
    else:
        file = b"".join(one.content for one in pieces)
    country = "GB" if len(file) % 2 else ""
    with refusing():
        people = read_people(file, Layout(country=country), parse_workbook=_parse_workbook)
        with tempfile.TemporaryDirectory() as folder, Roster(Path(folder, "roster.sqlite"), "north") as roster:
            roster.set_country(country)
            report = import_people(roster, people)
            "".join([*report_lines(people, report), *report_json(people, report)]).encode()
            again = import_people(roster, read_people(file, Layout(country=country), parse_workbook=_parse_workbook))
            assert not again.added, "importing the same file again added someone"
            list(roster.eligible())
