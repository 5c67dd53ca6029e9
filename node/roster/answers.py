"""What is known of each seat that a member was asked to take. A decline is not here: it is a signed vacancy."""

import sqlite3
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from node.roster.bookkeeping import count_up, counter
from node.storage.database import explained, transaction
from protocol.sync.boxes import is_in_circle

Event = Literal["told_at", "reminded_at", "accepted_at"]


@dataclass(frozen=True)
class Answer:
    told_at: float | None = None
    reminded_at: float | None = None
    accepted_at: float | None = None
    # Why they could not be told.
    trouble: str | None = None
    # What a reserve said, as 1 or 0.
    would_serve: int | None = None


class Answers:
    """Seats go by `seat_id`. These changes leave the roster's version alone, so it is not signed again."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database

    @explained()
    def version(self) -> int:
        return counter(self._database, "answers")

    @explained()
    def of(self, member: str, draw: bytes) -> dict[bytes, Answer]:
        columns = "seat, told_at, reminded_at, accepted_at, trouble, would_serve"
        query = f"SELECT {columns} FROM answers WHERE id = ? AND draw IN (?, x'')"
        return {seat: Answer(*rest) for seat, *rest in self._database.execute(query, (bytes.fromhex(member), draw))}

    @explained()
    def members_for(self, draw: bytes, seat: bytes) -> list[str]:
        query = "SELECT lower(hex(id)) FROM answers WHERE draw = ? AND seat = ? ORDER BY told_at"
        return [member for (member,) in self._database.execute(query, (draw, seat))]

    @explained()
    def accepted_in_release_1(self, draw: bytes) -> set[str]:
        """That release did not keep which seats a member had been shown."""
        query = "SELECT lower(hex(id)) FROM accepted_seats WHERE draw = ?"
        return {member for (member,) in self._database.execute(query, (draw.hex(),))}

    def note(self, member: str, draw: bytes, seats: Iterable[bytes], event: Event, now: float) -> None:
        """The first time counts."""
        self._set(member, draw, seats, f"{event} = coalesce({event}, ?), trouble = NULL", now)

    def note_trouble(self, member: str, draw: bytes, seats: Iterable[bytes], trouble: str | None) -> None:
        self._set(member, draw, seats, "trouble = ?", trouble)

    def note_would_serve(self, member: str, draw: bytes, seat: bytes, would_serve: bool) -> None:
        self._set(member, draw, [seat], "would_serve = ?", would_serve)

    def start_afresh(self, member: str, draw: bytes, seats: Iterable[bytes]) -> None:
        self._set(member, draw, seats, "told_at = ?, reminded_at = NULL, trouble = NULL", None)

    def forget_troubles(self) -> None:
        with transaction(self._database):
            self._database.execute("UPDATE answers SET trouble = NULL")
            count_up(self._database, "answers")

    def _set(self, member: str, draw: bytes, seats: Iterable[bytes], change: str, value: object) -> None:
        # A head's seat can outlast our draw.
        rows = [(b"" if is_in_circle(seat) else draw, seat, bytes.fromhex(member)) for seat in seats]
        with transaction(self._database):
            # Nothing is kept of a member who has been erased meanwhile.
            insert = "INSERT OR IGNORE INTO answers (id, draw, seat) SELECT id, ?, ? FROM members WHERE id = ?"
            self._database.executemany(insert, rows)
            update = f"UPDATE answers SET {change} WHERE draw = ? AND seat = ? AND id = ?"
            self._database.executemany(update, [(value, *row) for row in rows])
            count_up(self._database, "answers")
