"""A node's folder: where things are in it, and who the node is."""

import fcntl
import json
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Self

from node.storage.private_files import replacing
from selection.errors import Refusal

FOLDER_FORMAT = 1
# SQLite applies a log or journal to whichever database it finds beside it.
NODE_FILES = (
    "secret.key",
    *(f"{name}.sqlite{end}" for name in ("ledger", "roster") for end in ("", "-wal", "-shm", "-journal")),
)


@dataclass(frozen=True)
class NodeHome:
    path: Path
    key: bytes
    is_federation: bool

    @classmethod
    def open(cls, path: Path | None) -> Self:
        path = locate(path)
        try:
            stored = json.loads((path / "node.json").read_text())
            if stored["format"] > FOLDER_FORMAT:
                raise Refusal(f"{path} was made by a newer version of assembly. Upgrade to open it.")
            home = cls(path, bytes.fromhex(stored["key"]), bool(stored["federation"]))
        except (FileNotFoundError, NotADirectoryError):
            raise Refusal(
                f"There is no node in {path}. Make one with `assembly init NAME`, or name its folder with --home."
            ) from None
        except (ValueError, KeyError, TypeError):
            raise Refusal(f"{path / 'node.json'} is damaged. Restore the node from a backup.") from None
        # SQLite would quietly start a missing file afresh.
        for file in (home.secret_file, *home.databases):
            if not file.exists() or not file.stat().st_size:
                raise Refusal(f"{file} is missing or empty. Put it back, or restore the node from a backup.")
        return home

    def mark_complete(self) -> None:
        """Written last, so that a folder is either a whole node or none."""
        stored = {"format": FOLDER_FORMAT, "key": self.key.hex(), "federation": self.is_federation}
        write_private(self.path / "node.json", json.dumps(stored).encode())

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Two processes that signed for one node would fork its log. The system frees the lock if we are killed."""
        with self._lock_file() as file:
            # A few tries, in case a command is only looking at the lock.
            if not any(_try_lock(file, fcntl.LOCK_EX) for _ in range(5)):
                raise Refusal(
                    f"The node in {self.path} is already running. See it with `assembly status`, or stop it first."
                )
            yield

    def is_locked(self) -> bool:
        if not (self.path / "lock").exists():
            return False
        with self._lock_file() as file:
            return not _try_lock(file, fcntl.LOCK_SH)

    def _lock_file(self) -> IO[str]:
        return os.fdopen(os.open(self.path / "lock", os.O_CREAT | os.O_RDONLY, 0o600))

    @property
    def secret_file(self) -> Path:
        return self.path / "secret.key"

    @property
    def ledger_file(self) -> Path:
        return self.path / "ledger.sqlite"

    @property
    def roster_file(self) -> Path:
        return self.path / "roster.sqlite"

    @property
    def databases(self) -> list[Path]:
        return [self.ledger_file] if self.is_federation else [self.ledger_file, self.roster_file]


def _try_lock(file: IO[str], kind: int) -> bool:
    """Pauses if it fails, so that callers can simply try again."""
    try:
        fcntl.flock(file, kind | fcntl.LOCK_NB)
    except BlockingIOError:
        time.sleep(0.05)
        return False
    return True


def locate(path: Path | None) -> Path:
    if path is None:
        from platformdirs import user_data_path

        path = user_data_path("federated-assemblies")
    return path.expanduser().absolute()


def claim_folder(path: Path | None) -> Path:
    """A private folder for a new node."""
    path = locate(path)
    if (path / "node.json").exists():
        raise Refusal(f"There is already a node in {path}. For another, name a new folder with --home.")
    # Without its marker a node is half-made or damaged, and what is left may be the only copy of a key.
    if leftovers := ", ".join(name for name in NODE_FILES if (path / name).exists()):
        raise Refusal(
            f"{path} has part of a node in it ({leftovers}). Move all of that away, or name a new folder with --home."
        )
    path.mkdir(parents=True, exist_ok=True, mode=0o700)
    if not any(path.iterdir()):
        path.chmod(0o700)
    return path


def write_private(path: Path, content: bytes) -> None:
    """Replace a file whole or not at all, readable by its owner alone."""
    with replacing(path) as file:
        file.write(content)
