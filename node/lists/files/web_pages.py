"""The tables of a web page or of Excel's old XML, which membership sites export under the name .xls."""

import email
import email.policy
import re
from dataclasses import dataclass, field
from html.parser import HTMLParser
from urllib.parse import unquote

from node.lists.files.kinds import FileKind
from node.lists.files.sheets import Sheet, as_csv
from protocol.words.findings import Obstacle

_MOST_COLUMNS = 500
_MOST_CELLS = 20_000_000
_UNSEEN = re.compile(r"display\s*:\s*none|visibility\s*:\s*(hidden|collapse)", re.I)


@dataclass
class _Grid:
    name: str
    rows: list[list[str]] = field(default_factory=list)
    hidden: list[int] = field(default_factory=list)
    covered: dict[int, int] = field(default_factory=dict)  # The last row that a cell above reaches, by column.
    cell: list[str] | None = None
    link: str = ""
    width: int = 1


def read_page(text: str) -> dict[str, Sheet]:
    if text.lstrip()[:4].upper() == "MIME":  # A page saved as a single file.
        parts = email.message_from_bytes(text.encode(), policy=email.policy.default).walk()
        try:
            text = "".join(part.get_content() for part in parts if part.get_content_type() == "text/html")
        except LookupError:
            text = ""
    page = _Page()
    try:
        page.feed(text)
        page.close()
    except AssertionError:  # How the parser objects to a malformed declaration.
        raise Obstacle(FileKind.PAGE_DAMAGED) from None
    grids = [grid for grid in page.grids if any(map(any, grid.rows))]
    if not grids:
        raise Obstacle(FileKind.NOT_A_LIST)
    return {grid.name or f"Table {at}": Sheet(as_csv(grid.rows), grid.hidden) for at, grid in enumerate(grids, 1)}


class _Page(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.grids: list[_Grid] = []
        self._open: list[_Grid] = []
        self._sheet_name = self._silenced_by = ""
        self._cells = 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag, given = tag.removeprefix("ss:"), {name.removeprefix("ss:"): value or "" for name, value in attrs}
        if tag in ("script", "style", "comment", "button", "select"):
            self._silenced_by = tag
        elif tag == "worksheet":
            self._sheet_name = given.get("name", "")
        elif tag == "table":
            self._open.append(_Grid(self._sheet_name))
            self.grids.append(self._open[-1])
        elif self._open:
            self._start_within(self._open[-1], tag, given)

    def _start_within(self, grid: _Grid, tag: str, given: dict[str, str]) -> None:
        if tag in ("tr", "row"):
            self._end_cell(grid)
            grid.rows += [[] for _ in range(self._counted(max(1, _number(given, "index", 1 << 20) - len(grid.rows))))]
            if given.get("hidden", "0") != "0" or _UNSEEN.search(given.get("style", "")):
                grid.hidden.append(len(grid.rows))
        elif tag in ("td", "th", "cell"):
            self._end_cell(grid)
            grid.rows = grid.rows or [[]]
            row = grid.rows[-1]
            while grid.covered.get(len(row), 0) >= len(grid.rows) or len(row) < _number(given, "index") - 1:
                row += [""] * self._counted(1)
            grid.cell, grid.link = [], ""
            grid.width = self._counted(_number(given, "colspan") or _number(given, "mergeacross") + 1)
            if below := max(0, _number(given, "rowspan") - 1):
                grid.covered |= dict.fromkeys(range(len(row), len(row) + grid.width), len(grid.rows) + below)
        elif tag in ("br", "p", "div", "li") and grid.cell is not None:
            grid.cell.append("\0")
        elif tag == "a" and given.get("href", "").lower().startswith("mailto:"):
            grid.link = unquote(given["href"][7:].partition("?")[0])
        elif tag == "input" and given.get("type") == "checkbox":
            self.handle_data("yes" if "checked" in given else "no")

    def handle_endtag(self, tag: str) -> None:
        tag = tag.removeprefix("ss:")
        if tag == self._silenced_by:
            self._silenced_by = ""
        elif self._open and tag in ("td", "th", "cell", "tr", "row", "table"):
            self._end_cell(self._open.pop() if tag == "table" else self._open[-1])

    def handle_data(self, data: str) -> None:
        if self._open and not self._silenced_by and (cell := self._open[-1].cell) is not None:
            cell.append(data)

    def unknown_decl(self, data: str) -> None:
        if data.startswith("CDATA["):
            self.handle_data(data[6:])

    def close(self) -> None:
        super().close()
        for grid in self._open:
            self._end_cell(grid)

    def _end_cell(self, grid: _Grid) -> None:
        if grid.cell is not None:
            text = "\n".join(" ".join(line.split()) for line in "".join(grid.cell).split("\0")).strip()
            is_bare_link = grid.link and re.fullmatch(r"(send )?(e-?mail|mail|contact|write)?\W*", text, re.I)
            grid.rows[-1] += [grid.link if is_bare_link else text, *[""] * (grid.width - 1)]
            grid.cell = None

    def _counted(self, cells: int) -> int:
        """A few bytes of markup can stand for many cells."""
        self._cells += cells
        if self._cells > _MOST_CELLS:
            raise Obstacle(FileKind.PAGE_TOO_LARGE, most=_MOST_CELLS)
        return cells


def _number(given: dict[str, str], name: str, most: int = _MOST_COLUMNS) -> int:
    text = given.get(name, "").strip()
    return min(int(text), most) if text.isdecimal() and len(text) < 9 else 0
