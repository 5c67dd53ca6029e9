"""What peers' greetings tell: who has yet to upgrade, whose clock is far from ours, and whose folder runs twice."""

from dataclasses import dataclass

from protocol.ledger.envelope import FORMAT
from protocol.sync.messages import Hello

CLOCK_GAP_SECONDS = 3600
# The frames of a node that has just been restarted can still be on their way when its successor says hello.
_OVERLAP_SECONDS = 3.0
_RETELL_SECONDS = 20.0
_REMEMBER_SECONDS = 60.0
_RUNS_KEPT = 4


@dataclass
class _Run:
    first_heard: float
    last_heard: float


class Greetings:
    """`now` never goes back; `clock` is the time of day."""

    def __init__(self, run: bytes) -> None:
        # How far each peer's clock is ahead of ours, if that is too far either way.
        self.clock_gaps: dict[bytes, float] = {}
        self.outdated: set[bytes] = set()
        self._run = run
        self._runs: dict[bytes, dict[bytes, _Run]] = {}
        self._twins_seen: dict[bytes, float] = {}
        self._told_by: dict[bytes, float] = {}

    def hello(self, clock: float, *, wants_answer: bool) -> Hello:
        return Hello(FORMAT, max(0, int(clock)), self._run, wants_answer)

    def greeted(self, peer: bytes, hello: Hello, clock: float) -> None:
        self.outdated.discard(peer)
        self.clock_gaps.pop(peer, None)
        if abs(hello.clock - clock) > CLOCK_GAP_SECONDS:
            self.clock_gaps[peer] = hello.clock - clock

    def heard(self, peer: bytes, run: bytes | None, now: float) -> bool:
        """Notes a frame on a link that this run greeted. True if the peer should be told that it has a twin."""
        if run is None:
            self.outdated.add(peer)
            return False
        runs = self._runs.setdefault(peer, {})
        heard = runs.setdefault(run, _Run(now, now))
        heard.last_heard = now
        if len(runs) > _RUNS_KEPT:
            del runs[min(runs, key=lambda one: runs[one].last_heard)]
        others = (one for one in runs.values() if one is not heard and now - one.last_heard < _RETELL_SECONDS)
        overlaps = any(one.last_heard - max(one.first_heard, heard.first_heard) >= _OVERLAP_SECONDS for one in others)
        if overlaps and now - self._twins_seen.get(peer, float("-inf")) >= _RETELL_SECONDS:
            self._twins_seen[peer] = now
            return True
        return False

    def told_of_twin(self, peer: bytes, now: float) -> None:
        self._told_by[peer] = now

    def twins(self, now: float) -> list[bytes]:
        """Peers of which we have lately heard two copies at once."""
        return [peer for peer, when in self._twins_seen.items() if now - when < _REMEMBER_SECONDS]

    def witnesses(self, now: float) -> list[bytes]:
        """Peers that have lately said so of us."""
        return [peer for peer, when in self._told_by.items() if now - when < _REMEMBER_SECONDS]
