"""The private link at which a member answers."""

from node.roster.kinds import RosterKind
from node.seats.kinds import LinkKind, MailKind
from node.seats.lodging import mode, offers, stored_lodging
from node.seats.page_addresses import is_local_address
from node.stored_node import StoredNode
from protocol.sync.boxes import LinkSecret
from protocol.words.findings import Finding, Obstacle, found

# Each move has the awaited members told again, which a parent must not be able to cause at will.
_MOST_MOVES = 3


def own_address(node: StoredNode) -> str | None:
    """Where the members' pages are, or were when the node last ran. None if they are switched off."""
    return node.storage.setting("member_url") or None


def remember_address(node: StoredNode, url: str | None) -> None:
    node.storage.remember("member_url", url)


def offered_address(node: StoredNode) -> str:
    """Where a federation serves the links of its communities' members. Empty if it does not."""
    return (own_address(node) or "") if node.home.is_federation and mode(node) != "off" else ""


def serving_parent(node: StoredNode) -> tuple[bytes, str] | None:
    """The parent to which new links lead, and its address."""
    if not node.roster or not (offered := offers(node)) or mode(node) == "off":
        return None
    own = own_address(node) if mode(node) == "auto" else None
    lodging = stored_lodging(node)
    better = [one for one in offered.items() if not own or (is_local_address(own) and not is_local_address(one[1]))]
    if lodging.moves >= _MOST_MOVES:
        better = [one for one in better if (one[0].hex(), one[1]) == (lodging.parent, lodging.address)]
    return min(better, key=lambda one: (one[0].hex() != lodging.parent, is_local_address(one[1])), default=None)


def is_served_by_parent(node: StoredNode) -> bool:
    """Whether `link_of` gives links at a parent, where answers wait until they are collected."""
    return serving_parent(node) is not None


def link_secret(node: StoredNode, member: str, draw: bytes, parent: bytes) -> LinkSecret | None:
    """None for a member who has been erased."""
    try:
        return LinkSecret.derive(node.roster.link_token(member), draw, parent) if node.roster else None
    except Obstacle as obstacle:
        if obstacle.finding.kind is not RosterKind.NO_SUCH_MEMBER:
            raise
        return None


def link_of(node: StoredNode, member: str) -> str | None:
    """For a member who is asked. A parent's link says that it is not ready until their box is there."""
    serving, root = serving_parent(node), node.own_outcome()
    if serving and root and (secret := link_secret(node, member, root.draw.id, serving[0])):
        return f"{serving[1]}/a/{secret.secret.hex()}"
    address = own_address(node)
    return f"{address}/m/{node.roster.link_token(member)}" if address and node.roster else None


def has_links(node: StoredNode) -> bool:
    return is_served_by_parent(node) or bool(own_address(node))


def local_links(node: StoredNode) -> Finding | None:
    """If the links open on one computer only."""
    if serving := serving_parent(node):
        return found(LinkKind.PARENT_IS_LOCAL) if is_local_address(serving[1]) else None
    return found(MailKind.LINKS_ARE_LOCAL) if is_local_address(own_address(node) or "") else None
