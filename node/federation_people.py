"""Deciding who is the same person across the rosters of one federation file, and what to call them.

A person is a key: a contact (an address or phone number, maybe none) and a normalised name (maybe none).
Equal keys are one person. A key with only one half joins the one full key that has that half, if there is just one.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, compress, filterfalse, islice

_GAP = "\0"  # sorts first, and is in no contact or normalised name
_Listed = dict[str, dict[str, str]]  # for each community, the name behind each key


@dataclass
class Roster:
    """One community's people as parallel lists. Rows with equal contacts and names are still different people."""

    names: Sequence[str]
    name_keys: Sequence[str]
    contacts: Sequence[str]


class Directory:
    """The named people of a federation file: `classes` lists each class's keys, in an order free of the input's."""

    def __init__(self, rosters: Mapping[str, Roster]) -> None:
        self.notes: list[str] = []
        self._names: dict[str, str] = {}
        ordered = dict(sorted(rosters.items()))
        listed, shared = self._list_by_contact(ordered) or self._list_by_contact_and_name(ordered)
        self.names = set(self._names.values())
        counts = Counter(self._names.values() if len(self.names) < len(self._names) else ())
        self._namesakes = {name for name, count in counts.items() if count > 1}

        self.classes: dict[frozenset[str], list[str]] = defaultdict(list)
        memberships = defaultdict(list)
        respelled = set()
        for community, people in listed.items():
            for key in shared.intersection(people) if shared else ():
                memberships[key].append(community)
                if key[0] == _GAP and people[key] != self._names[key]:
                    respelled.add(f"{people[key]} = {self._names[key]}")
            self.classes[frozenset([community])] = sorted(filterfalse(shared.__contains__, people))
        for key in sorted(shared):
            self.classes[frozenset(memberships[key])].append(key)

        if respelled:
            self.notes.append(f"Names spelled nearly alike count as one person: {examples(respelled)}.")
        if namesakes := self._namesakes:
            self.notes.append(f"Namesakes on one roster, or with other details, count apart: {examples(namesakes)}.")

    def name_of(self, key: str) -> str:
        """The person's name, followed by what tells them from a namesake if they have one."""
        name = self._names[key]
        if name not in self._namesakes:
            return name
        contact, repeat = key.partition(_GAP)[0], key.split(_GAP)[2:]
        name += f" <{contact.partition(':')[2]}>" if contact else ""
        name += f" ({repeat[0] if repeat else 1})" if repeat or not contact else ""
        while name in self.names:
            name += "*"
        return name

    def _list_by_contact(self, rosters: Mapping[str, Roster]) -> tuple[_Listed, set[str]] | None:
        """The usual case, and much the quicker: everyone has a contact, and no two names share one.

        The contacts alone then serve as keys, and sort as the full keys would.
        """
        listed = {name: dict(zip(one.contacts, one.names, strict=True)) for name, one in rosters.items()}
        if any("" in listed[name] or len(listed[name]) < len(one.contacts) for name, one in rosters.items()):
            return None
        shared = self._merge(listed)
        spellings = {
            pair
            for one in (rosters.values() if shared else ())
            for pair in compress(zip(one.contacts, one.name_keys, strict=True), map(shared.__contains__, one.contacts))
        }
        return (listed, shared) if len(spellings) == len(shared) else None

    def _list_by_contact_and_name(self, rosters: Mapping[str, Roster]) -> tuple[_Listed, set[str]]:
        listed = {community: _keyed(roster) for community, roster in rosters.items()}
        if _has_partial_keys(rosters.values()):
            self._complete_keys(listed)
        shared = self._merge(listed)
        self._note_shared_contacts(rosters.values())
        return listed, shared

    def _merge(self, listed: _Listed) -> set[str]:
        """Gather everyone's name, and return the keys that are on several rosters."""
        self._names = {}
        shared: set[str] = set()
        for people in listed.values():
            before = len(self._names)
            self._names |= people
            # New keys go last, which finds the others without a second look into so large a dictionary.
            if (new := len(self._names) - before) < len(people):
                shared |= people.keys() - islice(reversed(self._names), new)
        return shared

    def _complete_keys(self, listed: _Listed) -> None:
        everyone = set().union(*listed.values())
        matches: dict[str, list[str]] = defaultdict(list)
        for key in everyone:
            contact, name_key, *_ = key.split(_GAP)
            if contact and name_key:
                for half in everyone.intersection([contact + _GAP, _GAP + name_key]):
                    matches[half].append(key)
        spelling = {key: name for people in listed.values() for key, name in people.items()}
        doubtful = set()
        for people in listed.values():
            for half in sorted(people.keys() & matches.keys()):
                if len(matches[half]) > 1:
                    doubtful.add(people[half])
                elif (whole := matches[half][0]) not in people:
                    del people[half]
                    people[whole] = spelling[whole]
        if doubtful:
            self.notes.append(
                f"Some entries could each be any of several people on the rosters, and count as someone else again: "
                f"{examples(doubtful)}. Give them both a name and an address to match them."
            )

    def _note_shared_contacts(self, rosters: Iterable[Roster]) -> None:
        distinct = set(chain.from_iterable(roster.contacts for roster in rosters))
        without_contact = sum(key[0] == _GAP for key in self._names) if "" in distinct else 0
        distinct.discard("")
        if len(distinct) + without_contact == len(self._names):
            return
        holders = Counter(key.partition(_GAP)[0] for key in self._names)
        shared = [contact.partition(":")[2] for contact, count in holders.items() if contact and count > 1]
        self.notes.append(
            f"People with different names share an address or phone number, and count as different people: "
            f"{examples(shared)}. If they are one person, spell the name the same way on every roster."
        )


def examples(items: Iterable[str]) -> str:
    ordered = sorted(items)
    return ", ".join(ordered[:3]) + (f" and {len(ordered) - 3:,} more" if len(ordered) > 3 else "")


def _keyed(roster: Roster) -> dict[str, str]:
    keys = [f"{contact}{_GAP}{name}" for contact, name in zip(roster.contacts, roster.name_keys, strict=True)]
    people = dict(zip(keys, roster.names, strict=True))
    if len(people) < len(keys):
        times: Counter[str] = Counter()
        for key, name in sorted(zip(keys, roster.names, strict=True)):
            times[key] += 1
            people[key if times[key] == 1 else f"{key}{_GAP}{times[key]}"] = name
    return people


def _has_partial_keys(rosters: Iterable[Roster]) -> bool:
    """Whether some keys are partial while others could complete them."""
    some_contact = some_gap = False
    for roster in rosters:
        some_contact |= any(roster.contacts)
        some_gap |= not (all(roster.contacts) and all(roster.name_keys))
    return some_contact and some_gap
