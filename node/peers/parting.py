"""After we cut an edge, we go on dialling the former neighbour until it has heard."""

from node.stored_node import StoredNode
from protocol.sync.exchange import Exchange


class Partings:
    def __init__(self, node: StoredNode, exchange: Exchange) -> None:
        self._node = node
        self._exchange = exchange
        self._told: set[str] = set(node.storage.setting("told of parting", []))

    def untold(self) -> list[bytes]:
        untold, gossips = [], self._exchange.gossips
        partings = [(circle, *parted) for circle, one in gossips.items() for parted in one.access.parted.items()]
        for circle, peer, readable in partings:
            unlink = self._node.tower[circle].logs.journal[readable - 1]
            if unlink.author != self._node.home.key or unlink.id.hex() in self._told:
                continue
            if gossips[circle].peer_holds(peer, unlink):
                self._told.add(unlink.id.hex())
                self._node.storage.remember("told of parting", sorted(self._told))
            else:
                untold.append(peer)
        return untold
