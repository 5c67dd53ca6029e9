"""Opening a SQLite file safely, and changing it whole or not at all."""

import os
import sqlite3
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import IO

from node.storage.kinds import StorageKind
from protocol.words.findings import Obstacle


class StorageError(Obstacle):
    """The disk did not take or give what was asked. Nothing was changed."""


def open_database(path: Path, migrations: Sequence[str]) -> sqlite3.Connection:
    """Open a file and bring it up to date. `migrations[n]` takes format n to format n + 1."""
    if not path.exists():
        os.close(os.open(path, os.O_CREAT | os.O_WRONLY, 0o600))
    with explained(path.name):
        database = sqlite3.connect(path, isolation_level=None, timeout=30)
        (version,) = database.execute("PRAGMA user_version").fetchone()
        if version > len(migrations):
            database.close()
            raise Obstacle(StorageKind.TOO_NEW, path=path)
        database.execute("PRAGMA journal_mode = WAL")
        # A signed record that was sent and then lost in a power cut would fork the log.
        database.execute("PRAGMA synchronous = FULL")
        database.execute("PRAGMA fullfsync = ON")
        database.execute("PRAGMA secure_delete = ON")
        for number, script in enumerate(migrations[version:], version + 1):
            database.executescript(f"BEGIN IMMEDIATE; {script}; PRAGMA user_version = {number}; COMMIT")
    return database


@contextmanager
def nameless_copy(path: Path) -> Iterator[IO[bytes]]:
    """The file as it stands at one moment. The copy has no name, so that not even a crash leaves it behind."""
    descriptor, name = tempfile.mkstemp(dir=path.parent)
    with os.fdopen(descriptor, "rb") as file:
        with explained(path.name), closing(sqlite3.connect(path, isolation_level=None, timeout=30)) as database:
            try:
                copy = sqlite3.connect(name)
            finally:
                Path(name).unlink()
            with closing(copy):
                copy.executescript("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF")
                database.execute("BEGIN")
                _check(database)
                database.backup(copy)
        yield file


def _check(database: sqlite3.Connection) -> None:
    """A damaged file is refused, lest its copy replace a good backup."""
    (verdict,) = database.execute("PRAGMA quick_check(1)").fetchone()
    if verdict != "ok":
        raise sqlite3.DatabaseError(verdict)


@contextmanager
def transaction(database: sqlite3.Connection) -> Iterator[None]:
    with explained():
        database.execute("BEGIN IMMEDIATE")
        try:
            yield
            database.execute("COMMIT")
        finally:
            if database.in_transaction:
                database.execute("ROLLBACK")


@contextmanager
def explained(file: str = "") -> Iterator[None]:
    try:
        yield
    except sqlite3.OperationalError as error:
        kind = StorageKind.BUSY if error.sqlite_errorname.startswith("SQLITE_BUSY") else StorageKind.FAILED
        raise StorageError(kind, error=str(error)) from None
    except sqlite3.DatabaseError as error:
        if type(error) is not sqlite3.DatabaseError:
            raise
        raise StorageError(StorageKind.DAMAGED, file=file or "storage", error=str(error)) from None
