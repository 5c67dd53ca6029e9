"""A member, how one is stored, and how many a machine may hold."""

import sqlite3
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from node.roster.details.decimals import undo_decimal
from node.roster.details.identity import MAX_DETAIL_LENGTH, identify, name_key, split_address, tidy
from node.roster.details.phones import phone_key
from node.roster.kinds import RosterKind
from node.roster.statuses import STATUSES
from node.storage.database import StorageError, damaged
from protocol.ledger.envelope import LATEST_CLOCK
from protocol.people.member_ids import ID_BYTES, SALT_BYTES
from protocol.words.findings import Obstacle

LINK_KEY_BYTES = 16
# What a steward can type or change.
DETAILS = ("name", "email", "phone", "number", "status")

# Never edit a script: add another. Members are kept in id order, which is the order a round reads them in. They have
# no other index, since a scan of 100,000 members takes milliseconds. "IF NOT EXISTS" lets two processes race to
# create the file.
MIGRATIONS = (
    """
    CREATE TABLE IF NOT EXISTS members (
        id BLOB PRIMARY KEY,
        salt BLOB NOT NULL,
        link_key BLOB NOT NULL,
        identifier TEXT NOT NULL,
        name_key TEXT NOT NULL,
        phone_key TEXT NOT NULL,
        name TEXT NOT NULL,
        email TEXT NOT NULL,
        phone TEXT NOT NULL,
        number TEXT NOT NULL,
        status TEXT NOT NULL
    ) WITHOUT ROWID;
    CREATE TABLE IF NOT EXISTS former_ids (id BLOB PRIMARY KEY) WITHOUT ROWID;
    CREATE TABLE IF NOT EXISTS accepted_seats (id BLOB, draw TEXT, PRIMARY KEY (id, draw)) WITHOUT ROWID;
    CREATE TABLE IF NOT EXISTS counters (name TEXT PRIMARY KEY, value INTEGER NOT NULL) WITHOUT ROWID;
    INSERT OR IGNORE INTO counters VALUES ('version', 0), ('last_erasure', 0), ('last_scrubbed', 0)
    """,
    # From here on, phone_key is the national number. While keys are stale, opening the roster makes them again.
    """
    CREATE TABLE IF NOT EXISTS settings (name TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;
    CREATE TABLE IF NOT EXISTS twins (one BLOB, other BLOB, PRIMARY KEY (one, other)) WITHOUT ROWID;
    CREATE INDEX IF NOT EXISTS twins_by_other ON twins (other);
    INSERT OR IGNORE INTO settings VALUES ('country', '');
    INSERT OR IGNORE INTO counters VALUES ('stale_keys', EXISTS (SELECT 1 FROM members))
    """,
    # An answer for each seat. Rows of accepted_seats are from before, and no more are written.
    """
    CREATE TABLE IF NOT EXISTS answers (
        id BLOB, draw BLOB, seat BLOB, told_at REAL, reminded_at REAL, accepted_at REAL, trouble TEXT,
        would_serve INTEGER, PRIMARY KEY (id, draw, seat)
    ) WITHOUT ROWID;
    INSERT OR IGNORE INTO counters VALUES ('answers', 0)
    """,
)


@dataclass(frozen=True, slots=True)
class Member:
    id: str
    name: str
    email: str
    phone: str
    number: str
    status: str

    @property
    def label(self) -> str:
        """The best there is to call them by."""
        return self.name or self.email or self.phone or self.number


class Entry(NamedTuple):
    """A member's details in the form they are stored and compared in."""

    identifier: str
    name_key: str
    name: str
    email: str
    phone: str
    number: str
    status: str

    def member(self, id: bytes) -> Member:
        return Member(id.hex(), self.name, self.email, self.phone, self.number, self.status)


class Entries(NamedTuple):
    """Many entries, as parallel columns."""

    identifiers: Sequence[str]
    name_keys: Sequence[str]
    names: Sequence[str]
    emails: Sequence[str]
    phones: Sequence[str]
    numbers: Sequence[str]
    statuses: Sequence[str]


# With the member's id.
Stored = tuple[bytes, Entry]

ENTRY_COLUMNS = ", ".join(Entry._fields)


def members_where(database: sqlite3.Connection, condition: str, *values: object) -> list[Member]:
    query = f"SELECT lower(hex(id)), {', '.join(DETAILS)} FROM members WHERE {condition}"
    members = [Member(*row) for row in database.execute(query, values)]
    if any(one.status not in STATUSES for one in members):
        raise impossible_value()
    return members


def impossible_value() -> StorageError:
    return damaged("roster", "it holds an impossible value")


def has_rotten_rows(database: sqlite3.Connection) -> bool:
    """Values of the right type that no node writes. Garbled text raises as it is read."""
    deque(database.execute("SELECT * FROM members"), maxlen=0)
    times = " OR ".join(f"{one} NOT BETWEEN 0 AND {LATEST_CLOCK}" for one in ("told_at", "reminded_at", "accepted_at"))
    query = f"""
        SELECT 1 FROM members WHERE status NOT IN {STATUSES}
            OR (length(id), length(salt), length(link_key)) != {ID_BYTES, SALT_BYTES, LINK_KEY_BYTES}
        UNION ALL SELECT 1 FROM answers WHERE {times}
        UNION ALL SELECT 1 FROM counters WHERE value NOT BETWEEN 0 AND {2**53}
    """
    return bool(database.execute(query).fetchone())


def entries_where(database: sqlite3.Connection, condition: str, *values: object) -> Iterator[Stored]:
    for row in database.execute(f"SELECT id, {ENTRY_COLUMNS} FROM members WHERE {condition}", values):
        yield row[0], Entry._make(row[1:])


def typed_entry(name: str, email: str, phone: str, number: str, status: str, old: Entry | None = None) -> Entry:
    """Check details that somebody typed, but for those that stay as in `old`. The identifier is left empty."""
    name, email, phone, number = details = tuple(map(tidy, (name, email, phone, number)))
    if max(map(len, details)) > MAX_DETAIL_LENGTH:
        raise Obstacle(RosterKind.TOO_LONG, most=MAX_DETAIL_LENGTH)
    address = email if old and email == old.email else split_address(email)[1]
    if email and not address:
        raise Obstacle(RosterKind.BAD_ADDRESS, text=email, example="ann@example.org")
    if phone and not phone_key(phone) and not (old and phone == old.phone):
        raise Obstacle(RosterKind.BAD_PHONE, text=phone[:40], example="+44 7700 900123")
    if not (name or identify(address, phone, number) or (old and number and number == old.number)):
        raise Obstacle(RosterKind.NO_DETAILS)
    return Entry("", name_key(name), name, address, undo_decimal(phone), undo_decimal(number), status)


def refuse_too_many(entries: int, most: int | None) -> None:
    """`most` is None on a computer."""
    if most is not None and entries > most:
        raise Obstacle(RosterKind.TOO_MANY, most=most)


def refuse_far_too_many(rows: int, most: int | None) -> None:
    """Before repeats and rows that are no people have been left out."""
    refuse_too_many(rows // 2, most)
