"""Caps on what others can make a node sign. Without them, a cheat could use up the room of every honest node."""

from collections import deque

from protocol.conduct.consent import EXACT_ATTEMPTS
from protocol.conduct.context import Context
from protocol.ledger.records import Join, Lock, Ready
from protocol.rounds.attempts import Attempt

_TIMES = 16
_SECONDS = 90 * 24 * 3600
_STEPS_COUNT_FOR = 7 * 24 * 3600

# A node, and whether it is the convenor itself.
_Gate = tuple[bytes, bool]


class Pace:
    """Any member can spoil the match key with one small record, and every node answers a new key with its own."""

    def __init__(self) -> None:
        self._times: deque[float] = deque(maxlen=_TIMES)

    def allows(self, now: float) -> bool:
        return len(self._times) < _TIMES or not 0 <= now - self._times[0] < _SECONDS

    def note(self, now: float) -> None:
        self._times.append(now)


class StepPace:
    """Inventing nodes makes new convenors and new successions, but all behind the same gate."""

    def __init__(self, node: Context) -> None:
        self._node = node
        self._gates: dict[Attempt, set[_Gate]] = {}

    def is_hasty(self, attempt: Attempt, step: type[Join | Ready | Lock]) -> bool:
        node, archive, gates = self._node, self._node.archive, self._gates_of(attempt)
        seated_at = node.seated_at
        ages = [
            age
            for one in archive.signed(node.key, step)
            if one.position > seated_at
            and 0 <= (age := node.now - one.clock) < _STEPS_COUNT_FOR
            and gates & self._gates_of(archive.rounds.attempt_of(one))
        ]
        return len(ages) >= EXACT_ATTEMPTS and min(ages) < 2 ** min(len(ages), 16)

    def _gates_of(self, attempt: Attempt) -> set[_Gate]:
        """A gate is counted apart from those behind it, so that its own children cannot make it wait."""
        if attempt not in self._gates:
            key, convenor = self._node.key, attempt.convenor
            graphs = attempt.graph, attempt.succession.origin
            graph = next((one for one in graphs if key in one and convenor in one), None)
            gates = graph.gates(key, convenor) if graph else {b""}
            self._gates[attempt] = {(convenor, True)} if convenor in gates else {(gate, False) for gate in gates}
        return self._gates[attempt]
