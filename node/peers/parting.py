"""After we cut an edge, we go on dialling the former neighbour until it has heard."""

from node.stored_node import StoredNode
from protocol.sync.gossip import Gossip


class Partings:
    def __init__(self, node: StoredNode, gossip: Gossip) -> None:
        self._node = node
        self._gossip = gossip
        self._told: set[str] = set(node.storage.setting("told of parting", []))

    def untold(self) -> list[bytes]:
        journal, untold = self._node.archive.logs.journal, []
        for peer, readable in self._gossip.access.parted.items():
            unlink = journal[readable - 1]
            if unlink.author != self._node.home.key or unlink.id.hex() in self._told:
                continue
            if self._gossip.peer_holds(peer, unlink):
                self._told.add(unlink.id.hex())
                self._node.storage.remember("told of parting", sorted(self._told))
            else:
                untold.append(peer)
        return untold
