"""A world that counts what each node does, and in which nodes pause and join as real ones do."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import astuple, dataclass
from functools import partial
from operator import add, sub

from selection import Refusal
from simulations.sodium_memory import operations
from simulations.virtual.peer import Peer
from simulations.virtual.world import EPOCH, World

_PAUSE_SECONDS = 0.1
_PATIENCE_SECONDS = 600


@dataclass
class Cost:
    # Both are of frames, sent and received.
    bytes: int = 0
    messages: int = 0
    # Signatures checked and points multiplied. Counted only while answers are remembered.
    operations: int = 0
    # By the world's timer, if it has one.
    seconds: float = 0.0

    def __add__(self, other: "Cost") -> "Cost":
        return Cost(*map(add, astuple(self), astuple(other)))

    def __sub__(self, other: "Cost") -> "Cost":
        return Cost(*map(sub, astuple(self), astuple(other)))


class MeteredWorld(World):
    def __init__(self, seed: int | str = 0, now: float = EPOCH, timer: Callable[[], float] = lambda: 0) -> None:
        self.costs: dict[Peer, Cost] = {}
        self._timer = timer
        self._pausing: set[Peer] = set()
        super().__init__(seed, now)

    def enter(self, peer: Peer) -> Peer:
        self.costs[peer] = Cost()
        return super().enter(peer)

    @contextmanager
    def charged_to(self, peer: Peer) -> Iterator[None]:
        cost, done, started = self.costs[peer], operations(), self._timer()
        yield
        cost.operations += operations() - done
        cost.seconds += self._timer() - started

    def step(self, peer: Peer) -> None:
        """What arrives within a short pause is handled in one step."""
        if peer not in self._pausing:
            self._pausing.add(peer)
            self.after(_PAUSE_SECONDS, partial(self._step_now, peer))

    def invite(self, edges: Iterable[tuple[Peer, Peer]]) -> None:
        """Make edges from parents to children. Unlike in `federate`, every record travels by a link."""
        admits = [(parent, child, parent.node.edges.admit(child.key)) for parent, child in edges]
        for parent, child, admit in admits:
            child.layers.tower.hold(admit.circle)
            child.exchange.gossips[admit.circle].access.inviters.add(parent.key)
            self.link(parent, child)
            self.step(parent)
        self.until(lambda: all(admit.id in child.layers.tower[admit.circle].logs for _, child, admit in admits))
        for _, child, admit in admits:
            child.layers.note_time(self.now)
            child.layers.accept(admit)
            self.step(child)
        self.until(lambda: all(child.key in parent.layers.children for parent, child, _ in admits))
        for parent, child, admit in admits:
            child.exchange.gossips[admit.circle].access.inviters.discard(parent.key)

    def until(self, condition: Callable[[], object]) -> None:
        if not (condition() or self.run(_PATIENCE_SECONDS, condition)):
            raise Refusal("The virtual nodes did not get there. This is a bug; please report it, with the file.")

    def _step_now(self, peer: Peer) -> None:
        self._pausing.discard(peer)
        with self.charged_to(peer):
            super().step(peer)

    def _deliver(self, sender: Peer, receiver: Peer, frame: bytes) -> None:
        for cost in (self.costs[sender], self.costs[receiver]):
            cost.bytes += len(frame)
            cost.messages += 1
        with self.charged_to(receiver):
            super()._deliver(sender, receiver, frame)
