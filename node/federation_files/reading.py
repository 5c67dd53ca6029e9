"""Reading a federation file: the graph, the seats and the people of an offline draw."""

import re
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from difflib import get_close_matches
from itertools import compress
from pathlib import Path
from typing import Any
from unicodedata import normalize

from node.collector import collector_paused
from node.federation_files.json_file import read_json
from node.federation_files.matching import MemberList, examples
from node.federation_files.no_overlap import check_no_overlap
from node.federation_files.people import Directory
from node.lists.reading import Layout, UnclearLayout, read_people
from node.roster.details.identity import confine, identify, name_key, split_address
from node.roster.details.phones import checked_country
from node.roster.records import Entries
from node.roster.sameness.one_person import find_repeats, find_sharers
from node.roster.statuses import ACTIVE
from node.system.workbook_process import parse_workbook
from selection import Federation, Person, Refusal

_KEYS = ("seats", "seats_for", "communities", "groups", "federations", "no_overlap", "country")
_GROUP_MEMBER = re.compile(r"g(0|[1-9][0-9]{0,11})-(0|[1-9][0-9]{0,11})")
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f\ud800-\udfff]")

_Group = tuple[frozenset[str], int]


class FederationFile:
    """A federation and the names of its people. `notes` are what the user should know about how it was read."""

    def __init__(self, document: object, folder: Path) -> None:
        fields = _object(document, "The file", _KEYS)
        communities = _object(fields.get("communities"), '"communities"')
        children = _children(communities, _object(fields.get("federations", {}), '"federations"'))
        declared = _as_declared(children)
        children = {node: declared(listed) for node, listed in children.items()}
        seats = _seats(fields, children)
        seats = dict(zip(declared(seats), seats.values(), strict=True))
        groups = [(frozenset(declared(names)), size) for names, size in _groups(fields.get("groups", []))]
        heads = declared(_names(fields.get("no_overlap", []), 'The federations under "no_overlap"'))

        notes: list[str] = []
        with collector_paused():
            self._directory = Directory(_rosters(communities, folder, _country(fields), notes))
        self.notes = tuple(sorted(notes) + self._directory.notes)
        _check_group_names(self._directory.names, groups)

        # Within a class the named people come first, then each group in the file's order.
        sizes = Counter({names: len(keys) for names, keys in self._directory.classes.items()})
        self._group_starts: dict[frozenset[str], list[tuple[int, int]]] = defaultdict(list)
        for index, (names, size) in enumerate(groups):
            self._group_starts[names].append((sizes[names], index))
            sizes[names] += size
        self.federation = Federation(children, sizes, seats)
        self._classes = [frozenset(names) for names in self.federation.classes]
        check_no_overlap(self.federation, heads, self.name_of)
        self.no_overlap = frozenset(heads)

    def name_of(self, person: Person) -> str:
        """A name that nobody else in the file has."""
        names = self._classes[person.group]
        named = self._directory.classes.get(names, ())
        if person.position < len(named):
            return self._directory.name_of(named[person.position])
        starts = self._group_starts[names]
        start, index = starts[bisect_right(starts, (person.position + 1,)) - 1]
        return f"g{index}-{person.position - start}"


def load_federation_file(path: Path) -> FederationFile:
    try:
        return FederationFile(read_json(path), path.parent)
    except Refusal as refusal:
        raise Refusal(f"{path}: {refusal}") from None


def _object(value: object, what: str, keys: Sequence[str] = ()) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise Refusal(
            f"{what} must be a JSON object. A small federation file is "
            '{"seats": 1, "communities": {"a": ["ann"], "b": ["bo"]}, "federations": {"both": ["a", "b"]}}'
        )
    for key in value if keys else ():
        if key not in keys:
            guess = get_close_matches(key.lower(), keys, n=1)
            advice = f'Did you mean "{guess[0]}"?' if guess else f"Use only {', '.join(keys)}."
            raise Refusal(f"{what} has the unknown key {key!r}. {advice}")
    return value


def _names(value: object, what: str) -> list[str]:
    if not isinstance(value, list):
        raise Refusal(f'{what} must be a list of names. Write it like ["one", "two"].')
    for name in value:
        if not isinstance(name, str) or not name.strip() or _UNPRINTABLE.search(name):
            raise Refusal(f"{what} include {name!r:.60}, which is not a name. Give one line of text in quotes.")
    return value


def _whole(value: object, what: str, least: int) -> int:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if type(value) is not int or value < least:
        given = "missing" if value is None else f"{value!r:.60}"
        raise Refusal(f"{what} is {given}. Give a whole number from {least}, without quotes.")
    return value


def _children(communities: Collection[str], federations: dict[str, Any]) -> dict[str, list[str]]:
    children: dict[str, list[str]] = {name: [] for name in _names(list(communities), "The communities")}
    for name in _names(list(federations), "The federations"):
        if name in children:
            raise Refusal(f"{name} is both a community and a federation. Rename one of them.")
        children[name] = _names(federations[name], f"The children of {name}")
        if not children[name]:
            raise Refusal(f"The federation {name} has no children. Give it some, or remove it.")
    return children


def _as_declared(nodes: Collection[str]) -> Callable[[Iterable[str]], list[str]]:
    """An accented letter can be typed in two ways that look alike, as in a name that was pasted from a Mac's files."""
    composed = {normalize("NFC", node): node for node in nodes}
    return lambda names: [name if name in nodes else composed.get(normalize("NFC", name), name) for name in names]


def _seats(fields: dict[str, Any], nodes: Collection[str]) -> dict[str, int]:
    special = _object(fields.get("seats_for", {}), '"seats_for"')
    usual = dict.fromkeys(nodes, _whole(fields.get("seats"), '"seats"', 1))
    return usual | {node: _whole(count, f'"seats_for" {node}', 1) for node, count in special.items()}


def _country(fields: dict[str, Any]) -> str:
    country = fields.get("country")
    if country is not None and not isinstance(country, str):
        raise Refusal(f'"country" is {country!r:.60}. Give its two letters in quotes, such as "GB".')
    return checked_country(country or "")


def _groups(value: object) -> list[_Group]:
    if not isinstance(value, list):
        raise Refusal('"groups" must be a list. Write it like [{"in": ["north"], "size": 100}].')
    groups = []
    for index, entry in enumerate(value):
        fields = _object(entry, f"Group {index}", ("in", "size"))
        names = _names(fields.get("in"), f'The communities ("in") of group {index}')
        groups.append((frozenset(names), _whole(fields.get("size"), f"The size of group {index}", 0)))
    return groups


def _check_group_names(names: Collection[str], groups: Sequence[_Group]) -> None:
    for match in filter(None, map(_GROUP_MEMBER.fullmatch, names if groups else ())):
        index, position = map(int, match.groups())
        if index < len(groups) and position < groups[index][1]:
            raise Refusal(f"A member is called {match[0]}, as is someone in group {index}. Rename the member.")


def _rosters(communities: dict[str, Any], folder: Path, country: str, notes: list[str]) -> dict[str, MemberList]:
    rosters = {}
    read: set[Path] = set()
    for community, value in sorted(communities.items()):
        if isinstance(value, str) and value.strip() and not _UNPRINTABLE.search(value):
            path = Path(value)
            # Member numbers are a community's own, even if another names the same file.
            scope = f"{path}:{community}" if path in read else str(path)
            rosters[community] = _roster_file(folder, path, scope, country, notes)
            read.add(path)
        else:
            rosters[community] = _roster_list(community, value, notes)
    return rosters


def _roster_list(community: str, value: object, notes: list[str]) -> MemberList:
    listed = Counter(name.strip() for name in _names(value, f"The members of {community}"))
    names = sorted(listed)  # So that the order of a list never decides which spelling is kept.
    details = [split_address(entry) if "@" in entry else ("", "") for entry in names]
    keys = [name_key(name if email else entry) for entry, (name, email) in zip(names, details, strict=True)]
    emails, blank = [email for _, email in details], [""] * len(names)
    contacts = [identify(email, "", "") for email in emails]
    entries = Entries(contacts, keys, names, emails, blank, blank, blank)
    firsts = find_repeats(entries, find_sharers(entries, ""), "")
    for row, first in firsts.items():
        if keys[row] and not keys[first]:
            names[first], keys[first], contacts[first] = names[row], keys[row], contacts[row]
    if repeated := {name for name, times in listed.items() if times > 1} | {names[row] for row in firsts.values()}:
        notes.append(f"Listed more than once in {community}, and counted once: {examples(repeated)}.")
    kept = [row not in firsts for row in range(len(names))]
    names, keys, contacts, emails, blank = (list(compress(one, kept)) for one in (names, keys, contacts, emails, blank))
    return MemberList(names, keys, contacts, emails, blank)


def _roster_file(folder: Path, path: Path, scope: str, country: str, notes: list[str]) -> MemberList:
    try:
        people = read_people(folder / path, Layout(country=country), parse_workbook=parse_workbook)
    except UnclearLayout as unclear:
        raise Refusal(
            f"{unclear} A federation file takes no such options: save {path} as UTF-8 CSV, headed name and email."
        ) from None
    notes += [f"{path}: {note}" for note in people.notes]
    if not people:
        notes.append(f"{path} lists nobody. Check that it is the right file.")
    if people.skipped:
        notes.append(f"{path}: skipped {examples(f'row {row} ({reason})' for row, _, reason in people.skipped)}.")
    names = people.names if all(people.names) else [people.who(index) for index in range(len(people))]
    contacts = people.identifiers
    if any(people.numbers):
        contacts = [confine(identifier, scope) for identifier in contacts]
    columns = [names, people.name_keys, contacts, people.emails, people.phones]
    if inactive := len(people) - people.statuses.count(ACTIVE):
        why = examples(f"row {row} ({reason})" for row, _, reason in people.not_drawn)
        notes.append(f"{path}: {inactive:,} left out as pending, ineligible or opted out: {why}.")
        active = [status == ACTIVE for status in people.statuses]
        columns = [list(compress(column, active)) for column in columns]
    names, name_keys, contacts, emails, phones = columns
    return MemberList(names, name_keys, contacts, emails, phones, country)
