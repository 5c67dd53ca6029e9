"""Who is in a round: the frozen rosters folded into people and classes, with no name in sight.

All rosters are laid end to end in order of community name; a place in that list is an *entry*. A person on several
rosters has several entries, and goes by the id of the first.
"""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import accumulate

import numpy as np

from protocol.format1.tags import ADDRESS_TAG_BYTES, NO_NAME, TAG_BYTES
from protocol.people.member_ids import ID_BYTES


def is_roster(ids: bytes) -> bool:
    """Strictly ascending, so that nobody is on it twice."""
    high, low = np.frombuffer(ids, ">u8").reshape(-1, 2).T
    return bool(np.all((high[:-1] < high[1:]) | ((high[:-1] == high[1:]) & (low[:-1] < low[1:]))))


class Census:
    def __init__(self, rosters: Mapping[str, bytes], tags: Mapping[str, bytes]) -> None:
        """`tags` has the communities that take part in matching."""
        self._names = sorted(rosters)
        self._rosters = [rosters[name] for name in self._names]
        self._starts = [0, *accumulate(len(ids) // ID_BYTES for ids in self._rosters)]
        self._entries_of: dict[int, list[int]] = {}
        self.differently_named = 0
        joint: dict[frozenset[str], list[int]] = {}
        alone = np.ones(self._starts[-1], bool)
        for entries in sorted(self._overlaps(tags)):
            self._entries_of.update(dict.fromkeys(entries, entries))
            joint.setdefault(self._class_of(entries), []).append(entries[0])
        alone[list(self._entries_of)] = False
        self._classes = {communities: np.array(firsts) for communities, firsts in joint.items()}
        for name, start, end in zip(self._names, self._starts, self._starts[1:], strict=False):
            self._classes[frozenset([name])] = start + np.flatnonzero(alone[start:end])

    @property
    def sizes(self) -> dict[frozenset[str], int]:
        return {communities: len(people) for communities, people in self._classes.items() if len(people)}

    def ids(self, communities: frozenset[str], position: int) -> dict[str, bytes]:
        """A person's id on each of their rosters. They go by the first."""
        first = int(self._classes[communities][position])
        places = map(self._place, self._entries_of.get(first, [first]))
        return {self._names[roster]: self._id(roster, row) for roster, row in places}

    def find(self, community: str, member: bytes) -> tuple[frozenset[str], int] | None:
        """The class, and the position in it, of someone on a roster."""
        roster = bisect_left(self._names, community)
        rows = range(len(self._rosters[roster]) // ID_BYTES)
        row = bisect_left(rows, member, key=lambda row: self._id(roster, row))
        if self._id(roster, row) != member:
            return None
        entry = self._starts[roster] + row
        entries = self._entries_of.get(entry, [entry])
        communities = self._class_of(entries)
        return communities, int(np.searchsorted(self._classes[communities], entries[0]))

    def _id(self, roster: int, row: int) -> bytes:
        return self._rosters[roster][row * ID_BYTES : (row + 1) * ID_BYTES]

    def _place(self, entry: int) -> tuple[int, int]:
        roster = bisect_right(self._starts, entry) - 1
        return roster, entry - self._starts[roster]

    def _class_of(self, entries: list[int]) -> frozenset[str]:
        return frozenset(self._names[self._place(entry)[0]] for entry in entries)

    def _overlaps(self, tags: Mapping[str, bytes]) -> Iterator[list[int]]:
        for holders in self._by_address(tags):
            # An address that some roster lists twice is a household's, and there the name decides.
            household = len({roster for roster, _, _ in holders}) < len(holders)
            people: dict[tuple[bytes, int], list[int]] = {}
            seen: Counter[tuple[int, bytes]] = Counter()
            for roster, entry, name in holders:
                seen[roster, name] += 1
                people.setdefault((name if household else b"", seen[roster, name]), []).append(entry)
            if not household and len({name for _, _, name in holders} - {NO_NAME}) > 1:
                self.differently_named += 1
            yield from (entries for entries in people.values() if len(entries) > 1)

    def _by_address(self, tags: Mapping[str, bytes]) -> list[list[tuple[int, int, bytes]]]:
        """Roster, entry and name tag of those who share an address tag. Most share none, and numpy skips them."""
        prefixes = {name: np.frombuffer(listed, np.uint64)[:: TAG_BYTES // 8] for name, listed in tags.items()}
        if len(prefixes) < 2:
            return []
        ordered = np.sort(np.concatenate(list(prefixes.values())))
        repeated = ordered[1:][ordered[1:] == ordered[:-1]]
        holders: dict[bytes, list[tuple[int, int, bytes]]] = {}
        for roster, name in enumerate(self._names):
            if name in tags and len(repeated):
                nearest = repeated.take(np.searchsorted(repeated, prefixes[name]), mode="clip")
                for row in np.flatnonzero(nearest == prefixes[name]).tolist():
                    tag = tags[name][row * TAG_BYTES : (row + 1) * TAG_BYTES]
                    holder = (roster, self._starts[roster] + row, tag[ADDRESS_TAG_BYTES:])
                    holders.setdefault(tag[:ADDRESS_TAG_BYTES], []).append(holder)
        return list(holders.values())
