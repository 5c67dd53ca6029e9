"""Which attempt a round's hopes rest on, and when to give up on it. Patience is policy: no rule depends on it."""

from protocol.conduct.context import Context
from protocol.ledger.envelope import authors
from protocol.rounds.attempts import Attempt, Rank, Succession, shortfall

_LEAST_SECONDS = 60
_LONGEST_GUESS_SECONDS = 2 * 24 * 3600
# A node that has just started hears its peers out before it judges that nothing has happened.
_WAKING_SECONDS = 3


class Patience:
    def __init__(self, node: Context) -> None:
        self._node = node
        self._progress: dict[Attempt, tuple[int, float]] = {}

    @property
    def is_waking(self) -> bool:
        """Whether an attempt will count as stalled within moments, unless news of it comes."""
        node = self._node
        return any(
            node.waited("quiet", attempt) < _WAKING_SECONDS and node.now - since > self.allowance(attempt)
            for attempt, (_, since) in self._progress.items()
        )

    def promise(self, succession: Succession, community: bytes) -> Rank:
        """The highest attempt that a community has signed for. It signs for no lower one."""
        steps = succession.steps.get(community, [])
        return max((self._node.archive.rounds.attempt_of(step).rank for step in steps), default=(0, b""))

    def barred(self, attempt: Attempt) -> set[bytes]:
        succession = attempt.succession
        if all(one.rank <= attempt.rank for one in succession.attempts):
            return set()
        return {key for key in succession.steps if self.promise(succession, key) > attempt.rank}

    def is_dead(self, attempt: Attempt) -> bool:
        """Provably, or because its convenor has left it or cannot be trusted to go on."""
        succession, barred = attempt.succession, self.barred(attempt)
        if not any(one.locks for one in attempt.freezes) and attempt.convenor in self._node.history.faults():
            return True
        if attempt.freezes:
            able = ((one.voters - barred | authors(one.locks), one.electorates) for one in attempt.freezes)
            return all(shortfall(*one) for one in able)
        is_retried = any(one.convenor == attempt.convenor and one.rank > attempt.rank for one in succession.attempts)
        if attempt.cancels or is_retried:
            return True
        return bool(shortfall(attempt.voters - barred, attempt.electorates_now))

    def leading(self, succession: Succession) -> Attempt | None:
        """The live attempt that has got furthest."""

        def standing(attempt: Attempt) -> tuple[bool, int, Rank]:
            return bool(attempt.freezes), 0 if attempt.freezes else len(attempt.joins), attempt.rank

        if decided := succession.decided:
            return decided.attempt
        return next((one for one in sorted(succession.attempts, key=standing)[::-1] if not self.is_dead(one)), None)

    def quiet_for(self, attempt: Attempt) -> float:
        """Seconds since anyone signed for an attempt. Across a restart, that is by the dates on their records."""
        node, voters = self._node, {attempt.convenor, self._node.key, *attempt.succession.base}
        signed = (one for one in (attempt.record, *attempt.steps()) if one.author in voters)
        steps = {(one.author, one.kind): one for one in signed}.values()
        if attempt not in self._progress:
            dated = max((step.clock for step in steps if step.clock <= node.now), default=node.now)
            self._progress[attempt] = len(steps), dated
        count, since = self._progress[attempt]
        if count != len(steps) or since > node.now:
            self._progress[attempt] = len(steps), node.now
        return node.now - self._progress[attempt][1] if node.waited("quiet", attempt) >= _WAKING_SECONDS else 0

    def allowance(self, attempt: Attempt) -> float:
        """It grows with our time in the round, so that even rare visitors get through one attempt."""
        own = [step.clock for step in attempt.succession.steps.get(self._node.key, [])]
        spent = max(own) - min(own) if own else 0
        took = max((step.clock for step in attempt.joins), default=0) - attempt.record.clock
        return max(attempt.proposal.wait + _LEAST_SECONDS, 2 * spent, min(2 * took, _LONGEST_GUESS_SECONDS))

    def has_stalled(self, attempt: Attempt) -> bool:
        return self.quiet_for(attempt) > self.allowance(attempt)
