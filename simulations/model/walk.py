"""Visits every state, nearest first, so that a counterexample is as short as can be."""

from collections import deque
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass
from enum import Enum
from typing import TypeVar

S = TypeVar("S")
Event = tuple[object, ...]  # words, joined only if they end up in a trace
Trail = tuple["Trail", Event] | None


@dataclass(frozen=True)
class Finding:
    states: int
    breach: Enum | None = None
    trace: tuple[str, ...] = ()


def walk(
    start: S, steps: Callable[[S], Iterable[tuple[Event, S]]], key_of: Callable[[S], Hashable]
) -> Iterator[tuple[S, Trail]]:
    seen = {key_of(start)}
    queue: deque[tuple[S, Trail]] = deque([(start, None)])
    while queue:
        state, trail = queue.popleft()
        yield state, trail
        for event, after in steps(state):
            if (key := key_of(after)) not in seen:
                seen.add(key)
                queue.append((after, (trail, event)))


def first_breach(
    visits: Iterable[tuple[S, Trail]], breaches: Callable[[S], Iterable[tuple[Enum, str]]], only: Enum | None
) -> Finding:
    """Stops at the first broken promise, or at the first of one kind."""
    count = 0
    for count, (state, trail) in enumerate(visits, 1):
        for breach, what in breaches(state):
            if only in (None, breach):
                return Finding(count, breach, (*_told(trail), f"so {what}"))
    return Finding(count)


def _told(trail: Trail) -> list[str]:
    return [*_told(trail[0]), " ".join(map(str, trail[1]))] if trail else []
