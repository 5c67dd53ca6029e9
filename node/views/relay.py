"""Whether a parent serves members' links, as the steward at either end is shown it."""

from dataclasses import dataclass

from node.peers.running import RunningNode
from node.relay.kinds import RelayKind
from node.relay.shelf import Shelf
from node.seats.links import offered_address, own_address, serving_parent
from node.seats.lodging import Mode, mode
from node.stored_node import StoredNode
from protocol.words.findings import Finding, found


@dataclass(frozen=True)
class Relay:
    mode: Mode
    # How the links that a federation serves begin. None if it serves none, or none serves ours.
    address: str | None
    state: Finding
    trouble: Finding | None = None


def relay(node: StoredNode, running: RunningNode | None) -> Relay:
    if node.home.is_federation:
        if address := offered_address(node):
            served = running.desk.shelf.terms if running else Shelf(node).terms
            names = node.tower.named(served)
            state = found(RelayKind.SERVING, names=names) if names else found(RelayKind.OFFERED)
            return Relay(mode(node), address, state)
        return Relay(mode(node), None, found(RelayKind.NOT_OFFERED if own_address(node) else RelayKind.PAGES_OFF))
    trouble = found(RelayKind.STUCK) if running and running.caller.is_stuck else None
    if serving := serving_parent(node):
        state = found(RelayKind.AT_PARENT, parent=node.tower.named([serving[0]]), address=serving[1])
        return Relay(mode(node), serving[1], state, trouble)
    return Relay(mode(node), None, found(RelayKind.AT_HOME if own_address(node) else RelayKind.NO_LINKS), trouble)
