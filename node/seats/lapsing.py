"""When silence costs a member their seat."""

from collections.abc import Callable
from contextlib import suppress

from node.seats.holders import HeldSeat, Holder, holder_of
from node.seats.preferences import preferences
from node.seats.waiting import stored_waits
from node.stored_node import StoredNode
from protocol.ledger.ledger import Broken
from protocol.words.findings import Obstacle

# Less lost time than this leaves the date as the member was first given it.
_TRIFLING_SECONDS = 60
# Each costs a refill, and the node has other things to do in between.
_MOST_AT_ONCE = 5


def answer_by(node: StoredNode, seat: HeldSeat) -> float | None:
    """None if the seat is accepted or untold, or no seats lapse. It moves on by any time in which none could answer."""
    within, told_at = preferences(node).answer_within, seat.answer.told_at
    if within is None or told_at is None or seat.is_accepted:
        return None
    wait = stored_waits(node).get(told_at)
    lost = wait.counted_to - told_at - wait.seconds if wait else 0
    return told_at + within + (lost if abs(lost) > _TRIFLING_SECONDS else 0)


def declare_lapses(node: StoredNode, awaited: list[Holder], is_late: Callable[[float], bool]) -> bool:
    """Whether any was signed. `is_late` is given the moment of a telling."""
    signed = 0
    for known in awaited:
        if signed == _MOST_AT_ONCE or not _lowest_late(known, is_late):
            continue
        # The lapse before may have given them another seat.
        holder = holder_of(node, known.member.id)
        if holder and (seat := _lowest_late(holder, is_late)):
            # Someone on several rosters may hold a seat in another community that we have not heard of yet.
            is_everything = seat.key == node.home.key and not seat.root.is_shared(seat.person)
            is_everything &= all(one.rests_on(seat) for one in holder.held)
            with suppress(Broken, Obstacle):  # Past the limit on vacancies, or the proof cannot be made yet.
                start = None if is_everything else seat.key
                node.layers.decline(bytes.fromhex(holder.member.id), start, lapsed=True)
                signed += 1
    return signed > 0


def _lowest_late(holder: Holder, is_late: Callable[[float], bool]) -> HeldSeat | None:
    """A lapse takes along all that rests on it. So none may have been accepted, here or where we cannot see."""
    safe = [*holder.elsewhere, *(seat for seat in holder.seats if seat.is_accepted)]
    for seat in holder.awaited:
        is_due = seat.answer.told_at is not None and is_late(seat.answer.told_at)
        if is_due and not any(other.rests_on(seat) for other in safe):
            return seat
    return None
