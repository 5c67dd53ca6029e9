"""The boxes that a community leaves: one for each member who is, or was, asked in this term."""

from dataclasses import dataclass
from functools import cached_property

from node.seats.asked import asked_seats
from node.seats.holders import Holder, holders
from node.seats.links import link_secret
from node.seats.lodging import Lodging
from node.seats.reserves import listed_reserves
from node.stored_node import StoredNode
from protocol.ledger import limits
from protocol.ledger.keys import digest_of
from protocol.ledger.wire import pack
from protocol.rounds.draw import Draw
from protocol.sync.boxes import LAST_MOMENT, MOST_SEATS, BoxedSeat, Question
from protocol.sync.messages import Box, Boxes


@dataclass(frozen=True)
class Wanted:
    """What the parent should hold."""

    parent: bytes
    boxes: Boxes
    holders: list[Holder]
    # The seats that the boxes show each member.
    shown: dict[str, list[str]]

    @cached_property
    def digest(self) -> bytes | None:
        return digest_of("boxes", self.boxes) if self.boxes.boxes else None


def wanted_boxes(node: StoredNode, draw: Draw, lodging: Lodging) -> Wanted:
    """If not all fit in a frame, those who still hold seats come first."""
    if not (parent := bytes.fromhex(lodging.parent)):
        return Wanted(parent, Boxes(draw.term, ()), [], {})
    seated = holders(node)
    seats = {holder.member.id: _boxed_seats(node, holder) for holder in seated}
    ours = (one.body for one in draw.vacancies if one.author == node.home.key)
    has_lapsed = {vacancy.member.hex(): vacancy.reason == "lapsed" for vacancy in ours}
    reserves = {one.member.id: one.would_serve for one in listed_reserves(node)}
    boxes: list[Box] = []
    shown, room = {}, limits.BOXES_BYTES
    for member in list(dict.fromkeys([*seats, *reserves, *lodging.taken]))[: limits.BOXES]:
        if secret := link_secret(node, member, draw.id, parent):
            question = Question(
                seats.get(member, ()),
                has_lapsed.get(member, False),
                _moment(draw.ends),
                member in reserves,
                reserves.get(member),
            )
            box = secret.box(question, lodging.taken.get(member, 0))
            if (room := room - len(pack(box))) < 0:
                break
            boxes.append(box)
            shown[member] = [seat.key.hex() for seat in question.seats]
    # In any other order, the parent could tell whose each box is.
    return Wanted(parent, Boxes(draw.term, tuple(sorted(boxes, key=lambda box: box.label))), seated, shown)


def _boxed_seats(node: StoredNode, holder: Holder) -> tuple[BoxedSeat, ...]:
    asked = asked_seats(node, holder)[:MOST_SEATS]
    return tuple(
        BoxedSeat(
            seat.key,
            seat.is_accepted,
            seat.is_asked_elsewhere,
            _moment(seat.answer_by.seconds) if seat.answer_by else None,
            seat.answer_by.minutes_ahead_of_utc if seat.answer_by else 0,
            bytes(place for place, other in enumerate(asked) if other.key in seat.takes_along),
        )
        for seat in asked
    )


def _moment(seconds: float) -> int:
    return max(0, min(int(seconds), LAST_MOMENT))
