"""After a restore, our log may go on past the backup. We sign nothing until our neighbours have given it back."""

from collections.abc import Iterable

from node.stored_node import StoredNode
from protocol.sync.exchange import Exchange


class Recovery:
    def __init__(self, node: StoredNode, exchange: Exchange) -> None:
        self._node = node
        self._exchange = exchange
        self._heard: set[bytes] = set()

    @property
    def awaited(self) -> set[bytes]:
        return self._neighbours() - self._heard

    def advance(self, peers: Iterable[bytes]) -> None:
        if not self._node.protocol.recovering or self._node.has_moved:
            return
        self._node.layers.advance(self._node.clock())  # It signs nothing, but takes in the circles that have come.
        self._heard.update(filter(self._exchange.has_caught_up_with, peers))
        # A backup from before the first edge knows nobody, so it listens to whoever claims to know it.
        self._exchange.listen_to_all(is_on=not self._neighbours())
        if self._heard & self._exchange.members and not self.awaited:
            self.end()

    def end(self) -> None:
        self._node.save()
        self._node.storage.remember("recovering", False)
        self._node.layers.recovering = False
        self._exchange.listen_to_all(is_on=False)

    def _neighbours(self) -> set[bytes]:
        """With any head that our own log names, although its circle is not here."""
        node, key = self._node, self._node.home.key
        graphs = [one.graph for one in node.layers.participants.values()]
        return {
            *node.archive.heads.over(key),
            *(one for graph in graphs for one in (*graph.parents[key], *graph.children[key])),
        }
