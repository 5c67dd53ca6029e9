"""Entries of a roster that turn out to be one person. Only the steward may remove one, since it may hold a seat."""

import sqlite3
from collections.abc import Iterable
from typing import NamedTuple

from node.roster.kinds import RosterKind
from node.roster.records import Entries, Entry, Member, Stored, entries_where, members_where
from node.roster.sameness.one_person import find_repeats, find_sharers
from node.roster.statuses import ACTIVE, PENDING
from protocol.words.findings import Finding, found

_NAMED_IN_A_NOTE = 3
# `detail_key` for each kind of detail, in SQL.
KEYS = {"email": "mailbox(email)", "phone": "phone_key", "number": "number_key(number)"}


class Twins(NamedTuple):
    one: Member
    other: Member


def note_twins(database: sqlite3.Connection, members: Iterable[Stored], country: str) -> None:
    """Remember those among these members who are one person. A sign-up has its own page for that."""
    admitted = sorted((entry.status != ACTIVE, id, entry) for id, entry in members if entry.status != PENDING)
    if len(admitted) > 1:
        entries = Entries._make(zip(*(entry for _, _, entry in admitted), strict=True))
        firsts = find_repeats(entries, find_sharers(entries, country), country)
        pairs = ((admitted[first][1], admitted[row][1]) for row, first in firsts.items())
        database.executemany("INSERT OR IGNORE INTO twins VALUES (?, ?)", map(sorted, pairs))


def sharing_members(database: sqlite3.Connection) -> list[Stored]:
    """Everyone who has a detail in common with someone else."""
    repeats = " OR ".join(
        f"({column} != '' AND {key} IN (SELECT {key} FROM members WHERE {column} != '' GROUP BY 1 HAVING count(*) > 1))"
        for column, key in KEYS.items()
    )
    return list(entries_where(database, repeats))


def noted_with(database: sqlite3.Connection, id: bytes) -> list[Stored]:
    partners = "SELECT other FROM twins WHERE one = ?1 UNION SELECT one FROM twins WHERE other = ?1"
    return list(entries_where(database, f"id IN ({partners})", id))


def review_twins(database: sqlite3.Connection, id: bytes, entry: Entry | None, country: str) -> None:
    """After a member was changed, or erased. Their twins may still be each other's."""
    if others := noted_with(database, id):
        database.execute("DELETE FROM twins WHERE ? IN (one, other)", (id,))
        note_twins(database, [*others, (id, entry)] if entry else others, country)


def read_twins(database: sqlite3.Connection, limit: int) -> tuple[list[Twins], int]:
    """The first pairs of which someone is in the draw, and how many there are."""

    def member(id: bytes) -> Member:
        return members_where(database, "id = ?", id)[0]

    pairs = "twins JOIN members a ON a.id = one JOIN members b ON b.id = other WHERE ? IN (a.status, b.status)"
    rows = database.execute(f"SELECT one, other, count(*) OVER () FROM {pairs} LIMIT ?", (ACTIVE, limit)).fetchall()
    return [Twins(member(one), member(other)) for one, other, _ in rows], rows[0][2] if rows else 0


def describe_twins(pairs: list[Twins], total: int) -> Finding:
    def entry(member: Member) -> str:
        details = member.email, member.phone, member.status, f"id {member.id[:8]}"
        return f"{member.label} ({', '.join(detail for detail in details if detail not in ('', member.label))})"

    named = "; ".join(" and ".join(map(entry, pair)) for pair in pairs[:_NAMED_IN_A_NOTE])
    more = f"; and {total - _NAMED_IN_A_NOTE:,} more" if total > _NAMED_IN_A_NOTE else ""
    return found(RosterKind.LISTED_TWICE, pairs=named + more)
