"""Putting a call to the node: through its socket if it runs, or else, for what needs no network, to its folder."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from node.storage.home import NodeHome, NotRunning, write_private
from node.system.control import call
from node.system.folder_lock import locked
from selection.errors import Refusal

if TYPE_CHECKING:
    from node.service import Service

_TELLING_BYTES = 27


def ask_running(folder: Path | None, name: str, /, **arguments: Any) -> Any:
    return call(NodeHome.open(folder), name, **arguments)


def ask(folder: Path | None, name: str, /, *, writes: bool = False, **arguments: Any) -> Any:
    try:
        return ask_running(folder, name, **arguments)
    except NotRunning:
        from node.views.as_json import as_json

        with from_folder(folder, writes=writes) as service:
            return as_json(getattr(service, name)(**arguments))


@contextmanager
def from_folder(folder: Path | None, *, writes: bool = False) -> Iterator["Service"]:
    from node.service import Service
    from node.stored_node import StoredNode

    home = NodeHome.open(folder)
    with locked(home.path) if writes else nullcontext(), StoredNode(home, read_only=not writes) as node:
        yield Service(node)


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
