"""Which entries on different rosters are one person. Nodes run this on tags, and federation files on plain text."""

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Generic, NamedTuple, TypeVar

from protocol.people.candidates import COMPARISONS, Holder, Likeness, candidates, in_households, likeness

Detail = TypeVar("Detail", bound=bytes | str)


class Match(NamedTuple, Generic[Detail]):
    """Someone on several rosters, and the details that tie their entries together."""

    entries: list[int]
    links: Collection[Detail]


class Doubt(NamedTuple):
    one: int
    other: int
    merged: bool


def match(
    holders: Mapping[Detail, Sequence[Holder]], is_proven: Callable[[int, Collection[Detail]], bool]
) -> tuple[list[Match[Detail]], list[Doubt]]:
    """The people who are on several rosters, and the pairs that a steward should look at, both in order of entry.

    Entries are numbered roster after roster, and each detail's holders come in that order. `is_proven` says whether
    an entry has shown that it knows all of these details: else it could fuse two people by copying a tag from each.
    """
    shared = {detail: some for detail, some in holders.items() if some[0].roster != some[-1].roster}
    details_held = Counter(holder.entry for some in shared.values() for holder in some)
    people: list[Match[Detail]] = []
    contested = {}
    for detail, some in shared.items():
        entries, rosters, names, initials = zip(*some, strict=True)
        # Most people share one detail with nobody but themselves, and every stage would come to the same.
        if len(set(names)) == len(set(initials)) == 1 and len(set(rosters)) == sum(
            map(details_held.__getitem__, entries)
        ):
            people.append(Match(list(entries), (detail,)))
        else:
            contested[detail] = some
    merger = _Merger(contested, is_proven)
    return sorted([*people, *merger.people()], key=lambda person: person.entries[0]), sorted(merger.doubts())


@dataclass(eq=False, slots=True)
class _Group(Generic[Detail]):
    entries: dict[int, int]  # By roster.
    initials: dict[Detail, bytes | str] = field(default_factory=dict)
    links: set[Detail] = field(default_factory=set)

    def could_be(self, other: "_Group[Detail]") -> bool:
        if not self.entries.keys().isdisjoint(other.entries.keys()):
            return False
        if not (self.initials and other.initials):
            return True
        comparable = self.initials.keys() & other.initials.keys()
        return bool(comparable) and all(self.initials[detail] == other.initials[detail] for detail in comparable)


class _Merger(Generic[Detail]):
    def __init__(
        self, holders: Mapping[Detail, Sequence[Holder]], is_proven: Callable[[int, Collection[Detail]], bool]
    ) -> None:
        self._held: dict[int, dict[Detail, Holder]] = {}
        self._group_of: dict[int, _Group[Detail]] = {}
        for detail, some in holders.items():
            for holder in some:
                if holder.entry not in self._held:
                    self._held[holder.entry] = {}
                    self._group_of[holder.entry] = _Group({holder.roster: holder.entry})
                self._held[holder.entry][detail] = holder
        self._bridges = {entry for entry, held in self._held.items() if len(held) > 1 and is_proven(entry, held)}
        for entry in self._bridges:
            named = {detail: holder.initial for detail, holder in self._held[entry].items() if holder.name}
            self._group_of[entry].initials = named
        self._linked_by: dict[int, Detail] = {}
        self._renamed: set[Doubt] = set()

        # Ties go by roster before entry, since rosters have one order in a file and in a round.
        def turn(detail: Detail) -> tuple[int, list[int], list[int], Detail]:
            some = holders[detail]
            return -len(some), [holder.roster for holder in some], [holder.entry for holder in some], detail

        self._unsettled: list[tuple[Detail, Sequence[Holder]]]
        self._unsettled = [(detail, holders[detail]) for detail in sorted(holders, key=turn)]
        for stage in (Likeness.SAME_NAME, Likeness.SAME_INITIAL, Likeness.NAME_MISSING):
            for detail, some in self._unsettled:
                for alike in candidates(some, stage) if self._are_several(some) else ():
                    self._pair_off(detail, alike)
            self._unsettled = [(detail, some) for detail, some in self._unsettled if self._are_several(some)]

    def people(self) -> list[Match[Detail]]:
        groups = dict.fromkeys(self._group_of.values())
        return [Match(sorted(group.entries.values()), group.links) for group in groups if group.links]

    def doubts(self) -> set[Doubt]:
        doubts = set(self._renamed)
        apart: dict[frozenset[_Group[Detail]], Doubt] = {}
        for one, other in self._left_apart():
            ours, theirs = self._group_of[one.entry], self._group_of[other.entry]
            if other.roster not in ours.entries and one.roster not in theirs.entries:
                apart.setdefault(frozenset([ours, theirs]), Doubt(one.entry, other.entry, False))
            elif other.roster not in ours.entries or one.roster not in theirs.entries:
                matched, rival = (one, other) if other.roster in ours.entries else (other, one)
                chosen = self._group_of[matched.entry].entries[rival.roster]
                if likeness(matched, rival) <= self._best_likeness(matched.entry, chosen):
                    doubts.add(_merged(matched.entry, chosen))
        return doubts.union(apart.values())

    def _are_several(self, holders: Sequence[Holder]) -> bool:
        first = self._group_of[holders[0].entry]
        return any(self._group_of[holder.entry] is not first for holder in holders)

    def _pair_off(self, detail: Detail, alike: Sequence[Holder]) -> None:
        """Each group joins the first before it that it can. The largest go first, or a stray copy could split them."""
        speakers: dict[_Group[Detail], Holder] = {}
        for holder in alike:
            group = self._group_of[holder.entry]
            if holder.entry not in self._bridges:
                if self._linked_by.get(holder.entry, detail) != detail:
                    continue
                if not group.links:
                    # Its other details may be copies, and must not count for or against anyone.
                    group.initials = {detail: holder.initial} if holder.name else {}
            speakers.setdefault(group, holder)
        waiting: list[Holder] = []
        first_free: dict[int, int] = {}
        for group in sorted(speakers, key=lambda group: (-len(group.entries), sorted(group.entries))):
            holder = speakers[group]
            start = first_free.get(holder.roster, 0)
            while start < len(waiting) and holder.roster in self._group_of[waiting[start].entry].entries:
                start += 1
            first_free[holder.roster] = start
            for other in waiting[start : start + COMPARISONS]:
                if group.could_be(self._group_of[other.entry]):
                    self._link(detail, other, holder)
                    break
            else:
                waiting.append(holder)

    def _link(self, detail: Detail, one: Holder, other: Holder) -> None:
        kept, absorbed = self._group_of[one.entry], self._group_of[other.entry]
        kept.entries |= absorbed.entries
        kept.initials |= absorbed.initials
        kept.links |= absorbed.links | {detail}
        self._group_of.update(dict.fromkeys(absorbed.entries.values(), kept))
        self._linked_by[one.entry] = self._linked_by[other.entry] = detail
        if likeness(one, other) == Likeness.SAME_INITIAL:
            self._renamed.add(_merged(one.entry, other.entry))

    def _left_apart(self) -> Iterator[tuple[Holder, Holder]]:
        for _, holders in self._unsettled:
            households = in_households(holders)
            namesakes = candidates(holders, Likeness.SAME_NAME) if len(households) < len(holders) else ()
            for some in [households, *map(in_households, namesakes)]:
                for place, one in enumerate(some, 1):
                    yield from (
                        (one, other) for other in some[place : place + COMPARISONS] if other.roster != one.roster
                    )

    def _best_likeness(self, one: int, other: int) -> Likeness:
        ours, theirs = self._held[one], self._held[other]
        both = ours.keys() & theirs.keys()
        return min((likeness(ours[detail], theirs[detail]) for detail in both), default=Likeness.NAME_MISSING)


def _merged(one: int, other: int) -> Doubt:
    return Doubt(min(one, other), max(one, other), True)
