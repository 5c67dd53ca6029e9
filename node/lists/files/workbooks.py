"""Reading a sheet of an xlsx, xls or ods workbook."""

import io
import zipfile
import zlib

from node.lists.files.kinds import FileKind
from node.lists.files.sheets import Sheet, choose_sheet
from node.machine import WorkbookParser
from node.roster.records import refuse_far_too_many
from protocol.words.findings import Finding, Obstacle, found

MAX_UNPACKED_BYTES = 500_000_000
MAX_SECONDS = 120
# Some thirty cells. A sheet's rows cannot be counted before it is parsed, which is the slow part.
_WIDE_ROW_BYTES = 1000
_LOCKED_XLSX = "EncryptedPackage".encode("utf-16-le")  # The name of the stream that holds it.


def read_sheet(
    content: bytes, wanted: str | None, parse: WorkbookParser, most: int | None
) -> tuple[Sheet, list[Finding]]:
    if content.startswith(b"PK"):
        _check_archive(content, most)
    elif _LOCKED_XLSX + b"\0\0" in content:
        raise Obstacle(FileKind.WORKBOOK_LOCKED)
    sheets, has_marks = _convert(content, parse)
    sheet, notes = choose_sheet(sheets, wanted)
    return sheet, notes if has_marks else [*notes, found(FileKind.WORKBOOK_MARKS_UNSEEN)]


def _check_archive(content: bytes, most: int | None) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise Obstacle(FileKind.WORKBOOK_TOO_LARGE, megabytes=MAX_UNPACKED_BYTES // 10**6)
            cells = max((one.file_size for one in archive.infolist() if one.filename.endswith(".xml")), default=0)
            refuse_far_too_many(cells // _WIDE_ROW_BYTES, most)
            is_locked = any(entry.flag_bits & 1 for entry in archive.infolist())
            if not is_locked and "META-INF/manifest.xml" in archive.namelist():
                with archive.open("META-INF/manifest.xml") as manifest:
                    is_locked = b"encryption-data" in manifest.read(1 << 20)
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, NotImplementedError):
        raise Obstacle(FileKind.WORKBOOK_CUT_SHORT) from None
    if is_locked:
        raise Obstacle(FileKind.WORKBOOK_LOCKED)


def _convert(content: bytes, parse: WorkbookParser) -> tuple[dict[str, Sheet], bool]:
    """The sheets by name, and whether hidden rows and errors could be seen."""
    try:
        answer = parse(content, MAX_SECONDS)
    except TimeoutError:
        raise Obstacle(FileKind.WORKBOOK_TOO_SLOW, seconds=MAX_SECONDS) from None
    except ChildProcessError:
        raise Obstacle(FileKind.WORKBOOK_DAMAGED) from None
    if "locked" in answer:
        raise Obstacle(FileKind.WORKBOOK_LOCKED)
    if "problem" in answer:
        raise Obstacle(FileKind.WORKBOOK_REFUSED, problem=answer["problem"])
    return {name: Sheet(**sheet) for name, sheet in answer["sheets"].items()}, answer["has_marks"]
