"""The process that parses a workbook: its bytes on standard input, each visible sheet as CSV on standard output."""

import csv
import io
import json
import resource
import sys
from contextlib import suppress

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, PasswordError, SheetVisibleEnum

MAX_MEMORY_BYTES = 1_500_000_000
MAX_CELLS = 20_000_000


def _text(cell: object) -> str:
    # Spreadsheets keep every number as a float, member and phone numbers included.
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)


def _export(sheet: CalamineSheet) -> dict[str, object]:
    rows = sheet.to_python(skip_empty_area=False)
    text = io.StringIO()
    csv.writer(text).writerows(map(_text, row) for row in rows)
    numeric = {index for row in rows[1:] for index, cell in enumerate(row) if isinstance(cell, int | float)}
    return {"csv": text.getvalue(), "numeric_columns": sorted(numeric)}


def _convert(content: bytes) -> dict[str, object]:
    sheets = {}
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        for facts in workbook.sheets_metadata:
            if facts.visible == SheetVisibleEnum.Visible and (sheet := workbook.get_sheet_by_name(facts.name)).end:
                if (sheet.end[0] + 1) * (sheet.end[1] + 1) > MAX_CELLS:
                    return {"problem": f"The sheet {facts.name!r} has too many cells (over {MAX_CELLS:,})."}
                sheets[facts.name] = _export(sheet)
    except PasswordError:
        return {"problem": "The workbook is protected by a password."}
    except CalamineError:
        return {"problem": "The file is damaged, has too many cells, or is not an xlsx, xls or ods workbook."}
    return {"sheets": sheets}


if __name__ == "__main__":
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    with suppress(ValueError, OSError):  # macOS has no such limit, and a stricter one may be in force.
        resource.setrlimit(resource.RLIMIT_AS, (MAX_MEMORY_BYTES, MAX_MEMORY_BYTES))
    json.dump(_convert(sys.stdin.buffer.read()), sys.stdout)
