"""A node's records, blobs and settings in SQLite."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

from node.storage.database import explained, open_database, transaction
from protocol.ledger import limits
from protocol.ledger.records import Blob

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
]


class Storage:
    """Also the ledger's shelf. New blobs wait in memory, to be written in one transaction with their records."""

    def __init__(self, path: Path) -> None:
        self._database = open_database(path, MIGRATIONS)
        self._unsaved: dict[Blob, bytes] = {}
        self._rows: dict[Blob, int] = {}

    def close(self) -> None:
        self._database.close()

    def load(self) -> Iterator[bytes]:
        """Every record, in order of arrival."""
        with explained():
            for (signed,) in self._database.execute("SELECT signed FROM records ORDER BY arrival"):
                yield signed

    def load_blobs(self) -> None:
        self._rows = {Blob(hash, size): row for row, hash, size in self.query("SELECT rowid, hash, size FROM blobs")}

    def hold_still(self) -> None:
        """From here on, read the file as it is now, whatever a running node writes to it."""
        self._database.execute("BEGIN")

    def __contains__(self, blob: Blob) -> bool:
        return blob in self._rows or blob in self._unsaved

    def read(self, blob: Blob, start: int = 0, length: int = limits.BLOB_BYTES) -> bytes:
        if blob in self._unsaved:
            return self._unsaved[blob][start : start + length]
        with explained(), self._database.blobopen("blobs", "content", self._rows[blob], readonly=True) as content:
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
        self._unsaved.clear()

    @contextmanager
    def _without_fsync(self) -> Iterator[None]:
        self.query("PRAGMA synchronous = NORMAL")
        try:
            yield
        finally:
            self.query("PRAGMA synchronous = FULL")

    def keep_only(self, blobs: set[Blob]) -> None:
        unused = self._rows.keys() - blobs
        self.change_lightly("DELETE FROM blobs WHERE rowid = ?", [(self._rows[blob],) for blob in unused])
        for blob in unused:
            del self._rows[blob]

    def setting(self, name: str, default: Any = None) -> Any:
        rows = self.query("SELECT json FROM settings WHERE name = ?", name)
        return json.loads(rows[0][0]) if rows else default

    def remember(self, name: str, value: object) -> None:
        if self.setting(name) != value:
            self.change("INSERT OR REPLACE INTO settings VALUES (?, ?)", name, json.dumps(value))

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
