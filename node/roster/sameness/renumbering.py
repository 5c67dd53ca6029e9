"""Member numbers that only count rows pass to other people when a row is added."""

from collections.abc import Iterable

from node.roster.details.identity import kind_of, number_key
from node.roster.people import People
from node.roster.records import Entry


def drop_shifted_numbers(people: People, rows: Iterable[int], members: Iterable[Entry]) -> bool:
    """Whether several members have each other's numbers in the file. If so, its numbers are forgotten."""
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
