"""Changing the roster's tables: whole or not at all, and leaving no trace of what was erased."""

import os
import sqlite3
from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from operator import itemgetter

from node.roster import twins
from node.roster.bookkeeping import count_up, counter, country_of, scrub, set_counter
from node.roster.details.identity import name_identifier
from node.roster.details.phones import national_number
from node.roster.records import ENTRY_COLUMNS, LINK_KEY_BYTES, Entries, Entry, Stored, entries_where, refuse_too_many
from node.storage.database import transaction
from protocol.people.member_ids import SALT_BYTES, member_id

# OR FAIL spares SQLite a journal for each statement: the transaction is rolled back whole anyway.
_INSERT = f"INSERT OR FAIL INTO members (id, salt, link_key, phone_key, {ENTRY_COLUMNS})"
# Few enough to stay in the processor's cache from picking to binding, and within old SQLite's 999 parameters.
_ROWS_PER_INSERT = 90


class Editor:
    """The writes that make up one transaction."""

    def __init__(self, database: sqlite3.Connection, scope: str) -> None:
        self._database = database
        self._scope = scope
        self.has_erased = False
        self.country = country_of(database)

    def set_country(self, country: str) -> None:
        """Read every phone number again as one of this country. Identifiers, and so ids, stay as they are."""
        database, self.country = self._database, country
        database.execute("UPDATE settings SET value = ? WHERE name = 'country'", (country,))
        key = "national_number(phone, ?1)"
        database.execute(f"UPDATE members SET phone_key = {key} WHERE phone != '' AND phone_key != {key}", (country,))
        database.execute("DELETE FROM twins")
        self.note_twins(twins.sharing_members(database))
        set_counter(database, "stale_keys", 0)

    def note_twins(self, members: Iterable[Stored]) -> None:
        twins.note_twins(self._database, members, self.country)

    def size(self) -> int:
        return int(self._database.execute("SELECT count(*) FROM members").fetchone()[0])

    def entries(self) -> Iterator[Stored]:
        return entries_where(self._database, "true")

    def name_identifiers(self, keys: Iterable[str]) -> Iterator[str]:
        """Identifiers that nobody has, for people who have only these names."""
        query = "SELECT identifier FROM members WHERE identifier GLOB 'name:*'"
        taken = {text for (text,) in self._database.execute(query)}
        namesakes: dict[str, int] = {}
        for key in keys:
            count = namesakes.get(key, 0) + 1
            while (identifier := name_identifier(key, self._scope, count)) in taken:
                count += 1
            namesakes[key] = count
            yield identifier

    def insert(self, entry: Entry) -> bytes:
        """Add a member and return their id."""
        return self.insert_many(Entries(*([value] for value in entry)))[0]

    def insert_many(self, entries: Entries, progress: Callable[[float], None] | None = None) -> list[bytes]:
        """Add members and return their ids, in the same order."""
        # The sqlite3 module binds a bytearray by a faster path than bytes.
        salts = bytearray(os.urandom(SALT_BYTES * len(entries.identifiers)))
        ids = list(map(member_id, _pieces(salts, SALT_BYTES), entries.identifiers))
        for done, pile in _in_order(ids):
            for start in range(0, len(pile), _ROWS_PER_INSERT):
                indices = pile[start : start + _ROWS_PER_INSERT]
                batch = Entries._make(_pick(entries, indices))
                self._insert_columns(
                    [bytearray(ids[index]) for index in indices],
                    [salts[SALT_BYTES * index : SALT_BYTES * (index + 1)] for index in indices],
                    list(_pieces(bytearray(os.urandom(LINK_KEY_BYTES * len(indices))), LINK_KEY_BYTES)),
                    [national_number(phone, self.country) for phone in batch.phones],
                    *batch,
                )
            if progress:
                progress(done)
        return ids

    def replace(self, id: bytes, old: Entry, new: Entry) -> bytes:
        """Returns the member's id, which is a new one if their identifier changed."""
        if new.identifier != old.identifier:
            others = twins.noted_with(self._database, id)
            self.erase([id])
            self.note_twins([*others, (id := self.insert(new), new)])
            return id
        if new != old:
            self._database.execute(
                f"UPDATE members SET (phone_key, {ENTRY_COLUMNS}) = (?,?,?,?,?,?,?,?) WHERE id = ?",
                (national_number(new.phone, self.country), *new, id),
            )
            twins.review_twins(self._database, id, new, self.country)
        if self._is_reached_elsewhere(old, new):
            # What went to the old address may never have reached them, and they must not lapse for that.
            untell = "UPDATE answers SET told_at = NULL, reminded_at = NULL WHERE id = ? AND would_serve IS NULL"
            self._database.execute(untell, (id,))
        return id

    def erase(self, ids: Sequence[bytes]) -> None:
        for statement in (
            "DELETE FROM members WHERE id = ?",
            "DELETE FROM accepted_seats WHERE id = ?",
            "DELETE FROM answers WHERE id = ?",
            "INSERT INTO former_ids VALUES (?)",
        ):
            self._database.executemany(statement, zip(ids))
        if self._database.execute("SELECT 1 FROM twins").fetchone():
            for id in ids:
                twins.review_twins(self._database, id, None, self.country)
        self.has_erased |= bool(ids)

    def _is_reached_elsewhere(self, old: Entry, new: Entry) -> bool:
        """A phone counts only for those without email, who would otherwise be mailed twice."""
        if old.email:
            return bool(new.email) and old.email.casefold() != new.email.casefold()
        if not old.phone or not new.phone or old.phone == new.phone:
            return False
        return national_number(old.phone, self.country) != national_number(new.phone, self.country)

    def _insert_columns(self, *columns: Sequence[object]) -> None:
        width, rows = len(columns), len(columns[0])
        values: list[object] = [None] * (width * rows)
        for at, column in enumerate(columns):
            values[at::width] = column
        self._database.execute(f"{_INSERT} VALUES {','.join(['(?,?,?,?,?,?,?,?,?,?,?)'] * rows)}", values)


def _pieces(content: bytearray, size: int) -> Iterator[bytearray]:
    return (content[at : at + size] for at in range(0, len(content), size))


def _pick(columns: Iterable[Sequence[str]], indices: list[int]) -> list[Sequence[str]]:
    if len(indices) == 1:  # Here itemgetter gives the item, not a tuple.
        return [[column[indices[0]]] for column in columns]
    return list(map(itemgetter(*indices), columns))


def _in_order(ids: list[bytes]) -> Iterator[tuple[float, list[int]]]:
    """Batches of indices in id order, in which SQLite inserts far faster, each after the fraction it brings us to."""
    piles = [array("L") for _ in range(256)]
    for index, id in enumerate(ids):
        piles[id[0]].append(index)
    done = 0
    for pile in filter(None, piles):
        done += len(pile)
        yield done / len(ids), sorted(pile, key=ids.__getitem__)


@contextmanager
def editing(database: sqlite3.Connection, scope: str, most: int | None) -> Iterator[Editor]:
    with transaction(database):
        editor, before = Editor(database, scope), database.total_changes
        size = 0 if most is None else editor.size()
        yield editor
        if most is not None and editor.size() > size:
            refuse_too_many(editor.size(), most)
        if database.total_changes > before:
            count_up(database, "version")
        if editor.has_erased:
            set_counter(database, "last_erasure", counter(database, "version"))
    scrub(database)
