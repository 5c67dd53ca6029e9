"""How a community asks its members. It is the node's own affair, and is not signed."""

from dataclasses import asdict, dataclass, replace
from typing import Any

from node.stored_node import StoredNode


@dataclass(frozen=True)
class Preferences:
    language: str = "en"
    # In seconds. Without it no seat lapses.
    answer_within: int | None = None


def preferences(node: StoredNode) -> Preferences:
    return Preferences(**node.storage.setting("asking", {}))


def prefer(node: StoredNode, **changes: Any) -> None:
    node.storage.remember("asking", asdict(replace(preferences(node), **changes)))
