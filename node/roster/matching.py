"""Working out which rows of a file are people already on the roster.

The same identifier and name is the same person. What is left over is paired only on good evidence, and every such
pairing is reported, since the two possible mistakes are giving one person two chances and giving two people one.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from itertools import chain

from node.roster.identity import confine, kind_of, number_key, phone_key
from node.roster.people import People
from node.roster.records import Entry
from node.roster.statuses import PENDING

NEW_NAME_RULES = ("guess", "rename", "add")
_TITLES = {"mr", "mrs", "ms", "miss", "mx", "dr", "jr", "sr", "herr", "frau", "mme", "mlle", "sra"}
_MOST_COMPARED = 20

Stored = tuple[bytes, Entry]


@dataclass
class Matches:
    unchanged: int = 0  # Rows that are on the roster word for word, and so are not among `pairs`.
    pairs: dict[int, Stored] = field(default_factory=dict)  # By index in People.
    new: list[int] = field(default_factory=list)
    missing: list[Stored] = field(default_factory=list)
    housemates: dict[int, list[Entry]] = field(default_factory=dict)  # Missing members with a new row's identifier.


def entry_at(people: People, index: int, scope: str) -> Entry:
    return Entry(
        confine(people.identifiers[index], scope),
        people.name_keys[index],
        people.names[index],
        people.emails[index],
        people.phones[index],
        people.numbers[index],
        people.statuses[index],
    )


def match(people: People, members: Iterable[Stored], scope: str, new_names: str) -> Matches:
    matches = Matches()
    taken = bytearray(len(people))
    unpaired = _pair_exactly(people, members, scope, matches, taken)

    def pair_by(key: Callable[[Entry], str], is_same: Callable[[Entry, Entry], bool]) -> None:
        """Pair a row and a member who have one key, if neither could as well be someone else."""
        for indices, ids in _groups(key, rows(), unpaired):
            if len(indices) > _MOST_COMPARED or len(ids) > _MOST_COMPARED:
                continue
            likely = [(i, id) for i in indices for id in ids if is_same(unpaired[id], entry_at(people, i, scope))]
            for index, id in likely:
                if sum(index == other_index or id == other_id for other_index, other_id in likely) == 1:
                    matches.pairs[index] = id, unpaired.pop(id)
                    taken[index] = True

    def rows() -> Iterator[tuple[int, Entry]]:
        return ((index, entry_at(people, index, scope)) for index in range(len(people)) if not taken[index])

    def is_renamed(old: Entry, new: Entry) -> bool:
        if not (old.name_key and new.name_key) or new_names == "rename":
            return True
        return new_names == "guess" and not _numbers_differ(old, new) and is_respelling(old.name_key, new.name_key)

    if unpaired and not all(taken):
        pair_by(lambda entry: entry.identifier, is_renamed)
        pair_by(lambda entry: entry.name_key, _has_other_details_of)
        for indices, ids in _groups(lambda entry: entry.identifier, rows(), unpaired):
            matches.housemates |= {index: [unpaired[id] for id in ids[:_MOST_COMPARED]] for index in indices}
    matches.new = [index for index, is_taken in enumerate(taken) if not is_taken]
    matches.missing = list(unpaired.items())
    return matches


def _pair_exactly(
    people: People, members: Iterable[Stored], scope: str, matches: Matches, taken: bytearray
) -> dict[bytes, Entry]:
    """Stream the roster past the file, holding on only to members who differ from it. Returns the unpaired."""
    unpaired: dict[bytes, Entry] = {}
    claimants = _in_order_of_claim(members)
    if (first := next(claimants, None)) is None:
        return unpaired
    index_of: dict[str, int] = {}
    sharers: dict[tuple[str, str], list[int]] = defaultdict(list)  # Rows with no identifier, or an earlier row's.
    for index, identifier in enumerate(people.identifiers):
        key = confine(identifier, scope)
        if not key or index_of.setdefault(key, index) != index:
            sharers[key, people.name_keys[index]].append(index)
    for id, old in chain([first], claimants):
        key = "" if old.identifier.startswith("name:") else old.identifier
        found = index_of.get(key)
        if found is None or taken[found] or people.name_keys[found] != old.name_key:
            waiting = sharers.get((key, old.name_key))
            found = waiting.pop(0) if waiting else None
        if found is None:
            unpaired[id] = old
            continue
        taken[found] = True
        if entry_at(people, found, scope)[1:] == old[1:]:
            matches.unchanged += 1
        else:
            matches.pairs[found] = id, old
    return unpaired


def _in_order_of_claim(members: Iterable[Stored]) -> Iterator[Stored]:
    """A pending sign-up never takes a row from the member it duplicates, and namesakes come in their order."""
    later = []
    for stored in members:
        identifier = stored[1].identifier
        if stored[1].status == PENDING or (identifier.startswith("name:") and _namesake(identifier) > 1):
            later.append(stored)
        else:
            yield stored
    yield from sorted(later, key=lambda stored: _namesake(stored[1].identifier))


def _namesake(identifier: str) -> int:
    return int(identifier.split(":")[2]) if kind_of(identifier) == "name" else 0


def _groups(
    key: Callable[[Entry], str], rows: Iterable[tuple[int, Entry]], members: dict[bytes, Entry]
) -> list[tuple[list[int], list[bytes]]]:
    """The rows and the members for each key that both have."""
    indices: dict[str, list[int]] = {}
    known = {key(entry) for entry in members.values()} - {""}
    for index, entry in rows:
        if key(entry) in known:
            indices.setdefault(key(entry), []).append(index)
    ids = defaultdict(list)
    for id, entry in members.items():
        if key(entry) in indices:
            ids[key(entry)].append(id)
    return [(indices[shared], ids[shared]) for shared in indices]


def _numbers_differ(old: Entry, new: Entry) -> bool:
    return bool(old.number and new.number) and number_key(old.number) != number_key(new.number)


def _has_other_details_of(old: Entry, new: Entry) -> bool:
    """For two entries with one name: whether they share another detail, or one of them is no more than that name."""
    if "name" in (kind_of(old.identifier), kind_of(new.identifier)):
        return True
    if _numbers_differ(old, new):
        return False
    ours, theirs = ((entry.email, phone_key(entry.phone), number_key(entry.number)) for entry in (old, new))
    return any(one and one == other for one, other in zip(ours, theirs, strict=True))


def is_respelling(old: str, new: str) -> bool:
    """Whether two name keys at one address look like one person. Couples differ in first name or title."""
    shorter, longer = sorted((old.split(), new.split()), key=len)
    titles = [_TITLES.intersection(words) for words in (shorter, longer)]
    if all(titles) and titles[0] != titles[1]:
        return False
    shorter, longer = ([word for word in words if word not in _TITLES] for words in (shorter, longer))
    if shorter[:1] == longer[:1]:
        return True
    return all(any(_is_close(word, other) for other in longer) for word in shorter)


def _is_close(one: str, other: str) -> bool:
    return one == other[0] or other == one[0] or SequenceMatcher(None, one, other).ratio() >= 0.75
