"""What a steward should know before members are written to."""

from collections.abc import Iterator

from node.seats.errands import Errand
from node.seats.kinds import LinkKind, MailKind
from node.seats.links import is_served_by_parent, own_address, serving_parent
from node.seats.page_addresses import is_local_address
from node.seats.reserves import RESERVE
from node.stored_node import StoredNode
from protocol.sync.boxes import node_of
from protocol.words.findings import Finding, Names, found


def has_links(node: StoredNode) -> bool:
    return is_served_by_parent(node) or bool(own_address(node))


def local_links(node: StoredNode) -> Finding | None:
    """If the links open on one computer only."""
    if serving := serving_parent(node):
        return found(LinkKind.PARENT_IS_LOCAL) if is_local_address(serving[1]) else None
    return found(MailKind.LINKS_ARE_LOCAL) if is_local_address(own_address(node) or "") else None


def cautions(node: StoredNode, errands: list[Errand], *, pages_are_up: bool) -> Iterator[Finding]:
    if local := local_links(node):
        yield local
    if not has_links(node):
        yield found(MailKind.NO_LINKS)
    elif not pages_are_up and not is_served_by_parent(node):
        yield found(MailKind.PAGES_ARE_DOWN)
    names = {key: name for errand in errands for key, name in zip(errand.seats, errand.assemblies, strict=True)}
    names = {node.home.key if key == RESERVE else node_of(key): name for key, name in names.items()}
    if silent := Names(name for key, name in names.items() if not node.tower.invitation_of(key)):
        yield found(MailKind.NO_INVITATION, names=silent)
