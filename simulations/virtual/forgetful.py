"""A virtual peer that starts from its horizon, as a real node does."""

from contextlib import nullcontext, suppress

from protocol.conduct.layers import Layers, Past
from protocol.ledger.logs import Beyond
from protocol.ledger.wire import build, pack, unpack
from protocol.sync.exchange import Exchange
from protocol.terms.horizon import Horizon, horizon_of
from simulations.virtual.peer import Peer


class Forgetful(Peer):
    # With the number of stored records that it covers.
    _horizon: tuple[int, bytes] | None = None

    def move_horizon(self) -> None:
        self._store()
        if horizon := horizon_of(self.layers.tower):
            self._horizon = len(self.stored), pack(horizon)

    def sweep(self, now: float) -> bool:
        if has_swept := super().sweep(now):
            self._horizon = None
        return has_swept

    def from_horizon(self, now: float) -> Layers | None:
        with suppress(Beyond):
            if self._horizon:
                past = Past(build(Horizon, unpack(self._horizon[1])), lambda: nullcontext(self.stored))
                later = self.stored[self._horizon[0] :]
                return Layers(self.identity, self.shelf, later, self.members, now + self.clock_error, past=past)
        return None

    def boot(self, now: float) -> None:
        if layers := self.from_horizon(now):
            self.layers, self.exchange = layers, Exchange(layers, self.accounts, self.quotas)
        else:
            super().boot(now)
