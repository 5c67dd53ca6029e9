"""The named people of a federation file: which class each is in, and what to call them."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import compress, filterfalse, islice

from node.federation_files.matching import GAP, Keys, MemberList, bare_names, examples, in_several
from node.roster.details.emails import mailboxes

_Listed = dict[str, dict[str, str]]  # for each community, the name behind each key


class Directory:
    """`classes` lists each class's keys, in an order free of the input's."""

    def __init__(self, rosters: Mapping[str, MemberList]) -> None:
        self.notes: list[str] = []
        self._names: dict[str, str] = {}
        listed, shared = self._list(dict(sorted(rosters.items())))
        self.names = set(self._names.values())
        counts = Counter(self._names.values() if len(self.names) < len(self._names) else ())
        self._namesakes = {name for name, count in counts.items() if count > 1}

        self.classes: dict[frozenset[str], list[str]] = defaultdict(list)
        memberships = defaultdict(list)
        respelled = set()
        for community, people in listed.items():
            for key in shared.intersection(people) if shared else ():
                memberships[key].append(community)
                if key[0] == GAP and people[key] != self._names[key]:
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
        contact, repeat = key.partition(GAP)[0], key.split(GAP)[2:]
        name += f" <{contact.partition(':')[2]}>" if contact else ""
        name += f" ({repeat[0] if repeat else 1})" if repeat or not contact else ""
        while name in self.names:
            name += "*"
        return name

    def _list(self, rosters: Mapping[str, MemberList]) -> tuple[_Listed, set[str]]:
        """Everyone by key, and the keys that are on several rosters.

        Most people have one contact and one name throughout. Their contacts alone serve as keys, which is much
        quicker than matching, and sort as the full keys would.
        """
        listed = {name: dict(zip(one.contacts, one.names, strict=True)) for name, one in rosters.items()}
        shared = self._merge(listed)
        contacts = _in_question(rosters.values(), listed, shared)
        if contacts == {""} and "" not in self._names:
            return listed, shared
        keys = Keys({name: roster.only(contacts) for name, roster in rosters.items()})
        self.notes += keys.notes
        for people in [self._names, *listed.values()]:
            for contact in people.keys() & contacts:
                del people[contact]
        for community, people in keys.listed.items():
            listed[community] |= people
        return listed, (shared - contacts) | self._merge(keys.listed)

    def _merge(self, listed: _Listed) -> set[str]:
        """Gather everyone's name, and return the keys that are on several rosters."""
        shared: set[str] = set()
        for people in listed.values():
            before = len(self._names)
            self._names |= people
            # New keys go last, which finds the others without a second look into so large a dictionary.
            if (new := len(self._names) - before) < len(people):
                shared |= people.keys() - islice(reversed(self._names), new)
        return shared


def _in_question(rosters: Collection[MemberList], listed: _Listed, shared: set[str]) -> set[str]:
    """The contacts for which matching could do anything but unite their entries. Those without one always count."""
    contacts = {""}
    for roster, people in zip(rosters, listed.values(), strict=True):
        if len(people) < len(roster.contacts):
            contacts |= _repeated(roster.contacts)
    spellings = _pairs(shared, ((roster.contacts, roster.name_keys) for roster in rosters))
    contacts |= _repeated(contact for contact, _ in spellings)
    if len(rosters) > 1 and any(any(roster.phones) for roster in rosters):
        contacts |= _disputed([roster.phone_keys() for roster in rosters], rosters)
    boxes = [mailboxes(roster.emails) for roster in rosters]
    if len(rosters) > 1 and any(column is not roster.emails for column, roster in zip(boxes, rosters, strict=True)):
        contacts |= _disputed(boxes, rosters)
    bare = bare_names(rosters)
    return contacts.union(contact for _, contact in _pairs(bare, ((one.name_keys, one.contacts) for one in rosters)))


def _disputed(details: Sequence[Sequence[str]], rosters: Collection[MemberList]) -> set[str]:
    """The contacts that have one of these details, if it is on several rosters and another contact has it too."""
    columns = zip(details, (roster.contacts for roster in rosters), strict=True)
    owners = _pairs(in_several(details) - {""}, columns)
    disputed = _repeated(detail for detail, _ in owners)
    return {contact for detail, contact in owners if detail in disputed}


def _pairs(wanted: set[str], columns: Iterable[tuple[Sequence[str], Sequence[str]]]) -> set[tuple[str, str]]:
    """The different rows of two columns whose first is wanted."""
    pairs: set[tuple[str, str]] = set()
    for firsts, seconds in columns if wanted else ():
        pairs.update(compress(zip(firsts, seconds, strict=True), map(wanted.__contains__, firsts)))
    return pairs


def _repeated(items: Iterable[str]) -> set[str]:
    return {item for item, times in Counter(items).items() if times > 1}
