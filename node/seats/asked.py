"""What a member is shown when asked to sit: plain values, from which a page can be made without the roster."""

from dataclasses import dataclass

from node.seats.holders import HeldSeat, Holder
from node.seats.lapsing import answer_by
from node.seats.preferences import preferences
from node.stored_node import StoredNode
from node.words.zones import LocalTime, local_time
from protocol.graph.invitations import InvitationText


@dataclass(frozen=True)
class AskedSeat:
    id: bytes
    name: str
    invitation: InvitationText
    is_accepted: bool
    answer_by: LocalTime | None
    # The member's seats that go if this one is declined: itself, and those that rest on it.
    takes_along: tuple[bytes, ...]
    # Another of their communities asks for it, so here it can only be given up.
    is_asked_elsewhere: bool = False

    @property
    def is_awaited(self) -> bool:
        return not self.is_accepted and not self.is_asked_elsewhere


def asked_seats(node: StoredNode, holder: Holder) -> list[AskedSeat]:
    """All that they hold, from the bottom up."""
    held = holder.held
    zone = preferences(node).time_zone

    def asked(seat: HeldSeat) -> AskedSeat:
        due = answer_by(node, seat)
        return AskedSeat(
            id=seat.id,
            name=seat.name,
            invitation=node.tower.invitation_of(seat.key),
            is_accepted=seat.is_accepted,
            answer_by=None if due is None else local_time(due, zone),
            takes_along=tuple(one.id for one in held if one.rests_on(seat)),
            is_asked_elsewhere=seat in holder.elsewhere,
        )

    return [asked(seat) for seat in sorted(held, key=lambda seat: len(seat.under))]
