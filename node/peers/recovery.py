"""After a restore, our log may go on past the backup. We sign nothing until our neighbours have given it back."""

from collections.abc import Iterable

from node.stored_node import StoredNode
from protocol.sync.gossip import Gossip


class Recovery:
    def __init__(self, node: StoredNode, gossip: Gossip) -> None:
        self._node = node
        self._gossip = gossip
        self._heard: set[bytes] = set()

    @property
    def awaited(self) -> set[bytes]:
        return self._neighbours() - self._heard

    def advance(self, peers: Iterable[bytes]) -> None:
        if not self._node.protocol.recovering or self._node.has_moved:
            return
        self._heard.update(filter(self._gossip.has_caught_up_with, peers))
        # A backup from before the first edge knows nobody, so it listens to whoever claims to know it.
        self._gossip.access.listens_to_all = not self._neighbours()
        if self._heard & self._gossip.access.members and not self.awaited:
            self.end()

    def end(self) -> None:
        self._node.save()
        self._node.storage.remember("recovering", False)
        self._node.protocol.recovering = self._gossip.access.listens_to_all = False

    def _neighbours(self) -> set[bytes]:
        graph, key = self._node.protocol.graph, self._node.home.key
        return {*graph.parents[key], *graph.children[key]}
