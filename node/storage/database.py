"""Opening a SQLite file safely, and changing it whole or not at all."""

import os
import re
import sqlite3
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from functools import cache
from pathlib import Path
from typing import IO

from node.storage.kinds import StorageKind
from protocol.words.findings import Obstacle

_COLUMNS = """
    SELECT printf('"%w"', t.name), printf('"%w"', c.name), quote(lower(c.type))
    FROM sqlite_master t, pragma_table_info(t.name) c WHERE t.type = 'table' AND c.type != ''
"""
# SQLite has no code of their own for these, which here can only come of rot.
_UNEXPECTED = re.compile("no such|unsupported file format|user-defined function raised|table .* (has|already exists)")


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
        if not _columns_after(*migrations).issubset(database.execute(_COLUMNS).fetchall()):
            database.close()
            raise sqlite3.DatabaseError("a table or a column is missing")
    return database


@cache
def _columns_after(*migrations: str) -> set[tuple[str, str, str]]:
    with closing(sqlite3.connect(":memory:")) as database:
        return set(database.executescript(";".join(migrations)).execute(_COLUMNS))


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


def check_file(path: Path) -> None:
    with explained(path.name), closing(sqlite3.connect(path)) as database:
        _check(database)


def _check(database: sqlite3.Connection) -> None:
    """A damaged file is refused, lest its copy replace a good backup. SQLite does not check the type of a value."""
    (verdict,) = database.execute("PRAGMA integrity_check(1)").fetchone()
    if verdict != "ok":
        raise sqlite3.DatabaseError(verdict)
    tables: dict[str, list[str]] = {}
    for table, column, kind in database.execute(_COLUMNS).fetchall():
        tables.setdefault(table, []).append(f"typeof({column}) NOT IN ('null', {kind})")
    for table, conditions in tables.items():
        if database.execute(f"SELECT 1 FROM {table} WHERE {' OR '.join(conditions)}").fetchone():
            raise sqlite3.DatabaseError(f"a value of the wrong type in {table}")


def damaged(file: str, error: object) -> StorageError:
    return StorageError(StorageKind.DAMAGED, file=file or "storage", error=str(error))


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
        # Python raises one of its own, with no code, for text that is not UTF-8. It quotes the text.
        if not (code := getattr(error, "sqlite_errorname", "")):
            raise damaged(file, "garbled text") from None
        if _UNEXPECTED.match(str(error)):
            raise damaged(file, error) from None
        kind = StorageKind.BUSY if code.startswith("SQLITE_BUSY") else StorageKind.FAILED
        raise StorageError(kind, error=str(error)) from None
    except sqlite3.DatabaseError as error:
        if type(error) is not sqlite3.DatabaseError:
            raise
        raise damaged(file, error) from None
    except UnicodeDecodeError as error:  # SQLite's own message quotes the garbled part.
        raise damaged(file, error.reason) from None
