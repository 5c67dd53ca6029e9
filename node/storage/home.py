"""A node's folder: where things are in it, and who the node is."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from node.storage.kinds import StorageKind
from node.storage.private_files import write_private
from protocol.words.findings import Obstacle
from selection.errors import Refusal

FOLDER_FORMAT = 1
MARKER, MOVED_MARKER = "node.json", "moved.json"
_MOVED = "The node in {path} was stopped, to move to another device. Bring it back or erase it with `assembly open`."
# SQLite applies a log or journal to whichever database it finds beside it.
SIDE_FILES = ("-wal", "-shm", "-journal")
NODE_FILES = ("secret.key", *(f"{name}.sqlite{end}" for name in ("ledger", "roster") for end in ("", *SIDE_FILES)))


@dataclass(frozen=True)
class NodeHome:
    path: Path
    key: bytes
    is_federation: bool

    @classmethod
    def open(cls, path: Path | None) -> Self:
        path = locate(path)
        if (home := cls._marked(path / MARKER)) is None:
            if cls.left_behind(path):
                raise Refusal(_MOVED.format(path=path))
            raise Refusal(
                f"There is no node in {path}. Make one with `assembly init NAME`, or name its folder with --home."
            )
        home.check_files()
        return home

    @classmethod
    def left_behind(cls, path: Path) -> Self | None:
        """The copy that stays when a node moves to another device. It must not be run."""
        return cls._marked(path / MOVED_MARKER)

    @classmethod
    def _marked(cls, marker: Path) -> Self | None:
        try:
            stored = json.loads(marker.read_text())
            if stored["format"] > FOLDER_FORMAT:
                raise Refusal(f"{marker.parent} was made by a newer version of assembly. Upgrade to open it.")
            return cls(marker.parent, bytes.fromhex(stored["key"]), bool(stored["federation"]))
        except (FileNotFoundError, NotADirectoryError):
            return None
        except (ValueError, KeyError, TypeError):
            raise Refusal(f"{marker} is damaged. Restore the node from a backup.") from None

    def check_files(self) -> None:
        """SQLite would quietly start a missing file afresh."""
        for file in (self.secret_file, *self.databases):
            if not file.exists() or not file.stat().st_size:
                raise Refusal(f"{file} is missing or empty. Put it back, or restore the node from a backup.")

    def mark_complete(self) -> None:
        """Written last, so that a folder is either a whole node or none."""
        stored = {"format": FOLDER_FORMAT, "key": self.key.hex(), "federation": self.is_federation}
        write_private(self.path / MARKER, json.dumps(stored).encode())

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


class NotRunning(Refusal):
    def __init__(self, home: NodeHome) -> None:
        super().__init__(f"The node in {home.path} is not running. Start it with `assembly run` in another terminal.")


def locate(path: Path | None) -> Path:
    if path is None:
        from platformdirs import user_data_path

        path = user_data_path("federated-assemblies")
    return path.expanduser().absolute()


def claim_folder(path: Path | None) -> Path:
    """A private folder for a new node."""
    path = locate(path)
    if (path / MARKER).exists():
        raise Obstacle(StorageKind.FOLDER_HAS_NODE, folder=path)
    if NodeHome.left_behind(path):
        raise Refusal(_MOVED.format(path=path))
    # Without its marker a node is half-made or damaged, and what is left may be the only copy of a key.
    if leftovers := ", ".join(name for name in NODE_FILES if (path / name).exists()):
        raise Obstacle(StorageKind.FOLDER_HAS_LEFTOVERS, folder=path, files=leftovers)
    path.mkdir(parents=True, exist_ok=True, mode=0o700)
    if not any(path.iterdir()):
        path.chmod(0o700)
    return path
