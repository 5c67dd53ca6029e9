"""The people in a file, as parallel lists: a million of them would not fit in memory as objects."""

from collections import Counter
from dataclasses import dataclass, field
from itertools import compress
from typing import Any, NamedTuple

from node.roster.identity import kind_of, number_key
from node.roster.statuses import strictest

DETAIL_NAMES = {"email": "email address", "phone": "phone number", "number": "member number", "name": "name"}


class Remark(NamedTuple):
    """Something to tell the steward about one person. `row` is None for a member who is not in the file."""

    row: int | None
    who: str
    reason: str = ""


@dataclass
class People:
    names: list[str] = field(default_factory=list)
    emails: list[str] = field(default_factory=list)
    phones: list[str] = field(default_factory=list)
    numbers: list[str] = field(default_factory=list)
    rows: list[int] = field(default_factory=list)
    identifiers: list[str] = field(default_factory=list)
    name_keys: list[str] = field(default_factory=list)
    statuses: list[str] = field(default_factory=list)

    skipped: list[Remark] = field(default_factory=list)
    warnings: list[Remark] = field(default_factory=list)  # About people who were kept.
    notes: list[str] = field(default_factory=list)  # About the file as a whole.

    top_rows: list[list[str]] = field(default_factory=list)
    header_row: int = 0
    headers: list[str] = field(default_factory=list)
    columns: dict[str, int] = field(default_factory=dict)  # Positions from 1, as Layout takes them.
    identify_by: str | None = None
    number_scope: str | None = None

    def __len__(self) -> int:
        return len(self.rows)

    def who(self, index: int) -> str:
        return self.names[index] or self.emails[index] or self.phones[index] or self.numbers[index]

    def remark(self, index: int, reason: str = "") -> Remark:
        return Remark(self.rows[index], self.who(index), reason)

    def extend(self, more: "People") -> None:
        for ours, theirs in zip(self._lists(), more._lists(), strict=True):
            ours.extend(theirs)
        self.skipped += more.skipped
        self.warnings += more.warnings

    def skip(self, reasons: dict[int, str]) -> None:
        """Move the people at these indices to `skipped`."""
        if reasons:
            self.skipped += [self.remark(index, reason) for index, reason in reasons.items()]
            kept = [index not in reasons for index in range(len(self))]
            for values in self._lists():
                values[:] = compress(values, kept)

    def _lists(self) -> tuple[list[Any], ...]:
        details = self.names, self.emails, self.phones, self.numbers
        return *details, self.rows, self.identifiers, self.name_keys, self.statuses


def fold_repeats(people: People) -> None:
    """Keep one row for each person, and point out those who might be one person but were kept as two."""
    if len(distinct := set(people.identifiers)) == len(people) and "" not in distinct:
        return
    del distinct
    keys = [identifier or f"name:{key}" for identifier, key in zip(people.identifiers, people.name_keys, strict=True)]
    groups: dict[str, list[int]] = {key: [] for key, count in Counter(keys).items() if count > 1}
    for index in compress(range(len(keys)), map(groups.__contains__, keys)):
        groups[keys[index]].append(index)
    repeats: dict[int, str] = {}
    for first, *others in groups.values():
        if people.identifiers[first]:
            repeats |= _fold_group(people, first, others)
        else:
            reason = f"has the same name as row {people.rows[first]}; kept as another person"
            people.warnings += [people.remark(index, reason) for index in others]
    people.skip(repeats)


def _fold_group(people: People, first: int, others: list[int]) -> dict[int, str]:
    detail = DETAIL_NAMES[kind_of(people.identifiers[first])]
    by_name = {people.name_keys[first]: first}
    repeats = {}
    for index in others:
        key = people.name_keys[index]
        kept = by_name.setdefault(key, index) if key and people.name_keys[first] else first
        if kept == index:
            reason = f"shares their {detail} with {people.who(first)} in row {people.rows[first]}; kept as two people"
            people.warnings.append(people.remark(index, reason))
            continue
        repeats[index] = f"repeats row {people.rows[kept]}"
        if len({number_key(people.numbers[row]) for row in (kept, index)} - {""}) > 1:
            repeats[index] += " with another member number; if they are two people, use --identify-by number"
        for values in (people.names, people.name_keys, people.emails, people.phones, people.numbers):
            values[kept] = values[kept] or values[index]
        by_name[people.name_keys[kept]] = kept
        people.statuses[kept] = strictest(people.statuses[kept], people.statuses[index])
    return repeats
