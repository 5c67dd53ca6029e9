"""Where `--record` puts its records: a file for a federation without layers, and a folder for one with."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, count
from pathlib import Path

from node.cli.files import replaceable, write_file
from protocol.evidence.export import MAGIC
from selection import Refusal
from simulations.simulate.staging import Script

_SUFFIX = ".record"
# At four bytes each, a name still fits any file system.
_NAME_CHARACTERS = 50


def check_file(out: Path) -> None:
    """Before the work, so that none is wasted."""
    _require_folder(out.parent)
    replaceable(out, MAGIC)


def check_places(out: Path, script: Script) -> None:
    _require_folder(out.parent)
    for path, world in _places(out, script):
        if script.has_layers(world):
            _earlier_records(path)
        elif path.is_dir():
            raise Refusal(f"{path} is a folder, and without layers the record is one file. Give another name.")
        else:
            check_file(path)


def write_records(out: Path, script: Script, records: Mapping[str, bytes]) -> Iterator[Path]:
    for path, world in _places(out, script):
        if script.has_layers(world):
            for file in _earlier_records(path):
                file.unlink()
            path.mkdir(exist_ok=True)
            for name, file_name in file_names(one for one in world if one in records).items():
                (path / file_name).write_bytes(records[name])
        else:
            write_file(path, records[world[-1]], public=True)
        yield path


def file_names(nodes: Iterable[str]) -> dict[str, str]:
    """They differ even where a file system ignores case and how accents are composed."""
    names, taken = {}, set[str]()
    for node in nodes:
        stem = re.sub(r"\W+", "-", unicodedata.normalize("NFKC", node))[:_NAME_CHARACTERS].strip("-") or "node"
        choices = chain([stem], (f"{stem}-{number}" for number in count(2)))
        stem = next(one for one in choices if one.casefold() not in taken)
        taken.add(stem.casefold())
        names[node] = stem + _SUFFIX
    return names


def _require_folder(folder: Path) -> None:
    if not folder.is_dir():
        raise Refusal(f"There is no folder {folder} for the record. Make it first.")


def _places(out: Path, script: Script) -> Iterator[tuple[Path, list[str]]]:
    """A record covers one connected federation, so each further one in the file gets its own."""
    for number, world in enumerate(script.worlds, 1):
        yield out if number == 1 else out.absolute().with_name(f"{out.absolute().name}.{number}"), world


def _earlier_records(folder: Path) -> list[Path]:
    if not (folder.exists() or folder.is_symlink()):
        return []
    if not folder.is_dir():
        raise Refusal(f"{folder} is a file, and with layers the records go in a folder. Give another name.")
    files = sorted(folder.iterdir())
    for file in (one for one in files if not _is_record(one)):
        raise Refusal(f"{folder} holds {file.name}, so it is not an earlier folder of records. Give another name.")
    return files


def _is_record(file: Path) -> bool:
    if file.suffix != _SUFFIX or file.is_symlink() or not file.is_file():
        return False
    with file.open("rb") as content:
        return content.read(len(MAGIC)) == MAGIC
