"""A cap on what others can make a node sign.

Any member can spoil the match key with one small record, and every node answers a new key with one of its own. Without
a cap, a cheat could use up the room of them all. A round, and whatever the steward does, are never held back.
"""

from collections import deque

_TIMES = 16
_SECONDS = 90 * 24 * 3600


class Pace:
    def __init__(self) -> None:
        self._times: deque[float] = deque(maxlen=_TIMES)

    def allows(self, now: float) -> bool:
        return len(self._times) < _TIMES or not 0 <= now - self._times[0] < _SECONDS

    def note(self, now: float) -> None:
        self._times.append(now)
