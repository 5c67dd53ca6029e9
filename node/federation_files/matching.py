"""Giving each person in a federation file one key, the same on all their rosters.

A key is a contact (what identifies an entry, maybe nothing) and a normalised name (maybe none). A draw takes people in
order of key, so a seed's result depends on how keys are spelled.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, compress, count
from operator import not_
from typing import NamedTuple

from node.roster.details.identity import matching_details
from node.roster.details.phones import national_number
from protocol.people.candidates import Holder, initial_of
from protocol.people.matching import Doubt, match

GAP = "\0"  # sorts first, and is in no contact or normalised name


@dataclass
class MemberList:
    """One community's people as parallel lists. Rows with equal contacts and names are still different people."""

    names: Sequence[str]
    name_keys: Sequence[str]
    contacts: Sequence[str]
    emails: Sequence[str]
    phones: Sequence[str]
    country: str = ""

    def phone_keys(self) -> list[str]:
        return [national_number(phone, self.country) for phone in self.phones]

    def only(self, contacts: set[str]) -> "MemberList":
        rows = list(compress(count(), map(contacts.__contains__, self.contacts)))
        if len(rows) == len(self.contacts):
            return self
        columns = self.names, self.name_keys, self.contacts, self.emails, self.phones
        names, name_keys, kept, emails, phones = ([column[row] for row in rows] for column in columns)
        return MemberList(names, name_keys, kept, emails, phones, self.country)


class _Entry(NamedTuple):
    roster: int
    key: str
    row: int
    details: tuple[str, ...]


class Keys:
    """`listed` has, for each community, the name behind each key."""

    def __init__(self, rosters: Mapping[str, MemberList]) -> None:
        self.notes: list[str] = []
        self._communities, self._rosters = list(rosters), list(rosters.values())
        self._keys = list(map(_keys_of, self._rosters))
        self._names = [list(roster.names) for roster in self._rosters]
        if sum(any(roster.contacts) for roster in self._rosters) > 1:
            self._match_details()
        people = (dict(zip(keys, names, strict=True)) for keys, names in zip(self._keys, self._names, strict=True))
        self.listed = dict(zip(rosters, people, strict=True))
        self._match_bare_names()

    def _match_details(self) -> None:
        entries, holders = self._candidates()
        people, doubts = match(holders, lambda entry, details: True)
        self._note(doubts, entries)
        matched = [person.entries for person in people]
        alone = sorted(set(range(len(entries))).difference(chain.from_iterable(matched)))
        taken: set[str] = set()
        for group in chain(matched, ([entry] for entry in alone)):
            own = [entries[entry] for entry in reversed(group)]
            shown = next((entry for entry in own if self._rosters[entry.roster].name_keys[entry.row]), own[0])
            key, name = shown.key, self._names[shown.roster][shown.row]
            if key in taken:
                key = next(free for repeat in count(2) if (free := f"{shown.key}{GAP}{repeat}") not in taken)
            taken.add(key)
            for roster, _, row, _ in own:
                self._keys[roster][row], self._names[roster][row] = key, name

    def _candidates(self) -> tuple[list[_Entry], dict[str, list[Holder]]]:
        """The entries that have a detail in common with another roster, in an order free of the input's."""
        details = [list(map(matching_details, one.contacts, one.emails, one.phone_keys())) for one in self._rosters]
        shared = in_several([list(chain.from_iterable(rows)) for rows in details])
        entries: list[_Entry] = []
        holders: dict[str, list[Holder]] = defaultdict(list)
        for roster, (keys, held) in enumerate(zip(self._keys, details, strict=True)):
            rows = [row for row, unshared in enumerate(map(shared.isdisjoint, held)) if not unshared]
            for row in sorted(rows, key=keys.__getitem__):
                name = self._rosters[roster].name_keys[row]
                holder = Holder(len(entries), roster, name, initial_of(name))
                for detail in shared.intersection(held[row]):
                    holders[detail].append(holder)
                entries.append(_Entry(roster, keys[row], row, held[row]))
        return entries, holders

    def _note(self, doubts: Iterable[Doubt], entries: Sequence[_Entry]) -> None:
        merged: list[str] = []
        apart: list[str] = []
        for doubt in doubts:
            one, other = pair = entries[doubt.one], entries[doubt.other]
            each = (f"{self._names[roster][row]} in {self._communities[roster]}" for roster, _, row, _ in pair)
            common = [f" ({detail.partition(':')[2]})" for detail in one.details if detail in other.details]
            (merged if doubt.merged else apart).append(" and ".join(each) + "".join(common[:1]))
        if merged:
            self.notes.append(
                "Some entries share an address or phone number and count as one person, though the names leave it in "
                f"doubt: {examples(merged)}. If they are two people, give each details of their own."
            )
        if apart:
            self.notes.append(
                f"Some entries share an address or phone number and count as different people: {examples(apart)}. "
                "If they are one person, give the same name and details on every roster."
            )

    def _match_bare_names(self) -> None:
        """An entry with nothing but a name joins the person with a contact who has that name, if there is just one."""
        bare = bare_names(self._rosters)
        matches: dict[str, dict[str, str]] = defaultdict(dict)
        for roster, keys, names in zip(self._rosters, self._keys, self._names, strict=True):
            for row in compress(count(), map(bare.__contains__, roster.name_keys)) if bare else ():
                if roster.contacts[row]:
                    matches[GAP + roster.name_keys[row]][keys[row]] = names[row]
        doubtful = set()
        for people in self.listed.values():
            for half in sorted(people.keys() & matches.keys()):
                if len(matches[half]) > 1:
                    doubtful.add(people[half])
                elif people.keys().isdisjoint(matches[half]):
                    del people[half]
                    people |= matches[half]
        if doubtful:
            self.notes.append(
                f"Some entries could each be any of several people on the rosters, and count as someone else again: "
                f"{examples(doubtful)}. Give them both a name and an address to match them."
            )


def examples(items: Iterable[str]) -> str:
    ordered = sorted(items)
    return ", ".join(ordered[:3]) + (f" and {len(ordered) - 3:,} more" if len(ordered) > 3 else "")


def bare_names(rosters: Collection[MemberList]) -> set[str]:
    """The names of entries without a contact, if there are others for them to join."""
    if not any(any(roster.contacts) for roster in rosters):
        return set()
    return {name for roster in rosters for name in compress(roster.name_keys, map(not_, roster.contacts))} - {""}


def in_several(lists: Iterable[Sequence[str]]) -> set[str]:
    *shorter, longest = sorted(lists, key=len)
    seen: set[str] = set()
    shared: set[str] = set()
    for items in shorter:
        shared |= seen.intersection(items)
        seen.update(items)
    return shared | seen.intersection(longest)


def _keys_of(roster: MemberList) -> list[str]:
    keys = [f"{contact}{GAP}{name}" for contact, name in zip(roster.contacts, roster.name_keys, strict=True)]
    if len(set(keys)) < len(keys):
        times: Counter[str] = Counter()
        for key, _, _, row in sorted(zip(keys, roster.names, roster.phones, count())):
            times[key] += 1
            keys[row] = key if times[key] == 1 else f"{key}{GAP}{times[key]}"
    return keys
