"""Who is served: members of our connected federation, and nobody else beyond what concerns them."""

from protocol.ledger.ledger import Ledger


class Access:
    def __init__(self, ledger: Ledger, key: bytes) -> None:
        self._ledger = ledger
        self._key = key
        self._graph_changes = -1
        self._members: set[bytes] = set()
        self._parted: dict[bytes, int] = {}
        # A federation whose invite we are redeeming. It has no edge to us yet.
        self.inviters: set[bytes] = set()
        self.listens_to_all = False

    @property
    def members(self) -> set[bytes]:
        self._refresh()
        return self._members

    @property
    def parted(self) -> dict[bytes, int]:
        """Former neighbours, who may read our journal up to the record that parted us, and so learn of it."""
        self._refresh()
        return self._parted

    def readable(self, peer: bytes) -> int:
        """How much of our journal a peer may read."""
        return len(self._ledger.logs.journal) if peer in self.members else self.parted.get(peer, 0)

    def is_expected(self, peer: bytes) -> bool:
        return self.listens_to_all or peer in self.members or peer in self.inviters

    def is_source(self, peer: bytes) -> bool:
        """A node that has forked its log is no longer listened to, or it could feed us branches without end."""
        return self.is_expected(peer) and not self._ledger.logs.is_forked(peer)

    def _refresh(self) -> None:
        ledger, key = self._ledger, self._key
        if self._graph_changes == ledger.graph_changes:
            return
        self._graph_changes = ledger.graph_changes
        admitted = {admit.body.child for admit in ledger.open_admits(key) if admit.author == key}
        self._members = (ledger.component(key).charters.keys() | admitted) - {key}
        self._parted = {}
        # An admit alone is only the other side's word, so a parent counts only if we accepted it.
        neighbours = [(admit, admit.body.child) for admit in ledger.admits if admit.author == key]
        neighbours += [(edge.admit, edge.parent) for edge in ledger.edges if edge.child == key]
        for admit, other in neighbours:
            if admit.id in ledger.unlinks and other not in self._members:
                parted_at = ledger.logs.index[ledger.unlinks[admit.id].id] + 1
                self._parted[other] = max(parted_at, self._parted.get(other, 0))
