"""A row may give several addresses or numbers. One is listed, and the spares only show who the person is."""

from collections.abc import Iterable, Iterator
from itertools import compress, count

from node.roster.details.emails import mailbox
from node.roster.details.identity import identify, kind_of
from node.roster.details.phones import national_number
from node.roster.people import People
from node.roster.records import Entry
from node.roster.sameness.one_person import repeated_rows


def align_repeats(people: People, country: str) -> None:
    """Where one row lists what another has as a spare, under one name or none, give both the same detail."""
    if not any(people.spares):
        return
    nameless = [index for index, name in enumerate(people.name_keys) if not name]
    for rows in repeated_rows(people.name_keys):
        spares = {_roughly(spare) for index in rows for spare in people.spares[index].splitlines()}
        listed = (_roughly(detail) for index in rows for detail in (people.emails[index], people.phones[index]))
        if spares and not spares.isdisjoint(listed):
            _align(people, rows, rows, country)
    if nameless:
        _align(people, nameless, compress(count(), people.spares), country)


def _align(people: People, listers: list[int], others: Iterable[int], country: str) -> None:
    listed = {
        _key(detail, country): index
        for index in reversed(listers)
        for detail in (people.emails[index], people.phones[index])
    }
    for index in others:
        for spare, key in _spares(people, index, country):
            if (other := listed.get(key, index)) != index:
                kept, repeat = sorted((index, other), key=lambda at: (not people.name_keys[at], at))
                _list(people, repeat, (people.emails if "@" in spare else people.phones)[kept])


def prefer_known(people: People, rows: Iterable[int], members: Iterable[Entry], country: str) -> list[int]:
    """List the spare that identifies a member already, so that they are not added again. Returns the rows changed."""
    if not any(people.spares):
        return []
    known = {
        (old.name_key, _key(getattr(old, kind), country))
        for old in members
        if (kind := kind_of(old.identifier)) in ("email", "phone")
    }
    changed = []
    for index in rows if known else ():
        name, own = people.name_keys[index], (people.emails[index], people.phones[index])
        if people.spares[index] and not any((name, _key(detail, country)) in known for detail in own):
            for spare, key in _spares(people, index, country):
                if (name, key) in known or ("", key) in known:
                    _list(people, index, spare)
                    changed.append(index)
                    break
    return changed


def _key(detail: str, country: str) -> str:
    return mailbox(detail) if "@" in detail else national_number(detail, country)


def _roughly(detail: str) -> str:
    """Alike for two spellings of a detail, and much faster than `_key`."""
    return mailbox(detail) if "@" in detail else detail.replace(" ", "").replace("-", "")[-4:]


def _spares(people: People, index: int, country: str) -> Iterator[tuple[str, str]]:
    return ((spare, key) for spare in people.spares[index].splitlines() if (key := _key(spare, country)))


def _list(people: People, index: int, detail: str) -> None:
    values = people.emails if "@" in detail else people.phones
    people.spares[index] += f"{values[index]}\n"
    values[index] = detail
    details = people.emails[index], people.phones[index], people.numbers[index]
    people.identifiers[index] = identify(*details, by=people.identify_by, number_scope=people.number_scope)
