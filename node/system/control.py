"""How a command reaches a running node: one line of JSON each way, over a socket that only its owner can open.

This end stays light, so that commands start quickly. The node's end is `control_server`.
"""

import hashlib
import json
import os
import socket
import stat
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from node.storage.home import NodeHome, NotRunning
from node.system.folder_lock import is_locked
from selection.errors import Refusal

_LONGEST_SOCKET_PATH = 100
_START_SECONDS = 60
_STATUS_SECONDS = 20
_ANSWER_SECONDS = 300
# Before a call's name, it asks for an `Output` and not for bare JSON. A node that is too old for that does nothing.
WORDED = "worded "

Report = Callable[[Any], None]


def socket_path(home: NodeHome) -> Path:
    folder = home.path.resolve() / "run"
    if len(os.fsencode(folder / "control")) > _LONGEST_SOCKET_PATH:
        # Not $TMPDIR, which may be as long, or differ between the node and its commands.
        folder = Path(f"/tmp/assembly-{os.getuid()}-{hashlib.sha256(os.fsencode(folder)).hexdigest()[:16]}")
    if folder.exists():
        facts = folder.lstat()
        if not stat.S_ISDIR(facts.st_mode) or facts.st_uid != home.path.stat().st_uid or facts.st_mode & 0o077:
            raise Refusal(f"{folder} is open to other users of this machine. Delete it, and start the node again.")
    return folder / "control"


def _connect(home: NodeHome) -> socket.socket:
    """A node that holds its lock and has no socket yet is starting, and worth waiting for."""
    deadline = time.monotonic() + _START_SECONDS
    while True:
        path, channel = socket_path(home), socket.socket(socket.AF_UNIX)
        try:
            channel.connect(os.fspath(path))
            return channel
        except (FileNotFoundError, ConnectionRefusedError):
            channel.close()
        if not is_locked(home.path):
            raise NotRunning(home)
        if time.monotonic() > deadline:
            raise Refusal("The node is still starting, or is stuck. Look at its terminal, and try again.")


def call(home: NodeHome, name: str, report: Report | None = None, /, **arguments: Any) -> Any:
    """With `report`, wait for as long as it takes, and pass on the node's progress."""
    with _connect(home) as channel:
        channel.settimeout(None if report else _STATUS_SECONDS if name.endswith("status") else _ANSWER_SECONDS)
        try:
            channel.sendall(json.dumps({"call": name, "arguments": arguments}).encode() + b"\n")
            for line in channel.makefile("rb"):
                match json.loads(line):
                    case {"result": result}:
                        return result
                    case {"refusal": refusal}:
                        raise Refusal(refusal)
                    case {"progress": progress} if report:
                        report(progress)
        except TimeoutError:
            raise Refusal(
                "The node is running but does not answer: it is paused, or very busy. Resume it, or try again."
            ) from None
        except (ConnectionError, ValueError):
            pass
    raise Refusal("The node stopped before it answered. Start it again: it goes on from where it was.")
