"""Reading a sheet of an xlsx, xls or ods workbook."""

import io
import zipfile
import zlib
from typing import Any

from node.lists.files.sheets import Sheet, choose_sheet
from node.machine import WorkbookParser
from selection.errors import Refusal

MAX_UNPACKED_BYTES = 500_000_000
MAX_SECONDS = 120
_SAVE_AS_CSV = "Open it in a spreadsheet program and save the members' sheet as CSV."
_LOCKED = "The workbook is locked with a password. Open it, save a copy without the password, and import that."
_UNSEEN = "Hidden rows and errors in formulas cannot be seen in this workbook. If it has any, save it as xlsx."
_LOCKED_XLSX = "EncryptedPackage".encode("utf-16-le")  # The name of the stream that holds it.


def read_sheet(content: bytes, wanted: str | None, parse: WorkbookParser) -> tuple[Sheet, list[str]]:
    if content.startswith(b"PK"):
        _check_archive(content)
    elif _LOCKED_XLSX + b"\0\0" in content:
        raise Refusal(_LOCKED)
    answer = _convert(content, parse)
    sheet, notes = choose_sheet({name: Sheet(**sheet) for name, sheet in answer["sheets"].items()}, wanted)
    return sheet, notes if answer["has_marks"] else [*notes, _UNSEEN]


def _check_archive(content: bytes) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise Refusal(f"The workbook unpacks to over {MAX_UNPACKED_BYTES // 10**6} MB. {_SAVE_AS_CSV}")
            is_locked = any(entry.flag_bits & 1 for entry in archive.infolist())
            if not is_locked and "META-INF/manifest.xml" in archive.namelist():
                with archive.open("META-INF/manifest.xml") as manifest:
                    is_locked = b"encryption-data" in manifest.read(1 << 20)
    except Refusal:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, NotImplementedError):
        raise Refusal("The workbook is damaged or incomplete. Save or download it again.") from None
    if is_locked:
        raise Refusal(_LOCKED)


def _convert(content: bytes, parse: WorkbookParser) -> dict[str, Any]:
    try:
        answer = parse(content, MAX_SECONDS)
    except TimeoutError:
        raise Refusal(f"The workbook takes over {MAX_SECONDS} seconds to read. {_SAVE_AS_CSV}") from None
    except ChildProcessError:
        raise Refusal(f"The workbook is damaged, or has too many cells. {_SAVE_AS_CSV}") from None
    if "locked" in answer:
        raise Refusal(_LOCKED)
    if "problem" in answer:
        raise Refusal(f"{answer['problem']} {_SAVE_AS_CSV}")
    return answer
