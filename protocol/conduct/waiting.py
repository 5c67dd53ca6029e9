"""The wave: how long a circle waits for its children's new draws. It is policy, and no rule depends on it."""

from protocol.conduct.context import Context
from protocol.ledger.envelope import authors
from protocol.rounds.attempts import Attempt

_LONGEST_STAGE_SECONDS = 7 * 24 * 3600
# Without an offer a child's people have no chance at all, so not even a hurried head goes on at once.
_FIRST_STAGE_SECONDS = 10
_JOIN_SECONDS = 60


def stage_seconds(term_seconds: int) -> int:
    """The time allowed for one layer's round."""
    return min(_LONGEST_STAGE_SECONDS, max(2, term_seconds // 50))


def awaited_until(node: Context, attempt: Attempt, child: bytes, stage: int) -> float | None:
    """None unless a child has yet to offer an assembly that is in its term, and still has time to."""
    offers, succession = node.archive.offers, attempt.succession
    offer = offers.last(child)
    if offer and node.now < offer.body.summary.ends:
        return None
    # A reminder goes down through each layer, and a draw comes back up.
    stages, stage = 1 + 2 * offers.depth(child), stage if offer else max(stage, _FIRST_STAGE_SECONDS)
    allowed = min(stages * stage, max(stage, attempt.proposal.term_seconds // 4))
    called_off = max((one.rank for one in succession.attempts if one.cancels), default=(0, b""))
    since = min((one.record.clock for one in succession.attempts if one.rank > called_off), default=0)
    if succession.follows and not attempt.proposal.early:
        since = max(since, succession.follows.ends)
    return since + allowed if node.now < since + allowed else None


def absentees(node: Context, attempt: Attempt, joined: set[bytes]) -> frozenset[bytes]:
    """Nobody waits for a node that is at fault."""
    return attempt.graph.communities - joined - node.archive.faults.keys()


def awaited_children(node: Context, attempt: Attempt) -> dict[bytes, float]:
    """Whom the head waits for, and until when."""
    absent = absentees(node, attempt, authors(attempt.joins))
    return {key: until for key in absent if (until := awaited_until(node, attempt, key, attempt.proposal.wait))}


def wait_for_joins(attempt: Attempt) -> int:
    """A child whose offer stands loses nothing by being absent."""
    return min(attempt.proposal.wait, _JOIN_SECONDS) if attempt.record.circle else attempt.proposal.wait


def may_join(node: Context, attempt: Attempt) -> bool:
    """A child holds back its join while it draws, however much of a hurry the head is in."""
    stage = max(attempt.proposal.wait, stage_seconds(attempt.proposal.term_seconds))
    return bool(attempt.lower_locks()) or awaited_until(node, attempt, node.key, stage) is None
