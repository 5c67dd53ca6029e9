"""What a node remembers about links that a parent serves: the steward's choice, the offers, and what was left where."""

from dataclasses import asdict, dataclass, field
from typing import Literal, get_args

from node.seats.kinds import LinkKind
from node.stored_node import StoredNode
from protocol.words.findings import Obstacle

# On a federation, "auto" is "on".
Mode = Literal["auto", "on", "off"]


@dataclass
class Lodging:
    """For one draw. Keys, ids and digests are in hex."""

    draw: str = ""
    # Empty while no boxes are left anywhere.
    parent: str = ""
    address: str = ""
    # Whether someone may have a link that leads there, whatever new links do.
    has_given_links: bool = False
    # Parents that had the boxes before, and have not been heard since. Each may hand over its replies once more.
    former: list[str] = field(default_factory=list)
    # How often the links have gone to another address.
    moves: int = 0
    # Everyone who has had a box, and the number of the last reply that was taken from them.
    taken: dict[str, int] = field(default_factory=dict)
    # The seats that the parent is known to show each member.
    shown: dict[str, list[str]] = field(default_factory=dict)
    # Of the boxes that show those, and of any sent since.
    digests: list[str] = field(default_factory=list)
    # For members who sit at a head by an earlier draw of ours: the draws whose links they may still use.
    earlier: dict[str, list[str]] = field(default_factory=dict)

    def draws_of(self, member: str) -> list[bytes]:
        return [bytes.fromhex(one) for one in (self.draw, *self.earlier.get(member, ()))]


def mode(node: StoredNode) -> Mode:
    chosen: Mode = node.storage.setting("relay", "auto")
    return chosen


def set_mode(node: StoredNode, chosen: str) -> None:
    if chosen not in get_args(Mode):
        raise Obstacle(LinkKind.BAD_MODE)
    node.storage.remember("relay", chosen)


def offers(node: StoredNode) -> dict[bytes, str]:
    """The address at which each parent last said that it serves links."""
    stored, parents = node.storage.setting("offers", {}), node.layers.parents
    return {parent: stored[parent.hex()] for parent in sorted(parents) if stored.get(parent.hex())}


def note_offer(node: StoredNode, parent: bytes, address: str) -> None:
    if offers(node).get(parent, "") != address:
        node.storage.remember("offers", {key.hex(): one for key, one in (offers(node) | {parent: address}).items()})


def stored_lodging(node: StoredNode) -> Lodging:
    return Lodging(**node.storage.setting("lodging", {}))


def store_lodging(node: StoredNode, lodging: Lodging) -> None:
    if lodging != stored_lodging(node):
        node.storage.remember("lodging", asdict(lodging))
