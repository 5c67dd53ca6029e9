"""Putting a call to the node: through its socket if it runs, or else, for what needs no network, to its folder."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any

from node.control import NotRunning, call
from node.home import NodeHome, write_private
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
        with from_folder(folder, writes=writes) as service:
            return getattr(service, name)(**arguments)


@contextmanager
def from_folder(folder: Path | None, *, writes: bool = False) -> Iterator["Service"]:
    from node.service import Service
    from node.stored_node import StoredNode

    home = NodeHome.open(folder)
    with home.locked() if writes else nullcontext(), StoredNode(home, read_only=not writes) as node:
        yield Service(node)


def read_file(path: Path, largest: int) -> bytes:
    try:
        if path.stat().st_size <= largest:
            with path.open("rb") as file:
                return file.read(path.stat().st_size or 1 << 28)  # A pipe has no size.
    except OSError as error:
        raise Refusal(f"Could not read {path}: {error.strerror}. Check the file's name.") from None
    raise Refusal(f"{path} is over the limit of {largest:,} bytes. Check that it is the right file.")


def write_file(path: Path, content: bytes, *, public: bool = False) -> None:
    """Replaces only a file that begins like the new one: never a key, a database or a steward's own list."""
    if path.exists():
        if not path.is_file():
            raise Refusal(f"{path} is not an ordinary file. Choose another name.")
        with path.open("rb") as old:
            if not content.startswith(old.read(_TELLING_BYTES)):
                raise Refusal(f"{path} already holds something else. Choose another name, or delete it first.")
    write_private(path.resolve(), content)
    if public:
        path.chmod(0o644)
