"""A federation's side of an invite: issuing the code, and answering whoever knocks with it."""

import secrets
from collections.abc import Sequence

from node.peers.addresses import for_others
from node.peers.kinds import InviteKind
from node.stored_node import StoredNode
from protocol.conduct.edges import cycle_refusal
from protocol.ledger import limits
from protocol.ledger.keys import digest
from protocol.sync.invites import SECRET_BYTES, Invite
from protocol.sync.messages import Knock, Refused, Step, Welcome
from protocol.words.findings import Obstacle
from protocol.words.layers import Layer
from selection import Refusal

_LONGEST_LIFETIME = 366 * 24 * 3600


def issue_invite(node: StoredNode, addresses: Sequence[str], lifetime: int) -> Invite:
    if not node.home.is_federation:
        raise Obstacle(InviteKind.NOT_A_FEDERATION)
    if not addresses:
        raise Obstacle(InviteKind.NOT_LISTENING)
    if not 1 <= lifetime <= _LONGEST_LIFETIME:
        raise Obstacle(InviteKind.BAD_LIFETIME)
    # A restored node may invite: that is how children who have lost its address bring its log back.
    if not node.protocol.recovering:
        node.protocol.require_may_sign()
    invite = Invite(node.home.key, secrets.token_bytes(SECRET_BYTES), tuple(for_others(addresses)))
    node.storage.change("INSERT INTO invites VALUES (?, ?, NULL)", _hashed(invite.secret), node.clock() + lifetime)
    return invite


def answer_knock(node: StoredNode, peer: bytes, knock: Knock, *, is_current: bool) -> Welcome | Refused:
    if not is_current and peer not in node.layers.children:
        return Refused(InviteKind.UPGRADE.terminal)
    try:
        return _welcome(node, peer, knock)
    except Refusal as refusal:
        return Refused(str(refusal)[:1000])


def _welcome(node: StoredNode, peer: bytes, knock: Knock) -> Welcome:
    protocol, graph, hashed = node.protocol, node.protocol.graph, _hashed(knock.secret)
    rows = node.storage.query("SELECT expires, used_by FROM invites WHERE secret_hash = ?", hashed)
    if not rows:
        raise Obstacle(InviteKind.UNKNOWN)
    expires, used_by = rows[0]
    # A join that was cut off half-way may be finished with the same code.
    admitted = [one for one in node.archive.links.admits if one.author == protocol.key and one.body.child == peer]
    unfinished = not admitted or (
        admitted[-1].id not in node.archive.links.unlinks and peer not in graph.children[protocol.key]
    )
    if used_by is not None and not (used_by == peer and unfinished):
        raise Obstacle(InviteKind.USED)
    if node.clock() > expires:
        raise Obstacle(InviteKind.EXPIRED)
    if peer in node.layers.graph.above(protocol.key):
        raise cycle_refusal(protocol.charter.name, node.tower.name(peer))
    for head in (one.head for one in node.tower.storeys if one.head in node.tower.histories):
        if peer in node.tower[head].links.graph.children.get(head, ()) and peer not in graph:
            raise Obstacle(Layer.SHARED_NODE, who=node.tower.named([peer]), head=node.tower.named([head]))
    admit = None
    if knock.redeem and not protocol.recovering:
        protocol.require_may_sign()
        node.storage.change("UPDATE invites SET used_by = ? WHERE secret_hash = ?", peer, hashed)
        admit = protocol.edges.admit(peer).id
        node.save()
    children = tuple(graph.named(graph.children[protocol.key]))
    way_up = tuple(Step(one.child, one.head) for one in node.tower.storeys[: limits.NODES])
    return Welcome(protocol.charter, graph.term_seconds, children, admit, way_up)


def _hashed(secret: bytes) -> bytes:
    return digest("invite secret", secret)
