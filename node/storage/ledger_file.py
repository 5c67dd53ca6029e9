"""A node's records, blobs and settings in SQLite."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

from node.storage.database import StorageError, damaged, explained, open_database, transaction
from node.storage.settings import SHAPES, fits
from protocol.ledger import limits
from protocol.ledger.envelope import Record, record_id
from protocol.ledger.keys import digest_of
from protocol.ledger.records import Blob

_WINDOW_BYTES, _WINDOWS = 8 * limits.BATCH_BYTES, 4
_MOST_ABSENT = 10_000
_SETTING = "SELECT json FROM settings WHERE name = ?"
MIGRATIONS = [
    """
    CREATE TABLE records (arrival INTEGER PRIMARY KEY, signed BLOB NOT NULL);
    CREATE TABLE blobs (hash BLOB NOT NULL UNIQUE, size INTEGER NOT NULL, content BLOB NOT NULL);
    CREATE TABLE settings (name TEXT PRIMARY KEY, json TEXT NOT NULL);
    CREATE TABLE invites (secret_hash BLOB PRIMARY KEY, expires REAL NOT NULL, used_by BLOB);
    CREATE TABLE cards (node BLOB PRIMARY KEY, signed BLOB NOT NULL);
    CREATE TABLE contacts (child BLOB PRIMARY KEY, message BLOB NOT NULL)
    """,
    # What a federation keeps for the communities whose members' links it serves.
    """
    CREATE TABLE IF NOT EXISTS boxes (child BLOB PRIMARY KEY, message BLOB NOT NULL);
    CREATE TABLE IF NOT EXISTS replies (
        child BLOB, label BLOB, number INTEGER, sealed BLOB NOT NULL, PRIMARY KEY (child, label, number)
    ) WITHOUT ROWID
    """,
    "CREATE TABLE IF NOT EXISTS reports (child BLOB PRIMARY KEY, message BLOB NOT NULL)",
    # A short cut for starting, with the last record that it covers, and the blobs of the terms that it leaves out.
    """
    CREATE TABLE IF NOT EXISTS horizon (arrival INTEGER NOT NULL, checksum BLOB NOT NULL, content BLOB NOT NULL);
    CREATE TABLE IF NOT EXISTS pinned (hash BLOB PRIMARY KEY) WITHOUT ROWID
    """,
]


class Storage:
    """Also the ledger's shelf. New blobs wait in memory, to be written in one transaction with their records."""

    def __init__(self, path: Path) -> None:
        self._database = open_database(path, MIGRATIONS)
        self._unsaved: dict[Blob, bytes] = {}
        self._rows: dict[Blob, int] = {}
        self._absent: set[Blob] = set()
        # SQLite walks a blob from its start to reach a part, so serving a large one part by part is quadratic.
        self._window = lru_cache(_WINDOWS)(lambda blob, start: self._read(blob, start, _WINDOW_BYTES))
        try:
            for name in SHAPES:
                if not all(fits(name, stored) for (stored,) in self.query(_SETTING, name)):
                    raise damaged(path.name, f"the setting {name!r} cannot be read")
        except StorageError:
            self.close()
            raise

    def close(self) -> None:
        self._database.close()

    def load(self, after: int = 0) -> Iterator[bytes]:
        """In order of arrival."""
        select = "SELECT CAST(signed AS BLOB) FROM records WHERE arrival > ? ORDER BY arrival"
        with explained():
            for (signed,) in self._database.execute(select, (after,)):
                yield signed

    def horizon(self, version: int) -> tuple[int, bytes] | None:
        """With the arrival of the last record that it covers. None if it is damaged, or of another version."""
        for arrival, checksum, content in self.query("SELECT arrival, checksum, content FROM horizon"):
            if checksum == self._checksum(version, arrival, content):
                return arrival, content
        return None

    def save_horizon(self, version: int, content: bytes, pinned: set[Blob]) -> None:
        """It covers every record that has been saved."""
        [(arrival,)] = self.query("SELECT max(arrival) FROM records")
        row = arrival, self._checksum(version, arrival, content), content
        with self._without_fsync(), transaction(self._database):
            self._database.execute("DELETE FROM horizon")
            self._database.execute("INSERT INTO horizon VALUES (?, ?, ?)", row)
            self._database.executemany("INSERT OR IGNORE INTO pinned VALUES (?)", [(one.hash,) for one in pinned])

    def _checksum(self, version: int, arrival: int, content: bytes) -> bytes:
        last = self.query("SELECT signed FROM records WHERE arrival = ?", arrival)
        return digest_of("horizon", version, last, content)

    def hold_still(self) -> None:
        """From here on, read the file as it is now, whatever a running node writes to it."""
        self._database.execute("BEGIN")

    def __contains__(self, blob: Blob) -> bool:
        return blob in self._unsaved or self._row(blob) is not None

    def _row(self, blob: Blob) -> int | None:
        if blob not in self._rows and blob not in self._absent:
            if found := self.query("SELECT rowid FROM blobs WHERE hash = ? AND size = ?", blob.hash, blob.size):
                self._rows[blob] = found[0][0]
            elif len(self._absent) < _MOST_ABSENT:
                self._absent.add(blob)
        return self._rows.get(blob)

    def read(self, blob: Blob, start: int = 0, length: int = limits.BLOB_BYTES) -> bytes:
        if blob in self._unsaved:
            return self._unsaved[blob][start : start + length]
        within = start % _WINDOW_BYTES
        if blob.size > _WINDOW_BYTES >= within + length:
            return self._window(blob, start - within)[within : within + length]
        return self._read(blob, start, length)

    def _read(self, blob: Blob, start: int, length: int) -> bytes:
        if (row := self._row(blob)) is None:
            raise KeyError(blob)
        with explained(), self._database.blobopen("blobs", "content", row, readonly=True) as content:
            content.seek(start)
            return content.read(length)

    def write(self, blob: Blob, content: bytes) -> None:
        self._unsaved[blob] = content

    def save(self, records: Sequence[bytes], *, replaceable: bool = False) -> None:
        """What peers could give us again need not wait for the disk: only a power cut could lose it."""
        if not records and not self._unsaved:
            return
        insert = "INSERT INTO blobs VALUES (?, ?, ?)"
        with self._without_fsync() if replaceable else nullcontext(), transaction(self._database):
            rows = {
                blob: self._database.execute(insert, (blob.hash, blob.size, content)).lastrowid or 0
                for blob, content in self._unsaved.items()
            }
            self._database.executemany("INSERT INTO records (signed) VALUES (?)", [(signed,) for signed in records])
        self._rows |= rows
        self._absent -= rows.keys()
        self._unsaved.clear()

    @contextmanager
    def _without_fsync(self) -> Iterator[None]:
        self.query("PRAGMA synchronous = NORMAL")
        try:
            yield
        finally:
            self.query("PRAGMA synchronous = FULL")

    def keep_only(self, blobs: set[Blob], *, and_pinned: bool = False) -> None:
        """`and_pinned` is for a node that started from its horizon, and so does not know of the older ones."""
        spared = " WHERE hash NOT IN (SELECT hash FROM pinned)" if and_pinned else ""
        used = {blob.hash for blob in blobs}
        unused = {row for row, hash in self.query(f"SELECT rowid, hash FROM blobs{spared}") if hash not in used}
        self.change_lightly("DELETE FROM blobs WHERE rowid = ?", [(row,) for row in unused])
        self._rows = {blob: row for blob, row in self._rows.items() if row not in unused}
        self._absent.clear()
        self._window.cache_clear()

    def forget(self, records: Sequence[Record[Any]]) -> None:
        gone = {one.id for one in records}
        with explained():
            held = self._database.execute("SELECT arrival, signed FROM records")
            rows = [(arrival,) for arrival, signed in held if record_id(signed) in gone]
        with transaction(self._database):
            self._database.executemany("DELETE FROM records WHERE arrival = ?", rows)
            self._database.execute("DELETE FROM horizon")
            self._database.execute("DELETE FROM pinned")

    def shrink(self) -> None:
        """On a disk that has no room for this, the freed pages are used again all the same."""
        with suppress(StorageError):
            self.query("VACUUM")
            self.scrub()
        self._rows.clear()  # A vacuum may number the rows anew.

    def setting(self, name: str, default: Any = None) -> Any:
        rows = self.query(_SETTING, name)
        return json.loads(rows[0][0]) if rows else default

    def remember(self, name: str, value: object) -> None:
        if self.setting(name) != value:
            if not fits(name, stored := json.dumps(value)):
                raise ValueError(f"the node could not start again with this value of {name!r}")
            self.change("INSERT OR REPLACE INTO settings VALUES (?, ?)", name, stored)

    def query(self, statement: str, *values: object) -> list[Any]:
        with explained():
            return self._database.execute(statement, values).fetchall()

    def change(self, statement: str, *values: object) -> None:
        self.change_many(statement, [values])

    def change_many(self, statement: str, rows: Sequence[Sequence[object]]) -> None:
        if rows:
            with transaction(self._database):
                self._database.executemany(statement, rows)

    def change_lightly(self, statement: str, rows: Sequence[Sequence[object]]) -> None:
        """Without waiting for the disk, for a change that a power cut may undo."""
        if rows:
            with self._without_fsync():
                self.change_many(statement, rows)

    def probe(self) -> None:
        """Raises unless the disk takes a write."""
        self.remember("probes", self.setting("probes", 0) + 1)

    def scrub(self) -> None:
        """Deleted rows are zeroed in the file, but the write-ahead log keeps old pages until it is emptied."""
        self.query("PRAGMA busy_timeout = 100")
        self.query("PRAGMA wal_checkpoint(TRUNCATE)")
        self.query("PRAGMA busy_timeout = 30000")
