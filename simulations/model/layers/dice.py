"""A lone community V wants a second throw. It can fork its home, and borrow from its head H or from another, T.

Its home record is taken to be checked, so each offer's seed is true. H may draw at any moment, on the latest offer.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from simulations.model.layers.rules import Breach, Rule
from simulations.model.layers.scene import Scene
from simulations.model.walk import Event

MOST_DRAWS = 3


class Draw(NamedTuple):
    """Each follows the draw that V last offered before the search, or else is a fresh start."""

    number: int
    lender: str | None
    is_fresh: bool = False

    def __str__(self) -> str:
        return f"{'F' if self.is_fresh else 'D'}{self.number}({self.lender or 'its own'} dice)"


class State(NamedTuple):
    locked: tuple[Draw, ...] = ()
    tossed: frozenset[Draw] = frozenset()  # in H's log
    offered: tuple[Draw, ...] = ()


@dataclass(frozen=True)
class Dice(Scene[State]):
    cheats: bool = True
    head: str = "honest"  # or "silent", or "in league" with V, for which it also signs outside its log

    def start(self) -> State:
        return State()

    def steps(self, state: State) -> Iterator[tuple[Event, State]]:
        for draw in self._lockable(state):
            yield ("V locks", draw), state._replace(locked=(*state.locked, draw))
        for draw in state.locked:
            if draw.lender == "H" and draw not in state.tossed and self.head != "silent":
                yield ("V asks, and H tosses, for", draw), state._replace(tossed=state.tossed | {draw})
            if draw not in state.offered and self._is_open(state, draw):
                yield ("V offers", draw), state._replace(offered=(*state.offered, draw))

    def breaches(self, state: State) -> Iterator[tuple[Breach, str]]:
        seen = [draw for draw in state.locked if self._is_open(state, draw)]
        if state.offered and not any(map(self.keeps, self._cautions(state))):
            # No record can show a throw of other dice that V then left unused. It is enough that using one is named.
            used = state.offered[-1]
            if rival := next((draw for draw in seen if draw != used and draw.lender == used.lender), None):
                yield Breach.SECOND_THROW, f"V has seen {rival} too, and H can draw on {used}, unnamed"
        elif state.offered and not self.cheats and self.head == "honest":
            yield Breach.BLAME, "an honest V is named"
        if not state.offered and not any(self.steps(state)):
            yield Breach.DEAD_END, "V can open no draw"

    def _lockable(self, state: State) -> list[Draw]:
        number = len(state.locked) + 1
        if number > MOST_DRAWS:
            return []
        fresh = Draw(number, None if self.keeps(Rule.OWN_DICE) else "H", is_fresh=True)
        if self.cheats:
            return [Draw(number, "H"), Draw(number, "T"), Draw(number, None), fresh]
        if not state.locked:
            return [Draw(number, "H")]
        return [fresh] if self.head == "silent" and not self._is_open(state, state.locked[-1]) else []

    def _is_open(self, state: State, draw: Draw) -> bool:
        if draw.lender != "H" or self.head == "in league":
            return True
        return draw in state.tossed if self.keeps(Rule.TOSS_NAMES_DRAW) else bool(state.tossed)

    def _cautions(self, state: State) -> Iterator[Rule]:
        if len(state.offered) > 1 or state.offered[-1].is_fresh:
            yield Rule.FOLLOWS
        if state.offered[-1].lender != "H":
            yield Rule.LENDER
        if state.tossed.difference(state.offered):
            yield Rule.UNUSED_TOSS
