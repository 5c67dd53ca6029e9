"""A workbook's bytes to each visible sheet as CSV, in plain data that can pass from one process to another."""

import io

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, PasswordError, SheetVisibleEnum

from node.lists.files.sheet_marks import Marks, read_marks
from node.lists.files.sheets import Sheet, as_csv
from node.lists.words.answers import status_of, yes_or_no
from node.lists.words.headings import is_header

MAX_CELLS = 20_000_000


def _text(cell: object) -> str:
    # Spreadsheets keep every number as a float, member and phone numbers included.
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)


def _export(sheet: CalamineSheet, marks: Marks) -> dict[str, object]:
    rows = sheet.to_python(skip_empty_area=False)
    for (row, at), error in marks.errors.items():
        if 0 <= row < len(rows) and 0 <= at < len(rows[row]):
            rows[row][at] = error
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        # One status may be merged down beside several people. A name or an address must not be repeated so.
        if top < len(rows) and left < len(rows[top]) and _is_status(_text(rows[top][left])):
            for cells in rows[top + 1 : bottom + 1]:
                cells[left] = rows[top][left]
    numeric = {index for row in rows[1:] for index, cell in enumerate(row) if isinstance(cell, int | float) and cell}
    hidden = [row for row in marks.hidden_rows if row <= len(rows)]
    return Sheet(as_csv(map(_text, row) for row in rows), hidden, sorted(numeric))._asdict()


def _is_status(text: str) -> bool:
    return not is_header([text]) and not text.isdigit() and (bool(status_of(text)) or yes_or_no(text) is not None)


def parse(content: bytes) -> dict[str, object]:
    sheets = {}
    try:
        marks = read_marks(content)
    except Exception as error:  # Stricter parsers than the main one, with many ways to fail. The steward is told.
        if str(error) == "Workbook is encrypted":  # The main one misses the oldest kind of lock.
            return {"locked": True}
        marks = None
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        for facts in workbook.sheets_metadata:
            if facts.visible == SheetVisibleEnum.Visible and (sheet := workbook.get_sheet_by_name(facts.name)).end:
                if (sheet.end[0] + 1) * (sheet.end[1] + 1) > MAX_CELLS:
                    return {"problem": f"The sheet {facts.name!r} has too many cells (over {MAX_CELLS:,})."}
                sheets[facts.name] = _export(sheet, (marks or {}).get(facts.name, Marks()))
    except PasswordError:
        return {"locked": True}
    except CalamineError:
        return {"problem": "The file is damaged, has too many cells, or is not an xlsx, xls or ods workbook."}
    return {"sheets": sheets, "has_marks": marks is not None}
