"""Who is online beyond our own links, by each peer's word on whom it can reach."""

from collections.abc import Iterator, Sequence

from protocol.graph.graph import Graph
from protocol.ledger import limits
from protocol.sync.messages import Distance, Presence

# Word of a node that has gone echoes between its peers, one link further each time, until it passes this.
_FARTHEST = 8


class PresenceMap:
    def __init__(self) -> None:
        self._heard: dict[bytes, Presence] = {}
        self._told: set[bytes] = set()
        self._reachable: list[tuple[bytes, int]] = []
        self._distances: dict[bytes, int] | None = None

    def take(self, peer: bytes, presence: Presence) -> None:
        self._heard[peer] = presence
        self._distances = None

    def forget(self, peer: bytes) -> None:
        self._heard.pop(peer, None)
        self._told.discard(peer)
        self._distances = None

    def distances(self, peers: Sequence[bytes]) -> dict[bytes, int]:
        if self._distances is None:
            self._distances = {}
            for far in (far for presence in self._heard.values() for far in presence.nodes if far.links < _FARTHEST):
                self._distances[far.node] = min(self._distances.get(far.node, _FARTHEST), far.links + 1)
        return self._distances | dict.fromkeys(peers, 1)

    def news(self, peers: Sequence[bytes], graph: Graph) -> Iterator[tuple[bytes, Presence]]:
        reachable = sorted(item for item in self.distances(peers).items() if item[0] in graph)[: limits.NODES]
        if reachable != self._reachable:
            self._reachable, self._told = reachable, set()
        if untold := set(peers) - self._told:
            presence = Presence(tuple(Distance(*item) for item in reachable))
            self._told |= untold
            yield from ((peer, presence) for peer in untold)
