"""Working out which rows of a file are people already on the roster.

The same detail and name is the same person. What is left over is paired only on good evidence, and every such
pairing is reported, since the two possible mistakes are giving one person two chances and giving two people one.
"""

from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import chain
from operator import attrgetter

from node.roster.details.identity import IDENTIFYING, confine, kind_of, number_key
from node.roster.details.phones import line_of
from node.roster.people import People
from node.roster.records import Entry, Stored
from node.roster.sameness.one_person import MOST_COMPARED, detail_key, is_one_person, near
from node.roster.sameness.resemblance import has_other_details_of, is_renamed
from node.roster.statuses import PENDING


@dataclass
class Matches:
    unchanged: int = 0  # Rows that are on the roster word for word, and so are not among `pairs`.
    pairs: dict[int, Stored] = field(default_factory=dict)  # By index in People.
    repeats: dict[int, bytes] = field(default_factory=dict)  # Further rows for members who are among `pairs`.
    new: Sequence[int] = ()
    missing: list[Stored] = field(default_factory=list)
    lookalikes: dict[int, list[Entry]] = field(default_factory=dict)  # Missing members whom a new row resembles.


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


def match(people: People, members: Iterable[Stored], scope: str, new_names: str, country: str) -> Matches:
    matches = Matches()
    taken = bytearray(len(people))
    missing = _pair_exactly(people, members, scope, matches, taken)
    rows_left, unpaired = _in_question(people, taken, missing, matches, scope, country)
    kinds = [people.identify_by] if people.identify_by else IDENTIFYING
    by_identity = partial(_identity_key, country)

    def groups(key: Callable[[Entry], str], among: dict[bytes, Entry]) -> list[tuple[list[int], list[bytes]]]:
        rows = ((index, entry_at(people, index, scope)) for index in rows_left if not taken[index])
        return _groups(key, rows, among) if among and not all(map(taken.__getitem__, rows_left)) else []

    def pair(index: int, id: bytes) -> None:
        matches.pairs[index] = id, unpaired.pop(id)
        del missing[id]
        taken[index] = True

    def pair_if_sure(indices: list[int], ids: list[bytes], is_same: Callable[[Entry, Entry], bool]) -> None:
        """Pair a row and a member only if neither could as well be someone else."""
        if max(len(indices), len(ids)) <= MOST_COMPARED:
            likely = [(i, id) for i in indices for id in ids if is_same(unpaired[id], entry_at(people, i, scope))]
            for index, id in likely:
                if sum(index == other_index or id == other_id for other_index, other_id in likely) == 1:
                    pair(index, id)

    def same_people(among: dict[bytes, Entry], key: Callable[[str, str, Entry], str]) -> Iterator[tuple[int, bytes]]:
        for kind in kinds:
            for indices, ids in groups(partial(key, kind, country), among):
                for index in indices:
                    row = entry_at(people, index, scope)
                    left = (id for id in ids[:MOST_COMPARED] if id in among)
                    if same := [id for id in left if is_one_person(country, among[id], row, kinds)]:
                        yield index, min(same, key=lambda id: among[id].status == PENDING)

    for index, id in same_people(unpaired, _named_detail_key):
        pair(index, id)
    for indices, ids in groups(by_identity, unpaired):
        if not people.name_keys[indices[0]] and len(ids) > 1:  # A couple's address stands for them both.
            matches.unchanged += 1
            taken[indices[0]] = True
            for id in ids:
                del unpaired[id], missing[id]
        elif not unpaired[ids[0]].name_key:
            pair(indices[0], ids[0])
    for identifies in (True, False):
        for kind in IDENTIFYING if identifies else kinds:
            among = {id: old for id, old in unpaired.items() if (kind_of(old.identifier) == kind) == identifies}
            for indices, ids in groups(partial(detail_key, kind, country), among):
                pair_if_sure(indices, ids, partial(is_renamed, new_names, kind, country))
    for indices, ids in groups(attrgetter("name_key"), unpaired):
        pair_if_sure(indices, ids, partial(has_other_details_of, country))
    # Only the roster can show that a row with an address and a row with a phone number are one member.
    for index, id in same_people(dict(matches.pairs.values()), detail_key):
        matches.repeats[index], taken[index] = id, True
    for key in (attrgetter("name_key"), by_identity):
        for indices, ids in groups(key, unpaired):
            matches.lookalikes |= {index: [unpaired[id] for id in ids[:MOST_COMPARED]] for index in indices}
    matches.new = array("L", (index for index, is_taken in enumerate(taken) if not is_taken))
    matches.missing = list(missing.items())
    return matches


def _in_question(
    people: People, taken: bytearray, missing: dict[bytes, Entry], matches: Matches, scope: str, country: str
) -> tuple[list[int], dict[bytes, Entry]]:
    """The rows and members left over that have anything in common, so that only those are looked at many times."""
    members = [*missing.values(), *(old for _, old in matches.pairs.values())]
    if not members:
        return [], {}
    rows = [index for index, is_taken in enumerate(taken) if not is_taken]
    if len(rows) > len(members):
        is_near = near(country, members)
        rows = [index for index in rows if is_near(entry_at(people, index, scope))]
    is_near = near(country, (entry_at(people, index, scope) for index in rows))
    unpaired = {id: old for id, old in missing.items() if is_near(old)}
    is_near = near(country, [*unpaired.values(), *members[len(missing) :]] if rows else ())
    return [index for index in rows if is_near(entry_at(people, index, scope))], unpaired


def _identity_key(country: str, entry: Entry) -> str:
    """Like the identifier, but the same for every spelling."""
    kind = kind_of(entry.identifier)
    if kind == "phone":
        return "phone:{}:{}".format(*line_of(entry.phone, country))
    return f"email:{detail_key(kind, country, entry)}" if kind == "email" else entry.identifier


def _named_detail_key(kind: str, country: str, entry: Entry) -> str:
    key = entry.name_key and detail_key(kind, country, entry)
    return key and f"{key} {entry.name_key}"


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


def drop_shifted_numbers(people: People, rows: Iterable[int], members: Iterable[Entry]) -> bool:
    """Whether several members have each other's numbers, as when those only count rows. If so, they are forgotten."""
    if people.identify_by or not any(people.numbers):
        return False
    holders = {number_key(old.number): old.name_key for old in members if kind_of(old.identifier) == "number"}
    names = set(holders.values()) - {""}
    listed = ((people.name_keys[index], people.numbers[index]) for index in rows)
    shifted = sum(name in names and holders.get(number_key(number), name) != name for name, number in listed)
    if shifted < 2:
        return False
    for index, identifier in enumerate(people.identifiers):
        if people.names[index] and kind_of(identifier) == "number":
            people.identifiers[index] = people.numbers[index] = ""
    return True
