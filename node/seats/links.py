"""The private link at which a member answers."""

from node.stored_node import StoredNode


def own_address(node: StoredNode) -> str | None:
    """Where the members' pages are, or were when the node last ran. None if they are switched off."""
    return node.storage.setting("member_url") or None


def remember_address(node: StoredNode, url: str | None) -> None:
    node.storage.remember("member_url", url)


def is_served_by_parent(node: StoredNode) -> bool:
    """Whether `link_of` gives links at a parent, where answers wait until they are collected."""
    return False


def link_of(node: StoredNode, member: str) -> str | None:
    address = own_address(node)
    return f"{address}/m/{node.roster.link_token(member)}" if address and node.roster else None
