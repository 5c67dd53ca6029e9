"""Finding and reading the records that `verify` is given."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from node.cli.files import open_file, read_file
from protocol.evidence.export import MAGIC
from protocol.ledger.limits import EXPORT_BYTES
from protocol.verify import Verdict, examine_together, verdict_of, verify_record
from selection import Refusal

_MOST_FILES = 50_000


def verify_paths(paths: Sequence[Path]) -> Verdict:
    """A folder is to hold the whole tree. Files may be any part of it that hangs together."""
    is_whole = any(path.is_dir() for path in paths)
    if not is_whole and len(paths) == 1:
        return verify_record(read_file(paths[0], EXPORT_BYTES))
    files = [file for path in paths for file in (_records_in(path) if path.is_dir() else [path])]
    contents = ((file.name, read_file(file, EXPORT_BYTES)) for file in files)
    return verdict_of(examine_together(contents, is_whole=is_whole))


def _records_in(folder: Path) -> Iterator[Path]:
    """By name or by first line, so that a note is passed over and a damaged record is not."""
    files = sorted(one for one in folder.iterdir() if one.is_file() and not one.name.startswith("."))
    if len(files) > _MOST_FILES:
        raise Refusal(f"{folder} has over {_MOST_FILES:,} files. Check the regions' folders one by one.")
    for file in files:
        with open_file(file) as content:
            if file.suffix == ".record" or content.read(len(MAGIC) - 1) == MAGIC.rstrip():
                yield file
