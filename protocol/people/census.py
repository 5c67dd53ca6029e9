"""Who is in a round: the frozen rosters folded into people and classes, with no name in sight.

All rosters are laid end to end in order of community name; a place in that list is an *entry*. A person on several
rosters has several entries, and goes by the id of the first.
"""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import accumulate, pairwise, starmap
from operator import lt
from struct import Struct
from typing import NamedTuple

from protocol.ledger.records import Proof
from protocol.people.candidates import Holder
from protocol.people.matching import Match, match
from protocol.people.member_ids import ID_BYTES, id_at, place_of
from protocol.people.tag_rows import (
    DETAILS,
    NO_NAME,
    TAG_IN_ROW,
    column,
    is_proof,
    proves_bridge,
    read_bridges,
    rows_with,
    shared_tags,
    tag_of,
)

_ID = Struct(f"{ID_BYTES}s")


class Listed(NamedTuple):
    """What one community published. Only `ids` need be well formed."""

    community: bytes
    ids: bytes
    tags: bytes
    bridges: bytes


def is_roster(ids: bytes) -> bool:
    """Strictly ascending, so that nobody is on it twice."""
    return len(ids) % ID_BYTES == 0 and all(starmap(lt, pairwise(ids_in(ids))))


def ids_in(roster: bytes) -> Iterator[bytes]:
    return column(roster, _ID)


def on_several(rosters: Iterable[bytes]) -> set[bytes]:
    return shared_tags(rosters, _ID)


class Entries:
    """The numbering of all rosters' entries."""

    def __init__(self, rosters: Mapping[str, bytes]) -> None:
        self.names = sorted(rosters)
        self.rosters = rosters
        starts = accumulate((len(rosters[name]) // ID_BYTES for name in self.names), initial=0)
        self.spans = dict(zip(self.names, starmap(range, pairwise(starts)), strict=True))
        self._ends = [span.stop for span in self.spans.values()]

    def community(self, entry: int) -> str:
        return self.names[bisect_right(self._ends, entry)]

    def member(self, entry: int) -> tuple[str, bytes]:
        name = self.community(entry)
        return name, id_at(self.rosters[name], entry - self.spans[name].start)

    def find(self, community: str, member: bytes) -> int | None:
        place = place_of(self.rosters.get(community, b""), member)
        return None if place is None else self.spans[community][place]


class Census:
    """The classes that follow from `groups`, which are the ascending entries of each person on several rosters."""

    def __init__(self, entries: Entries, groups: Iterable[Sequence[int]]) -> None:
        # The community and id of each side, and whether they count as one person.
        self.doubtful: list[tuple[tuple[str, bytes], tuple[str, bytes], bool]] = []
        self._entries = entries
        self._entries_of: dict[int, Sequence[int]] = {}
        self._joint: dict[frozenset[str], list[int]] = {}
        for group in sorted(groups, key=lambda group: group[0]):
            self._entries_of.update(dict.fromkeys(group, group))
            self._joint.setdefault(self._class_of(group), []).append(group[0])
        # Everyone else is found by counting past these.
        self._shared = sorted(self._entries_of)

    @property
    def rosters(self) -> Mapping[str, bytes]:
        return self._entries.rosters

    @property
    def sizes(self) -> dict[frozenset[str], int]:
        sizes = {communities: len(people) for communities, people in self._joint.items()}
        for name, span in self._entries.spans.items():
            if alone := self._alone_before(span.stop) - self._alone_before(span.start):
                sizes[frozenset([name])] = alone
        return sizes

    def ids(self, communities: frozenset[str], position: int) -> dict[str, bytes]:
        """A person's id on each of their rosters. They go by the first."""
        if len(communities) > 1:
            return dict(map(self._entries.member, self._entries_of[self._joint[communities][position]]))
        (name,) = communities
        span = self._entries.spans[name]
        rank = self._alone_before(span.start) + position
        entry = span[bisect_right(span, rank, key=lambda entry: self._alone_before(entry + 1))]
        return dict([self._entries.member(entry)])

    def find(self, community: str, member: bytes) -> tuple[frozenset[str], int] | None:
        """The class, and the position in it, of someone on a roster."""
        entry = self._entries.find(community, member)
        if entry is None:
            return None
        if group := self._entries_of.get(entry):
            communities = self._class_of(group)
            return communities, bisect_left(self._joint[communities], group[0])
        start = self._entries.spans[community].start
        return frozenset([community]), self._alone_before(entry) - self._alone_before(start)

    def vouches(self, community: str, member: bytes, statement: bytes, proofs: Sequence[Proof]) -> bool:
        """Whether a community may say this of its member. Without tags that can sign, its word is enough."""
        return True

    def _alone_before(self, entry: int) -> int:
        return entry - bisect_left(self._shared, entry)

    def _class_of(self, group: Sequence[int]) -> frozenset[str]:
        return frozenset(map(self._entries.community, group))


class _SignedCensus(Census):
    def __init__(self, entries: Entries, people: Sequence[Match[bytes]]) -> None:
        super().__init__(entries, (person.entries for person in people))
        self._links = {person.entries[0]: person.links for person in people}

    def vouches(self, community: str, member: bytes, statement: bytes, proofs: Sequence[Proof]) -> bool:
        entry = self._entries.find(community, member)
        if entry not in self._entries_of:
            return entry is not None
        links = self._links[self._entries_of[entry][0]]
        return any(tag_of(proof.key) in links and is_proof(proof, statement) for proof in proofs[:DETAILS])


def count_people(lists: Mapping[str, Listed]) -> Census:
    entries = Entries({name: listed.ids for name, listed in lists.items()})
    shared = shared_tags((listed.tags for listed in lists.values()), TAG_IN_ROW)
    holders: dict[bytes, list[Holder]] = {}
    proofs: dict[int, list[Proof]] = {}
    for roster, (name, span) in enumerate(entries.spans.items()):
        held: Counter[int] = Counter()
        # Sorting puts a repeated row beside the first.
        for place, tag, name_tag, initial in sorted(rows_with(shared, lists[name].tags)):
            if place < len(span) and held[place] < DETAILS:
                some = holders.setdefault(tag, [])
                if not some or some[-1].entry != span[place]:
                    held[place] += 1
                    some.append(Holder(span[place], roster, b"" if name_tag == NO_NAME else name_tag, initial))
        proofs |= {span[place]: some for place, some in read_bridges(lists[name].bridges, held).items()}

    def is_proven(entry: int, tags: Collection[bytes]) -> bool:
        if entry not in proofs:
            return False
        name, member = entries.member(entry)
        return proves_bridge(lists[name].community, member, tags, proofs[entry])

    people, doubts = match(holders, is_proven)
    census = _SignedCensus(entries, people)
    census.doubtful = [(entries.member(one), entries.member(other), merged) for one, other, merged in doubts]
    return census
