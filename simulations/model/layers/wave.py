"""A change of term moves up a tree of honest nodes, of which any one may be silent, and any one not yet due.

Time goes in stages. What a node can do when one begins, it has done when that one ends. Nodes without children in the
tree draw with dice of their own.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from simulations.model.layers.rules import Breach, Rule
from simulations.model.layers.scene import Scene
from simulations.model.walk import Event

LAST_STAGE = 12


class State(NamedTuple):
    silent: str | None = None  # none, until it is chosen
    not_due: str = ""
    stage: int = 0
    convened: frozenset[tuple[str, int]] = frozenset()  # those that are yet to draw, each with its stage
    drawn: frozenset[str] = frozenset()  # and offered
    owing: frozenset[str] = frozenset()  # those that must act within this stage
    passed_over: frozenset[str] = frozenset()  # those whose head drew before they did


@dataclass(frozen=True)
class Wave(Scene[State]):
    circles: tuple[str, ...] = ()  # each a head and then its children, from the top

    @cached_property
    def children(self) -> dict[str, str]:
        return dict.fromkeys("".join(self.circles), "") | {circle[0]: circle[1:] for circle in self.circles}

    @cached_property
    def heads(self) -> dict[str, str]:
        return {child: circle[0] for circle in self.circles for child in circle[1:]}

    def start(self) -> State:
        return State()

    def steps(self, state: State) -> Iterator[tuple[Event, State]]:
        if state.silent is None:
            top, *below = self.children
            for silent in ("", top, *below):
                for not_due in ("", *(name for name in below if name != silent)):
                    event = silent or "nobody", "is silent, and", not_due or "nobody", "is not due"
                    yield event, State(silent, not_due)
            return
        moves = {name: move for name in self.children if (move := self._move(state, name))}
        for name, (verb, after) in moves.items():
            yield (name, verb), after._replace(owing=state.owing - {name})
        if not state.owing and (moves or state.convened) and state.stage < LAST_STAGE:
            later = state._replace(stage=state.stage + 1)
            owing = frozenset(name for name in self.children if self._move(later, name))
            yield ("stage", later.stage, "begins"), later._replace(owing=owing)

    def breaches(self, state: State) -> Iterator[tuple[Breach, str]]:
        if state.silent is None:
            return
        if state.not_due in state.drawn:
            yield Breach.EARLY, f"{state.not_due} has drawn before its term has run"
        able = [name for name in self.children if name != state.not_due and self._has_quorum(state, name)]
        for name in able:
            if name in state.passed_over and self._is_reminded(state, name):
                yield Breach.PASSED_OVER, f"{name}'s head has drawn without waiting for it"
        stuck = [name for name in able if name not in state.drawn]
        if stuck and not any(self.steps(state)):
            yield Breach.DEAD_END, f"{stuck[0]} never draws"

    def _move(self, state: State, name: str) -> tuple[str, State] | None:
        if name == state.silent or name in state.drawn:
            return None
        since, children = dict(state.convened).get(name), self.children[name]
        if children and since is None:
            convened = state.convened | {(name, state.stage)}
            return ("convenes", state._replace(convened=convened)) if self._is_willing(state, name) else None
        if since is None and not self._is_willing(state, name):
            return None
        if since is not None and not self._may_freeze(state, name, state.stage - since):
            return None
        return "draws", state._replace(
            convened=state.convened - {(name, since)},
            drawn=state.drawn | {name},
            passed_over=state.passed_over | (set(children) - state.drawn),
        )

    def _is_willing(self, state: State, name: str) -> bool:
        """A node waits for its head's reminder, unless none can come. That is the slowest that a wave can be."""
        head = self.heads.get(name)
        is_called = head in state.drawn or head in dict(state.convened)
        if name == state.not_due:
            return is_called and not self.keeps(Rule.REMINDER)
        return is_called or not self._is_reminded(state, name)

    def _may_freeze(self, state: State, name: str, waited: int) -> bool:
        children = self.children[name]
        if not self._has_quorum(state, name) or (state.silent in set(children) and not self.keeps(Rule.QUORUM)):
            return False
        awaited = [child for child in children if child not in state.drawn and child != state.not_due]
        return not self.keeps(Rule.WAIT) or all(self._is_wait_over(child, waited) for child in awaited)

    def _is_wait_over(self, child: str, waited: int) -> bool:
        return self.keeps(Rule.WAIT_ENDS) and waited > 1 + 2 * self._depth(child) * self.keeps(Rule.WAIT_BY_DEPTH)

    def _has_quorum(self, state: State, name: str) -> bool:
        children = self.children[name]
        present = len(children) - (state.silent in set(children))
        return name != state.silent and 3 * present >= 2 * len(children)

    def _is_reminded(self, state: State, name: str) -> bool:
        return self.heads.get(name) not in (None, state.silent, state.not_due)

    def _depth(self, name: str) -> int:
        return max((1 + self._depth(child) for child in self.children[name]), default=0)
