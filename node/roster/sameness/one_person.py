"""Which entries of one list are one person: those that share a detail, under one name or none.

Two names on one list are always two people, as they are when communities compare their lists.
"""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from itertools import compress, count

from node.roster.details.emails import mailbox, mailboxes
from node.roster.details.identity import IDENTIFYING, kind_of, number_key
from node.roster.details.phones import line_of, national_number
from node.roster.records import Entries, Entry

MOST_COMPARED = 20

Sharers = dict[str, list[list[int]]]  # For each kind of detail, the rows that have each value that repeats.


def detail_key(kind: str, country: str, entry: Entry) -> str:
    if kind == "phone":
        return national_number(entry.phone, country)
    return number_key(entry.number) if kind == "number" else mailbox(entry.email)


def compare(kind: str, country: str, one: Entry, other: Entry) -> bool | None:
    """Whether two entries agree in this detail. None if either lacks it."""
    if kind != "phone":
        ours, theirs = detail_key(kind, country, one), detail_key(kind, country, other)
        return ours == theirs if ours and theirs else None
    (our_code, ours), (their_code, theirs) = line_of(one.phone, country), line_of(other.phone, country)
    if not (ours and theirs):
        return None
    # Where only one says its country, the name has to make up for that.
    is_one_country = our_code == their_code or (not (our_code and their_code) and one.name_key == other.name_key != "")
    return ours == theirs and is_one_country


def keeps_identity(country: str, old: Entry, new: Entry) -> bool:
    """Whether the detail that identifies a member is at most spelled another way, so that their id can stay."""
    kind = kind_of(old.identifier)
    named = old._replace(name_key=kind), new._replace(name_key=kind)  # Both are known to be one member's.
    return getattr(old, kind) == getattr(new, kind) or bool(compare(kind, country, *named))


def is_one_person(country: str, one: Entry, other: Entry, kinds: Collection[str] = IDENTIFYING) -> bool:
    are_named = bool(one.name_key and other.name_key)
    if are_named and one.name_key != other.name_key:
        return False
    if one.identifier == other.identifier != "":
        return True
    agree = {kind: compare(kind, country, one, other) for kind in IDENTIFYING}
    if (kind := kind_of(one.identifier)) == kind_of(other.identifier) and agree.get(kind):
        return True
    if agree["number"] is False or not any(map(agree.get, kinds)):
        return False
    return are_named or False not in agree.values()


def near(country: str, entries: Iterable[Entry]) -> Callable[[Entry], bool]:
    """A quick test that passes whoever has a name or a detail in common with any of these."""

    def keys(entry: Entry) -> tuple[str, ...]:
        details = mailbox(entry.email), national_number(entry.phone, country), entry.number and number_key(entry.number)
        return entry.identifier, entry.name_key, *details

    known = {key for entry in entries for key in keys(entry) if key}
    return lambda entry: bool(known) and not known.isdisjoint(keys(entry))


def find_sharers(entries: Entries, country: str, kinds: Collection[str] = IDENTIFYING) -> Sharers:
    def keys(kind: str) -> Sequence[str]:
        if kind == "email":
            return mailboxes(entries.emails)
        if kind == "phone":
            return [national_number(phone, country) for phone in entries.phones] if any(entries.phones) else ()
        return [number and number_key(number) for number in entries.numbers] if any(entries.numbers) else ()

    return {kind: repeated_rows(keys(kind)) for kind in kinds}


def repeated_rows(keys: Sequence[str]) -> list[list[int]]:
    distinct = set(keys)
    if len(distinct) - ("" in distinct) == len(keys) - (keys.count("") if "" in distinct else 0):
        return []
    del distinct
    rows: dict[str, list[int]] = {key: [] for key, times in Counter(keys).items() if times > 1 and key}
    for row in compress(count(), map(rows.__contains__, keys)):
        rows[keys[row]].append(row)
    return list(rows.values())


def find_repeats(entries: Entries, sharers: Sharers, country: str) -> dict[int, int]:
    """For each row that is the same person as an earlier one, that person's first row."""
    earlier: dict[int, int] = {}
    # What a person's other rows have added, so that a row without a name or number cannot join two people.
    names: dict[int, str] = {}
    numbers: dict[int, str] = {}

    def first_of(row: int) -> int:
        while row in earlier:
            row = earlier[row]
        return row

    def entry(row: int, first: int) -> Entry:
        name, number = names.get(first) or entries.name_keys[first], entries.numbers[row]
        number = number or numbers.get(first) or entries.numbers[first]
        return Entry(entries.identifiers[row], name, "", entries.emails[row], entries.phones[row], number, "")

    def unite(one: int, other: int) -> bool:
        ours, theirs = first_of(one), first_of(other)
        if ours != theirs:
            if not is_one_person(country, a := entry(one, ours), b := entry(other, theirs), sharers):
                return False
            first = earlier[max(ours, theirs)] = min(ours, theirs)
            if not entries.name_keys[first]:
                names[first] = a.name_key or b.name_key
            if not entries.numbers[first] and (a.number or b.number):
                numbers[first] = a.number or b.number
        return True

    for rows in _alike(entries, sharers):
        apart: list[int] = []
        by_identifier: dict[str, int] = {}
        for row in rows:
            same = by_identifier.setdefault(entries.identifiers[row], row)
            if not (same != row and unite(same, row)) and not any(unite(one, row) for one in apart[:MOST_COMPARED]):
                apart.append(row)
    return {row: first_of(row) for row in earlier}


def _alike(entries: Entries, sharers: Sharers) -> Iterator[list[int]]:
    """Rows that share a detail and a name, and then those of which some have no name."""
    partly_named = []
    for groups in sharers.values():
        for rows in groups:
            names = [entries.name_keys[row] for row in rows]
            if not all(names):
                partly_named.append(rows)
            if len(set(names)) < len(names):
                namesakes: dict[str, list[int]] = {}
                for row, name in zip(rows, names, strict=True):
                    namesakes.setdefault(name, []).append(row)
                yield from (some for name, some in namesakes.items() if name and len(some) > 1)
    yield from partly_named
