"""Reading and writing the files that a command names."""

from pathlib import Path
from typing import IO

from node.cli.output import warn
from node.storage.private_files import write_private
from selection.errors import Refusal

_TELLING_BYTES = 27


def open_file(path: Path) -> IO[bytes]:
    try:
        return path.open("rb")
    except OSError as error:
        raise Refusal(f"Could not read {path}: {error.strerror}. Check the file's name.") from None


def read_file(path: Path, largest: int) -> bytes:
    with open_file(path) as file:
        if (size := path.stat().st_size) > largest:
            raise Refusal(f"{path} is over the limit of {largest:,} bytes. Check that it is the right file.")
        return file.read(size or 1 << 28)  # A pipe has no size.


def replaceable(path: Path, beginning: bytes) -> Path:
    """Only a file that begins like the new one: never a key, a database or a steward's own list."""
    if path.exists():
        if not path.is_file():
            raise Refusal(f"{path} is not an ordinary file. Choose another name.")
        with path.open("rb") as old:
            if not beginning.startswith(old.read(_TELLING_BYTES)):
                raise Refusal(f"{path} already holds something else. Choose another name, or delete it first.")
    return path.resolve()


def write_file(path: Path, content: bytes, *, public: bool = False) -> None:
    write_private(replaceable(path, content), content)
    if public:
        path.chmod(0o644)


def write_contacts(path: Path, content: bytes) -> None:
    write_file(path, content)
    warn(f"Wrote {path}. It has members' names and contacts, so share it with care.")
