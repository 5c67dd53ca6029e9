"""Acting on the replies that a parent hands over."""

from collections.abc import Iterable

from node.relay.questions import as_linked
from node.seats.holders import Holder, holder_of, note
from node.seats.links import link_secret
from node.seats.lodging import Lodging
from node.seats.reserves import answer_as_reserve, listed_reserves
from node.stored_node import StoredNode
from protocol.ledger.ledger import Broken
from protocol.sync.boxes import Reply
from protocol.sync.messages import SealedReply
from protocol.words.findings import Obstacle


def take_replies(node: StoredNode, lodging: Lodging, parent: bytes, replies: Iterable[SealedReply]) -> bool:
    """False if one could not be read or acted on. Doing one twice, as after a crash, changes nothing."""
    links = [(member, draw) for member in lodging.taken for draw in lodging.draws_of(member)]
    by_label = {secret.label: (*link, secret) for link in links if (secret := link_secret(node, *link, parent))}
    stuck = set()
    for sealed in sorted((one for one in replies if one.label in by_label), key=lambda one: one.number):
        member, draw, secret = by_label[sealed.label]
        if member in stuck or sealed.number <= lodging.taken[member]:
            continue
        if (reply := secret.reply(sealed)) and _act(node, member, draw, reply):
            lodging.taken[member] = sealed.number
        else:
            stuck.add(member)
    return not stuck


def _act(node: StoredNode, member: str, draw: bytes, reply: Reply) -> bool:
    if reply.would_serve is not None:
        for reserve in (one for one in listed_reserves(node, member) if one.draw == draw):
            answer_as_reserve(node, reserve, would_serve=reply.would_serve)
    holder = as_linked(holder_of(node, member), draw)
    if holder and reply.declines:
        try:
            for start in _starts(holder, draw, reply):
                node.layers.decline(bytes.fromhex(member), start)
        except (Broken, Obstacle):  # Past the limit on vacancies, or the proof cannot be made yet.
            return False
        holder = as_linked(holder_of(node, member), draw)
    if holder and reply.accepts:
        note(node, holder, "accepted_at", list(reply.accepts))
    return True


def _starts(holder: Holder, draw: bytes, reply: Reply) -> list[bytes | None]:
    if reply.start is None and draw == holder.draw:
        return [None]
    named = [seat for seat in holder.held if reply.start in (None, seat.id)]
    return [seat.key for seat in named if not any(seat.rests_on(one) for one in named if one is not seat)]
