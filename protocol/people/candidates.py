"""Entries that hold one detail, and how well their names agree. Details and names may be tags or plain text."""

from collections import Counter
from collections.abc import Iterable, Sequence
from enum import IntEnum
from typing import NamedTuple

# A detail that a roster lists more often than this is an office's or a placeholder, and says little about anyone.
HOUSEHOLD = 8
# How many others an entry is compared with, so that no list can make the work quadratic.
COMPARISONS = 32

_TITLES = frozenset(
    {"dame", "dr", "fr", "lady", "lord", "miss", "mr", "mrs", "ms", "mx", "prof", "professor", "rev", "revd", "sir"}
)


class Holder(NamedTuple):
    """One detail of one entry. `name` is empty if there is none. Names compare only between holders of one detail."""

    entry: int
    roster: int
    name: bytes | str
    initial: bytes | str


class Likeness(IntEnum):
    """Best first."""

    SAME_NAME = 0
    SAME_INITIAL = 1
    NAME_MISSING = 2
    UNLIKE = 3


def initial_of(name: str) -> str:
    """The first letter of a normalised name, titles aside."""
    for word in name.split():
        if word not in _TITLES:
            return word[0]
    return name[:1]


def likeness(one: Holder, other: Holder) -> Likeness:
    if not (one.name and other.name):
        return Likeness.NAME_MISSING
    if one.initial != other.initial:
        return Likeness.UNLIKE
    return Likeness.SAME_NAME if one.name == other.name else Likeness.SAME_INITIAL


def candidates(holders: Sequence[Holder], stage: Likeness) -> Iterable[Sequence[Holder]]:
    """The holders of one detail, in sets that are alike enough for this stage."""
    if stage != Likeness.SAME_NAME:
        holders = in_households(holders)
    if stage == Likeness.NAME_MISSING:
        return [] if all(holder.name for holder in holders) else [holders]
    alike: dict[object, list[Holder]] = {}
    for holder in holders:
        if holder.name:
            alike.setdefault((holder.initial, stage == Likeness.SAME_NAME and holder.name), []).append(holder)
    return [some for some in alike.values() if some[0].roster != some[-1].roster]


def in_households(holders: Sequence[Holder]) -> Sequence[Holder]:
    """Counted for each roster, so that one cannot spoil a detail for the others by repeating it."""
    if len(holders) <= HOUSEHOLD:
        return holders
    times = Counter(holder.roster for holder in holders)
    return [holder for holder in holders if times[holder.roster] <= HOUSEHOLD]
