"""When silence costs a member their seat."""

from node.seats.holders import HeldSeat
from node.seats.preferences import preferences
from node.seats.waiting import stored_waits
from node.stored_node import StoredNode

# Less lost time than this leaves the date as the member was first given it.
_TRIFLING_SECONDS = 60


def answer_by(node: StoredNode, seat: HeldSeat) -> float | None:
    """None if the seat is accepted or untold, or no seats lapse. It moves on by any time in which none could answer."""
    within, told_at = preferences(node).answer_within, seat.answer.told_at
    if within is None or told_at is None or seat.is_accepted:
        return None
    wait = stored_waits(node).get(told_at)
    lost = wait.counted_to - told_at - wait.seconds if wait else 0
    return told_at + within + (lost if abs(lost) > _TRIFLING_SECONDS else 0)
