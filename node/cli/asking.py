"""Putting a call to the node: through its socket if it runs, or else, for what needs no network, to its folder."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any

from node.storage.home import NodeHome, NotRunning
from node.system.control import Report, call
from node.system.folder_lock import locked

if TYPE_CHECKING:
    from node.service import Service


def ask_running(folder: Path | None, name: str, report: Report | None = None, /, **arguments: Any) -> Any:
    return call(NodeHome.open(folder), name, report, **arguments)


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
