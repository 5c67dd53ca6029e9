"""What the roster's file notes about itself: its country, its counters, and whether erased members left traces."""

import sqlite3
from contextlib import suppress
from typing import Any

from node.storage.database import damaged

_SCRUB_PATIENCE_MS = 2000


def country_of(database: sqlite3.Connection) -> str:
    return str(_value(database, "settings", "country"))


def counter(database: sqlite3.Connection, name: str) -> int:
    return int(_value(database, "counters", name))


def _value(database: sqlite3.Connection, table: str, name: str) -> Any:
    if row := database.execute(f"SELECT value FROM {table} WHERE name = ?", (name,)).fetchone():
        return row[0]
    raise damaged("roster", f"it lacks its {name}")


def set_counter(database: sqlite3.Connection, name: str, value: int) -> None:
    database.execute("UPDATE counters SET value = ? WHERE name = ?", (value, name))


def count_up(database: sqlite3.Connection, name: str) -> None:
    database.execute("UPDATE counters SET value = value + 1 WHERE name = ?", (name,))


def needs_scrub(database: sqlite3.Connection) -> bool:
    return counter(database, "last_erasure") > counter(database, "last_scrubbed")


def scrub(database: sqlite3.Connection) -> None:
    """Rewrite the file and empty its write-ahead log, if anyone was erased since that was last done.

    Secure deletion alone is not enough: SQLite leaves old copies of rows in the gaps of pages it has rearranged.
    A long read or a full disk can get in the way, and then the next change tries again.
    """
    if not needs_scrub(database):
        return
    erasure = counter(database, "last_erasure")
    (patience,) = database.execute("PRAGMA busy_timeout").fetchone()
    database.execute(f"PRAGMA busy_timeout = {_SCRUB_PATIENCE_MS}")
    with suppress(sqlite3.OperationalError):
        database.execute("VACUUM")
        is_blocked, *_ = database.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()
        if not is_blocked:
            set_counter(database, "last_scrubbed", erasure)
    database.execute(f"PRAGMA busy_timeout = {patience}")
