"""Writing a file whole or not at all, readable by its owner alone."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from node.storage.kinds import StorageKind
from protocol.words.findings import Obstacle


@contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    """What is written takes the place of `path`, unless the block raises."""
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        with os.fdopen(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        raise Obstacle(StorageKind.CANNOT_WRITE, path=path, folder=path.parent, reason=error.strerror) from None
    finally:
        draft.unlink(missing_ok=True)


def write_private(path: Path, content: bytes) -> None:
    with replacing(path) as file:
        file.write(content)


def rename(path: Path, name: str) -> None:
    """In a way that a power cut does not undo, where a folder can be synced."""
    try:
        path.replace(path.with_name(name))
    except OSError as error:
        raise Obstacle(StorageKind.CANNOT_WRITE, path=path, folder=path.parent, reason=error.strerror) from None
    with suppress(OSError):
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def nameless_file(folder: Path) -> IO[bytes]:
    """A file that is gone when we are, even if we are killed, unless it has been given a name."""
    with suppress(AttributeError, OSError):  # Only Linux can name such a file later, and not on every disk.
        return os.fdopen(os.open(folder, os.O_TMPFILE | os.O_RDWR, 0o600), "w+b")
    return tempfile.TemporaryFile(dir=folder)


def give_name(file: IO[bytes], path: Path) -> None:
    file.flush()
    os.fsync(file.fileno())
    try:
        # Python follows the link in /proc only if it is given a `src_dir_fd`, which an absolute path leaves unused.
        os.link(f"/proc/self/fd/{file.fileno()}", path, src_dir_fd=file.fileno())
    except (OSError, AttributeError, NotImplementedError):  # A browser has no links.
        file.seek(0)
        with replacing(path) as copy:
            shutil.copyfileobj(file, copy)
