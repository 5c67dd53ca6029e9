"""A child F passes up true vacancies, in the batches and the order that it likes, to choose who sits in its head.

F's assembly was drawn as p, q and r, and the head's draw seated the first of them. Tickets go by the alphabet.
A sibling has copied p's id into its own offer.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

from simulations.model.layers.rules import Breach, Rule
from simulations.model.layers.scene import Scene
from simulations.model.walk import Event

DRAWN = "pqr"
QUEUES = {"p": "cde", "q": "cde", "r": "fg", "c": "cde", "f": "fg"}  # who may decline, and their class's reserves


class State(NamedTuple):
    vacancies: str = ""  # in F's home, in order of turn
    basis: str = ""
    came: str = ""
    holders: str = ""
    is_copied: bool = False  # whether the sibling has said that p is gone


@dataclass(frozen=True)
class Refills(Scene[State]):
    seats: int = 1  # that F won
    barred: str = ""  # those who sit in F, and have refused the head

    def start(self) -> State:
        return State(holders=DRAWN[: self.seats])

    def steps(self, state: State) -> Iterator[tuple[Event, State]]:
        for member in _sitting(state.vacancies):
            if member in QUEUES:
                yield (member, "declines"), state._replace(vacancies=state.vacancies + member)
        untold = [member for member in state.vacancies if member not in state.basis]
        for size in range(1, len(untold) + 1):
            for batch in combinations(untold, size):
                yield ("F passes up", ", ".join(batch)), self._updated(state, batch)
        if not state.vacancies:
            left = state.holders if self.keeps(Rule.SEATS_BY_CHILD) else state.holders.replace("p", "")
            yield ("a sibling says that p is gone",), state._replace(holders=left, is_copied=True)

    def breaches(self, state: State) -> Iterator[tuple[Breach, str]]:
        if state.is_copied and "p" not in state.vacancies + state.holders:
            yield Breach.UNSEATED, "p has lost the seat"
        if state.basis != state.vacancies and self.keeps(Rule.KEPT_BACK):
            return
        prompt = self.start()._replace(vacancies=state.vacancies)
        for member in state.vacancies:
            prompt = self._updated(prompt, (member,))
        if set(state.holders) != set(prompt.holders):
            yield Breach.STEERED, f"the seats go to {state.holders}, where prompt updates give {prompt.holders}"

    def _updated(self, state: State, batch: tuple[str, ...]) -> State:
        basis = "".join(member for member in state.vacancies if member in state.basis or member in batch)
        sitting = _sitting(basis)
        came = [member for member in sitting if member not in DRAWN]
        if not self.keeps(Rule.WHOLE_LIST):
            earlier = [member for member in state.came if member in came]
            came = earlier + sorted(set(came) - set(earlier))
        kept = "" if self.keeps(Rule.FROM_SCRATCH) else state.holders
        queue = [member for member in dict.fromkeys((*kept, *DRAWN, *came)) if member in sitting]
        queue = [member for member in queue if member not in self.barred]
        return state._replace(basis=basis, came="".join(came), holders="".join(queue[: self.seats]))


def _sitting(vacancies: str) -> str:
    """F's own assembly after these, in the order of seating."""
    sitting, gone = DRAWN, ""
    for member in vacancies:
        gone += member
        if member in sitting:
            reserve = next((one for one in QUEUES[member] if one not in sitting + gone), "")
            sitting = sitting.replace(member, "") + reserve
    return sitting
