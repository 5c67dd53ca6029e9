"""Acting on the replies that a parent hands over."""

from collections.abc import Iterable

from node.seats.holders import holder_of, note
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
    draw = bytes.fromhex(lodging.draw)
    secrets = ((member, link_secret(node, member, draw, parent)) for member in lodging.taken)
    by_label = {secret.label: (member, secret) for member, secret in secrets if secret}
    stuck = set()
    for sealed in sorted((one for one in replies if one.label in by_label), key=lambda one: one.number):
        member, secret = by_label[sealed.label]
        if member in stuck or sealed.number <= lodging.taken[member]:
            continue
        if (reply := secret.reply(sealed)) and _act(node, member, reply):
            lodging.taken[member] = sealed.number
        else:
            stuck.add(member)
    return not stuck


def _act(node: StoredNode, member: str, reply: Reply) -> bool:
    if reply.would_serve is not None:
        for reserve in listed_reserves(node, member):
            answer_as_reserve(node, reserve, would_serve=reply.would_serve)
    holder = holder_of(node, member)
    if holder and reply.declines and any(reply.start in (None, seat.key) for seat in holder.held):
        try:
            node.layers.decline(bytes.fromhex(member), reply.start)
        except (Broken, Obstacle):  # Past the limit on vacancies, or the proof cannot be made yet.
            return False
        holder = holder_of(node, member)
    if holder and reply.accepts:
        note(node, holder, "accepted_at", list(reply.accepts))
    return True
