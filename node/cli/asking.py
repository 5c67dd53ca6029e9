"""Putting a call to the node: through its socket if it runs, or else, for what needs no network, to its folder."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any

from node.cli.output import print_output
from node.storage.home import NodeHome, NotRunning
from node.system.control import WORDED, call
from node.system.folder_lock import locked
from node.terminal.blocks import Output

if TYPE_CHECKING:
    from node.service import Service


def ask_running(folder: Path | None, name: str, /, *, is_slow: bool = False, **arguments: Any) -> Output:
    """A slow call is awaited for as long as it takes, and its progress is printed."""
    report = (lambda progress: print_output(Output(*progress))) if is_slow else None
    return Output(*call(NodeHome.open(folder), WORDED + name, report, **arguments))


def ask(folder: Path | None, name: str, /, *, writes: bool = False, **arguments: Any) -> Output:
    try:
        return ask_running(folder, name, **arguments)
    except NotRunning:
        from node.terminal.wording import worded

        with from_folder(folder, writes=writes) as service:
            return worded(getattr(service, name)(**arguments), name, arguments)


@contextmanager
def from_folder(folder: Path | None, *, writes: bool = False) -> Iterator["Service"]:
    from node.service import Service
    from node.stored_node import StoredNode

    home = NodeHome.open(folder)
    with locked(home.path) if writes else nullcontext(), StoredNode(home, read_only=not writes) as node:
        yield Service(node)
