"""Changing the roster's tables: whole or not at all, and leaving no trace of what was erased."""

import sqlite3
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress

from node.database import transaction
from node.roster.identity import name_identifier, phone_key
from node.roster.records import ENTRY_COLUMNS, Entry, fresh_ids

_SCRUB_PATIENCE_MS = 2000


class Editor:
    """The writes that make up one transaction."""

    def __init__(self, database: sqlite3.Connection, scope: str) -> None:
        self._database = database
        self._scope = scope
        self.has_erased = False

    def entries(self) -> Iterator[tuple[bytes, Entry]]:
        for row in self._database.execute(f"SELECT id, {ENTRY_COLUMNS} FROM members"):
            yield row[0], Entry._make(row[1:])

    def name_identifiers(self, keys: Iterable[str]) -> Iterator[str]:
        """Identifiers that nobody has, for people who have only these names."""
        taken = {
            text for (text,) in self._database.execute("SELECT identifier FROM members WHERE identifier GLOB 'name:*'")
        }
        namesakes: dict[str, int] = {}
        for key in keys:
            count = namesakes.get(key, 0) + 1
            while (identifier := name_identifier(key, self._scope, count)) in taken:
                count += 1
            namesakes[key] = count
            yield identifier

    def insert(self, identifiers: Sequence[str], entry_at: Callable[[int], Entry]) -> list[bytes]:
        """Add a member for each identifier, asking for their details one by one. Returns their ids, in order."""
        ids = [b""] * len(identifiers)

        def rows() -> Iterator[tuple[bytes | str, ...]]:
            for index, id, salt, link_key in fresh_ids(identifiers):
                ids[index], entry = id, entry_at(index)
                yield id, salt, link_key, entry.phone and phone_key(entry.phone), identifiers[index], *entry[1:]

        columns = f"id, salt, link_key, phone_key, {ENTRY_COLUMNS}"
        self._database.executemany(f"INSERT INTO members ({columns}) VALUES (?,?,?,?,?,?,?,?,?,?,?)", rows())
        return ids

    def replace(self, id: bytes, old: Entry, new: Entry) -> bytes:
        """Returns the member's id, which is a new one if their identifier changed."""
        if new.identifier != old.identifier:
            self.erase([id])
            return self.insert([new.identifier], lambda _: new)[0]
        if new != old:
            self._database.execute(
                f"UPDATE members SET (phone_key, {ENTRY_COLUMNS}) = (?,?,?,?,?,?,?,?) WHERE id = ?",
                (phone_key(new.phone), *new, id),
            )
        return id

    def erase(self, ids: Sequence[bytes]) -> None:
        for statement in (
            "DELETE FROM members WHERE id = ?",
            "DELETE FROM accepted_seats WHERE id = ?",
            "INSERT INTO former_ids VALUES (?)",
        ):
            self._database.executemany(statement, zip(ids))
        self.has_erased |= bool(ids)


@contextmanager
def editing(database: sqlite3.Connection, scope: str) -> Iterator[Editor]:
    editor = Editor(database, scope)
    with transaction(database):
        before = database.total_changes
        yield editor
        if database.total_changes > before:
            database.execute("UPDATE counters SET value = value + 1 WHERE name = 'version'")
        if editor.has_erased:
            _set_counter(database, "last_erasure", counter(database, "version"))
    scrub(database)


def counter(database: sqlite3.Connection, name: str) -> int:
    return int(database.execute("SELECT value FROM counters WHERE name = ?", (name,)).fetchone()[0])


def _set_counter(database: sqlite3.Connection, name: str, value: int) -> None:
    database.execute("UPDATE counters SET value = ? WHERE name = ?", (value, name))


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
            _set_counter(database, "last_scrubbed", erasure)
    database.execute(f"PRAGMA busy_timeout = {patience}")
