"""A node's folder lives in memory. This copies it to the browser's store, as it stands at one moment or not at all.

SQLite survives a power cut at any moment, so it survives being started from such a copy.
"""

import asyncio
import os
import shutil
from collections.abc import Awaitable, Callable, Iterable
from itertools import zip_longest
from pathlib import Path

# Chromium keeps a value of over 64 KiB in a file of its own, outside its database.
PIECE_BYTES = 32 * 1024

# A file's name, a place in it, and the bytes there. None deletes.
Piece = tuple[str, int, bytes | None]
# Takes all of the pieces and returns "", or takes none and says why.
Write = Callable[[list[Piece]], Awaitable[str]]


class NotSaved(Exception):
    pass


class SavedFolder:
    def __init__(self, path: Path, stored: Iterable[tuple[str, int, bytes]], write: Write) -> None:
        self.path = path
        self.trouble: asyncio.Future[str] = asyncio.get_running_loop().create_future()
        """Once the store has refused, nothing more is saved."""
        self._write = write
        self._turn = asyncio.Lock()
        self._saved: dict[str, list[bytes]] = {}
        self._marks: dict[str, tuple[int, int, int]] = {}
        for name, _, piece in sorted(stored):
            self._saved.setdefault(name, []).append(piece)
        self.roll_back()

    def roll_back(self) -> None:
        """To what was last saved. No file may be open."""
        shutil.rmtree(self.path, ignore_errors=True)
        self.path.mkdir(parents=True)
        for name, pieces in self._saved.items():
            (file := self.path / name).parent.mkdir(parents=True, exist_ok=True)
            file.write_bytes(b"".join(pieces))
        self._marks = {name: _marked(self.path / name) for name in self._saved}

    async def save(self) -> None:
        """Returns once the store holds all that was written before the call. Raises `NotSaved`."""
        await asyncio.shield(self._save())  # A write that has begun must be accounted for.
        if self.trouble.done():
            raise NotSaved

    async def _save(self) -> None:
        async with self._turn:
            if self.trouble.done():
                return
            files = self._read()
            # With no change it still asks, since the store may be gone, or another tab's.
            if trouble := await self._write(_differences(self._saved, files)):
                self.trouble.set_result(trouble)
            else:
                self._saved = files

    def _read(self) -> dict[str, list[bytes]]:
        files, marks = {}, {}
        for path in self.path.rglob("*"):
            if path.is_file() and not path.name.endswith("-shm"):  # SQLite makes that one again from its log.
                name = path.relative_to(self.path).as_posix()
                files[name] = self._saved[name] if self._marks.get(name) == _mark(path) else _pieces(path)
                marks[name] = _marked(path)
        self._marks = marks
        return files


def _mark(path: Path) -> tuple[int, int, int]:
    facts = path.stat()
    return facts.st_ino, facts.st_size, facts.st_mtime_ns


def _marked(path: Path) -> tuple[int, int, int]:
    """Backdated, so that a write shows even within the same tick of a browser's coarse clock."""
    os.utime(path, (1, 1))
    return _mark(path)


def _pieces(path: Path) -> list[bytes]:
    with path.open("rb", buffering=0) as file:
        return list(iter(lambda: file.read(PIECE_BYTES), b"")) or [b""]


def _differences(before: dict[str, list[bytes]], after: dict[str, list[bytes]]) -> list[Piece]:
    return [
        (name, place, new)
        for name in before | after
        for place, (old, new) in enumerate(zip_longest(before.get(name, ()), after.get(name, ())))
        if old != new
    ]
