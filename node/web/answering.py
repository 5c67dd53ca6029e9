"""An answer from a form, the member's or the steward's. It covers only the seats that the form showed."""

from collections.abc import Sequence

from node.seats.asked import AskedSeat, asked_seats
from node.seats.holders import Holder, surely_shown
from node.service import Service
from node.web.kinds import PageKind
from protocol.sync.boxes import node_of
from protocol.words.findings import Obstacle


def given_up(seats: Sequence[AskedSeat], start: str, shown: Sequence[bytes] | None) -> set[bytes]:
    """All, or the seat `start` and those that rest on it. Refuses if that is none, or more than were shown."""
    lost = {key for seat in seats if start in ("", seat.id.hex()) for key in seat.takes_along}
    if not lost or (shown is not None and not lost.issubset(shown)):
        raise Obstacle(PageKind.SEATS_CHANGED)
    return lost


def take_answer(service: Service, holder: Holder, answer: str, named: list[str], start: str = "") -> None:
    """`named` and `start` are seats' ids in hex. Release 1.0.0's forms name none."""
    member, seats = holder.member.id, asked_seats(service.node, holder)
    shown = [seat.id for seat in seats if seat.id.hex() in named]
    if answer == "accept":
        service.accept(member, shown if named else surely_shown(service.node, holder))
    elif answer == "decline":
        lost = given_up(seats, start, shown if named else None)
        service.decline(member, node_of(bytes.fromhex(start)).hex() or None)
        if kept := [seat.id for seat in holder.seats if seat.id in shown and seat.id not in lost]:
            service.accept(member, kept)


def take_answers(service: Service, asked: list[tuple[Holder, list[str]]], answer: str) -> None:
    """For the seats that each was asked about. A no leaves alone what they had accepted before."""
    if answer == "accept":
        for holder, named in asked:
            service.accept(holder.member.id, [seat.id for seat in holder.seats if seat.id.hex() in named])
        return
    # All are checked first, since one's no may hand a seat to the next.
    if any({seat.id.hex() for seat in holder.awaited} != set(named) for holder, named in asked):
        raise Obstacle(PageKind.SEATS_CHANGED)
    for holder, _ in asked:
        if holder.awaited == holder.seats and not holder.elsewhere:
            service.decline(holder.member.id)
            continue
        gone: set[bytes] = set()
        for seat in asked_seats(service.node, holder):
            if seat.is_awaited and seat.id not in gone:
                service.decline(holder.member.id, node_of(seat.id).hex())
                gone.update(seat.takes_along)
