"""One process to a node's folder. The system frees the lock if that process is killed."""

import fcntl
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from selection.errors import Refusal


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    with _lock_file(folder) as file:
        # A few tries, in case a command is only looking at the lock.
        if not any(_try_lock(file, fcntl.LOCK_EX) for _ in range(5)):
            raise Refusal(f"The node in {folder} is already running. See it with `assembly status`, or stop it first.")
        yield


def is_locked(folder: Path) -> bool:
    if not (folder / "lock").exists():
        return False
    with _lock_file(folder) as file:
        return not _try_lock(file, fcntl.LOCK_SH)


def _lock_file(folder: Path) -> IO[str]:
    return os.fdopen(os.open(folder / "lock", os.O_CREAT | os.O_RDONLY, 0o600))


def _try_lock(file: IO[str], kind: int) -> bool:
    """Pauses if it fails, so that callers can simply try again."""
    try:
        fcntl.flock(file, kind | fcntl.LOCK_NB)
    except BlockingIOError:
        time.sleep(0.05)
        return False
    return True
