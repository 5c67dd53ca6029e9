"""The boxes that a community leaves: one for each member who is, or was, asked in this term."""

from dataclasses import dataclass, replace
from functools import cached_property

from node.seats.asked import asked_seats
from node.seats.holders import Holder, holders, last_given_up
from node.seats.links import link_secret
from node.seats.lodging import Lodging
from node.seats.reserves import listed_reserves
from node.stored_node import StoredNode
from protocol.ledger import limits
from protocol.ledger.keys import digest_of
from protocol.ledger.records import Vacancy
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
    seated = {one.member.id: one for one in holders(node)}
    ours = node.archive.signed(node.home.key, Vacancy)
    have_given_up = {one.body.member.hex() for one in ours}
    reserves = {one.member.id: one.would_serve for one in listed_reserves(node)}
    boxes: list[Box] = []
    shown: dict[str, list[str]] = {}
    room, members = limits.BOXES_BYTES, dict.fromkeys([*seated, *reserves, *lodging.taken])
    links = [(member, link) for member in members for link in lodging.draws_of(member)]
    for member, link in links[: limits.BOXES]:
        if secret := link_secret(node, member, link, parent):
            holder = as_linked(seated.get(member), link)
            question = Question(
                _boxed_seats(node, holder) if holder else (),
                member in have_given_up and last_given_up(node, member) == "lapsed",
                _moment(holder.held[0].ends if holder else draw.ends),
                member in reserves and link == draw.id,
                reserves.get(member),
            )
            box = secret.box(question, lodging.taken.get(member, 0))
            if (room := room - len(pack(box))) < 0:
                break
            boxes.append(box)
            shown.setdefault(member, [seat.id.hex() for seat in question.seats])
    # In any other order, the parent could tell whose each box is.
    return Wanted(parent, Boxes(draw.term, tuple(sorted(boxes, key=lambda box: box.label))), [*seated.values()], shown)


def as_linked(holder: Holder | None, draw: bytes) -> Holder | None:
    """The link of an earlier draw covers only the seats that do not rest on our present one."""
    if holder is None or draw == holder.draw:
        return holder
    seats, elsewhere = (
        [one for one in some if one.root.draw.id != holder.draw] for some in (holder.seats, holder.elsewhere)
    )
    return replace(holder, seats=seats, elsewhere=elsewhere) if seats or elsewhere else None


def _boxed_seats(node: StoredNode, holder: Holder) -> tuple[BoxedSeat, ...]:
    asked = asked_seats(node, holder)[:MOST_SEATS]
    return tuple(
        BoxedSeat(
            seat.id,
            seat.is_accepted,
            seat.is_asked_elsewhere,
            _moment(seat.answer_by.seconds) if seat.answer_by else None,
            seat.answer_by.minutes_ahead_of_utc if seat.answer_by else 0,
            bytes(place for place, other in enumerate(asked) if other.id in seat.takes_along),
        )
        for seat in asked
    )


def _moment(seconds: float) -> int:
    return max(0, min(int(seconds), LAST_MOMENT))
