"""A link that has been opened at a parent: what it shows, and the answer that is given there.

The secret is used for this one request, and is never stored.
"""

from dataclasses import dataclass, replace

from node.relay.desk import Desk
from node.relay.kinds import RelayKind
from node.relay.openings import milliseconds
from node.seats.asked import AskedSeat
from node.seats.links import offered_address
from node.stored_node import StoredNode
from node.words.zones import LocalTime
from protocol.ledger import limits
from protocol.sync.boxes import BoxedSeat, LinkSecret, Question, Reply, node_of
from protocol.sync.messages import Box
from protocol.words.findings import Date, Obstacle


@dataclass(frozen=True)
class OpenedLink:
    secret: LinkSecret
    community: bytes
    community_name: str
    # As they will stand once the community has taken the replies.
    seats: list[AskedSeat]
    has_lapsed: bool
    is_reserve: bool
    would_serve: bool | None
    term_ends: Date
    # A reply has yet to reach the community.
    is_waiting: bool
    last_number: int


def open_link(node: StoredNode, desk: Desk, secret: LinkSecret) -> OpenedLink | None:
    for community, box in desk.shelf.boxes(secret.label) if offered_address(node) else ():
        if question := secret.question(box):
            return _opened(node, desk, secret, community, box, question)
    return None


def send_reply(node: StoredNode, desk: Desk, link: OpenedLink, reply: Reply) -> None:
    """It is on disk when this returns. One that changes nothing, as from a second tap, is not kept."""
    if _after(link.seats, reply) == link.seats and reply.would_serve in (None, link.would_serve):
        return
    # A reserve who keeps changing their mind must leave room to answer for a seat.
    most = limits.REPLIES_PER_BOX if reply.would_serve is None else limits.REPLIES_PER_BOX // 2
    if len(desk.shelf.replies(link.community, link.secret.label)) >= most:
        raise Obstacle(RelayKind.TOO_MANY_REPLIES)
    # By the clock, so that a parent that is restored from a backup does not use a number again.
    number = max(milliseconds(node.clock()), link.last_number + 1)
    desk.keep(link.community, link.secret.seal_reply(reply, number))


def _opened(
    node: StoredNode, desk: Desk, secret: LinkSecret, community: bytes, box: Box, question: Question
) -> OpenedLink:
    seats = [_asked(node, question, seat) for seat in question.seats]
    waiting = [one for one in desk.shelf.replies(community, box.label) if one.number > box.taken]
    would_serve = question.would_serve
    for reply in filter(None, map(secret.reply, waiting)):
        seats = _after(seats, reply)
        would_serve = would_serve if reply.would_serve is None else reply.would_serve
    return OpenedLink(
        secret=secret,
        community=community,
        community_name=node.tower.name(community),
        seats=seats,
        has_lapsed=question.has_lapsed,
        is_reserve=question.is_reserve,
        would_serve=would_serve,
        term_ends=Date(question.term_ends),
        is_waiting=bool(waiting),
        last_number=waiting[-1].number if waiting else box.taken,
    )


def _asked(node: StoredNode, question: Question, seat: BoxedSeat) -> AskedSeat:
    return AskedSeat(
        id=seat.id,
        name=node.tower.name(node_of(seat.id)),
        invitation=node.tower.invitation_of(node_of(seat.id)),
        is_accepted=seat.is_accepted,
        is_asked_elsewhere=seat.is_asked_elsewhere,
        answer_by=None if seat.answer_by is None else LocalTime(seat.answer_by, seat.minutes_ahead_of_utc),
        takes_along=tuple(one.id for place, one in enumerate(question.seats) if place in seat.takes_along),
    )


def _after(seats: list[AskedSeat], reply: Reply) -> list[AskedSeat]:
    declined = [seat for seat in seats if reply.declines and reply.start in (None, seat.id)]
    lost = {key for seat in declined for key in (seat.id, *seat.takes_along)}
    return [
        replace(
            seat,
            is_accepted=seat.is_accepted or (seat.is_awaited and seat.id in reply.accepts),
            takes_along=tuple(key for key in seat.takes_along if key not in lost),
        )
        for seat in seats
        if seat.id not in lost
    ]
