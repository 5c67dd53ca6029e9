"""A virtual peer that starts from its horizon, as a real node does."""

from protocol.conduct.holdings import Stored
from protocol.ledger.wire import pack
from protocol.terms.horizon import horizon_of
from simulations.virtual.peer import Peer


class Forgetful(Peer):
    # With the number of stored records that it covers.
    _horizon = b"", 0

    def move_horizon(self) -> None:
        self._store()
        if horizon := horizon_of(self.layers.tower):
            self._horizon = pack(horizon), len(self.stored)

    def sweep(self, now: float) -> bool:
        if has_swept := super().sweep(now):
            self._horizon = b"", 0
        return has_swept

    def _on_disk(self) -> Stored:
        return Stored.of(self.shelf, self.stored, *self._horizon)
