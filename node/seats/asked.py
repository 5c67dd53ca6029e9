"""What a member is shown when asked to sit: plain values, from which a page can be made without the roster."""

from dataclasses import dataclass

from node.seats.holders import Holder
from node.stored_node import StoredNode
from protocol.graph.invitations import InvitationText
from protocol.words.findings import Date


@dataclass(frozen=True)
class AskedSeat:
    key: bytes
    name: str
    invitation: InvitationText
    is_accepted: bool
    answer_by: Date | None
    # The member's seats that go if this one is declined: itself, and those that rest on it.
    takes_along: tuple[bytes, ...]


def asked_seats(node: StoredNode, holder: Holder) -> list[AskedSeat]:
    """From the bottom up."""
    sitting = node.protocol.history.sitting()
    below = {seat.key: sitting.nodes_under(seat.key) for seat in holder.seats} if sitting else {}
    return [
        AskedSeat(
            key=seat.key,
            name=seat.name,
            invitation=node.archive.invitations.of(seat.key),
            is_accepted=seat.is_accepted,
            answer_by=None,
            takes_along=tuple(key for key in below if seat.key in below[key]),
        )
        for seat in holder.seats
    ]
