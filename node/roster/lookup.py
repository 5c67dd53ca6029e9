"""Finding members by what a steward types, or by another entry's details, in any spelling."""

import re
import sqlite3

from node.roster.bookkeeping import country_of
from node.roster.details import identity
from node.roster.details.emails import mailbox
from node.roster.details.phones import national_number, phone_key
from node.roster.records import Entry, Member, entries_where, members_where
from node.roster.sameness.one_person import detail_key, is_one_person
from node.roster.twins import KEYS
from node.storage.database import explained
from protocol.people.member_ids import ID_BYTES

ID_DIGITS = 2 * ID_BYTES
_SHORTEST_ID_PREFIX = 4


def id_bytes(id: str) -> bytes:
    """Text that is not an id gives bytes that match nobody."""
    try:
        return bytes.fromhex(id)
    except ValueError:
        return b""


@explained()
def called(database: sqlite3.Connection, text: str) -> list[Member]:
    """Those with this detail or name, or failing that this mailbox or start of an id."""
    email = identity.split_address(text)[1] or text.lower()
    keys = email, national_number(text, country_of(database)), text, identity.name_key(text)
    condition = "email = ? OR phone_key = ? OR number = ? COLLATE NOCASE OR name_key = ?"
    if found := members_where(database, condition, *(key or None for key in keys)):
        # Of two spellings of one number, the one that was typed is meant.
        typed = phone_key(text)
        return [member for member in found if typed and phone_key(member.phone) == typed] or found
    if "@" in email:
        return members_where(database, "mailbox(email) = ?", mailbox(email))
    if re.fullmatch(f"[0-9a-fA-F]{{{_SHORTEST_ID_PREFIX},{ID_DIGITS}}}", text):
        return members_where(database, "id BETWEEN ? AND ?", *(id_bytes(text.ljust(ID_DIGITS, end)) for end in "0f"))
    return []


@explained()
def search(
    database: sqlite3.Connection, text: str, status: str | None, limit: int, offset: int
) -> tuple[list[Member], int]:
    conditions, country = ["status = coalesce(?, status)"], country_of(database)
    values: list[object] = [status]
    for word in [text] if phone_key(text) else text.split()[:10]:
        conditions.append(
            "(instr(name_key, ?) OR instr(email, ?) OR instr(phone_key, ?) OR instr(phone, ?)"
            " OR instr(lower(number), ?) OR id = ?)"
        )
        values += [identity.name_key(word), word, national_number(word, country) or word, word, word, id_bytes(word)]
    where = " AND ".join(conditions)
    by_name = f"{where} ORDER BY name_key, email, number, id LIMIT ? OFFSET ?"
    page = members_where(database, by_name, *values, limit, offset)
    return page, database.execute(f"SELECT count(*) FROM members WHERE {where}", values).fetchone()[0]


@explained()
def lookalikes(database: sqlite3.Connection, entry: Entry, id: str) -> list[Member]:
    kind = identity.kind_of(entry.identifier)
    key = entry.name_key if kind == "name" else detail_key(kind, country_of(database), entry)
    return members_where(database, f"{KEYS.get(kind, 'name_key')} = ? AND id != ?", key, id_bytes(id))


@explained()
def same_person(database: sqlite3.Connection, entry: Entry) -> list[Member]:
    country = country_of(database)
    keys = {sql: key for kind, sql in KEYS.items() if (key := detail_key(kind, country, entry))}
    shares = " OR ".join(["identifier = ?", *(f"{sql} = ?" for sql in keys)])
    condition = f"name_key IN (coalesce(?, name_key), '') AND ({shares})"
    others = entries_where(database, condition, entry.name_key or None, entry.identifier, *keys.values())
    return [other.member(id) for id, other in others if is_one_person(country, entry, other)]
