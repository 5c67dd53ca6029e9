"""Reading a sheet of an xlsx, xls or ods workbook.

A few kilobytes of workbook can describe billions of cells, and the parser aborts when it runs out of memory. So it
runs in a process of its own, with limits, and a bad upload cannot take a node down.
"""

import csv
import io
import json
import subprocess
import sys
import zipfile
from itertools import islice
from typing import Any

from node.lists.columns.headings import is_header
from node.lists.layout import UnclearLayout
from selection.errors import Refusal

MAX_UNPACKED_BYTES = 500_000_000
MAX_SECONDS = 120
_SAVE_AS_CSV = "Open it in a spreadsheet program and save the members' sheet as CSV."


def read_sheet(content: bytes, wanted: str | None) -> tuple[bytes, list[str], list[int]]:
    """The sheet that holds the roster, as CSV; a note if there were others; and its columns that hold numbers."""
    _check_unpacked_size(content)
    sheets = _convert(content)
    if not sheets:
        return b"", [], []
    names = ", ".join(map(repr, sheets))
    if wanted is not None:
        found = [name for name in sheets if name.casefold() == wanted.casefold()]
        problem = f"There is no sheet called {wanted!r} with anything on it."
    else:
        found = [name for name, sheet in sheets.items() if len(sheets) == 1 or _lists_people(sheet["csv"])]
        problem = "It is unclear which sheet holds the roster."
    if len(found) != 1:
        raise UnclearLayout(f"{problem} Choose one with --sheet: {names}.", "sheet", list(sheets))
    chosen_for_them = wanted is None and len(sheets) > 1
    notes = [f"Of the sheets {names}, {found[0]!r} was read. Choose another with --sheet."] if chosen_for_them else []
    sheet = sheets[found[0]]
    return sheet["csv"].encode(errors="replace"), notes, sheet["numeric_columns"]


def _lists_people(text: str) -> bool:
    return any(map(is_header, islice(csv.reader(text[: 1 << 16].splitlines()), 20)))


def _check_unpacked_size(content: bytes) -> None:
    if not content.startswith(b"PK"):
        return
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            size = sum(entry.file_size for entry in archive.infolist())
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        raise Refusal("The workbook is damaged or incomplete. Save or download it again.") from None
    if size > MAX_UNPACKED_BYTES:
        raise Refusal(f"The workbook unpacks to over {MAX_UNPACKED_BYTES // 10**6} MB. {_SAVE_AS_CSV}")


def _convert(content: bytes) -> dict[str, Any]:
    # -P keeps the steward's working folder off the import path.
    command = [sys.executable, "-P", "-m", "node.lists.files.workbook_process"]
    try:
        done = subprocess.run(command, input=content, capture_output=True, timeout=MAX_SECONDS)
    except subprocess.TimeoutExpired:
        raise Refusal(f"The workbook takes over {MAX_SECONDS} seconds to read. {_SAVE_AS_CSV}") from None
    if done.returncode:
        raise Refusal(f"The workbook is damaged, or has too many cells. {_SAVE_AS_CSV}")
    answer = json.loads(done.stdout)
    if "problem" in answer:
        raise Refusal(f"{answer['problem']} {_SAVE_AS_CSV}")
    return dict(answer["sheets"])
