"""A child and its head together choose which of the child's draws is used, having seen them all.

The child's stewards approve any early draw, it offers those that it likes, and the head freezes when it likes, on any
offer. They may steer, so long as it is named: in a whole run, at most one draw may be usable without a caution.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from simulations.model.layers.rules import Breach, Rule
from simulations.model.layers.scene import Scene
from simulations.model.walk import Event

DUE = 3  # the day on which the circle's term has run
LONG_AFTER = DUE + 2
MOST_DRAWS = 4


class Draw(NamedTuple):
    number: int
    began: int

    def __str__(self) -> str:
        return f"D{self.number}"


class State(NamedTuple):
    day: int
    drawn: tuple[Draw, ...]
    offered: tuple[Draw, ...]  # from the one that the head's sitting draw uses
    usable: frozenset[Draw] = frozenset()  # those that the head could have used unnamed, at any time so far


@dataclass(frozen=True)
class Timing(Scene[State]):
    term: int = DUE  # the child's, in days
    began: int = 0

    def start(self) -> State:
        return State(0, (Draw(0, self.began),), (Draw(0, self.began),))

    def steps(self, state: State) -> Iterator[tuple[Event, State]]:
        moves: list[tuple[Event, State]] = []
        if state.day < LONG_AFTER:
            moves.append((("day", state.day + 1, "comes"), state._replace(day=state.day + 1)))
        if len(state.drawn) < MOST_DRAWS:
            new = Draw(len(state.drawn), state.day)
            moves.append((("the child draws", new), state._replace(drawn=(*state.drawn, new))))
        for draw in state.drawn:
            if draw not in state.offered:
                moves.append((("the child offers", draw), state._replace(offered=(*state.offered, draw))))
        for event, after in moves:
            yield event, after._replace(usable=after.usable | self._usable_now(after))

    def breaches(self, state: State) -> Iterator[tuple[Breach, str]]:
        if len(state.usable) > 1:
            yield Breach.CHOICE, f"the head can freeze on {' or '.join(map(str, sorted(state.usable)))}, unnamed"
        for before, draw in pairwise(state.drawn):
            if draw in state.usable and draw.began < before.began + self.term:
                yield Breach.EARLY, f"the head can freeze on {draw}, which cut {before} short, unnamed"

    def _usable_now(self, state: State) -> set[Draw]:
        if not DUE <= state.day < LONG_AFTER:
            return set()
        # What the child could have offered counts too: keeping a draw back is also a choice.
        chains = (run[: place + 1] for run in (state.offered, state.drawn) for place in range(len(run)))
        day = DUE if self.keeps(Rule.BY_DUE_DATE) else state.day
        return {chain[-1] for chain in chains if not any(map(self.keeps, self._cautions(chain, day)))}

    def _cautions(self, chain: tuple[Draw, ...], day: int) -> Iterator[Rule]:
        if chain[-1].began + self.term <= day:
            yield Rule.LATE
        if len(chain) > 1 and chain[-2].began + self.term > day:
            yield Rule.NEWER
        for before, after in pairwise(chain):
            if after.number != before.number + 1:
                yield Rule.FOLLOWS
            if after.began < before.began + self.term:
                yield Rule.EARLY
