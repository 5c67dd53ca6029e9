"""What can be done to any federation in a schedule, with or without layers."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from typing import Any

from protocol.conduct.proposing import Wish
from selection import Refusal
from simulations.virtual.cheat import Cheat
from simulations.virtual.peer import Peer
from simulations.virtual.world import Weather, World

DAY = 24 * 3600
WAIT_SECONDS = 5
_LONGEST_SKIP_SECONDS = 30 * DAY


class Setting:
    def __init__(self, seed: int) -> None:
        self.world = World(seed)
        self.random = self.world.random
        # The draw that each sat on before the round that is being played.
        self.before: dict[bytes, bytes] = {}
        # Those, and the ones before them.
        self.earlier: set[bytes] = set()

    @property
    def honest(self) -> list[Peer]:
        return [peer for peer in self.world.peers if not isinstance(peer, Cheat)]

    @property
    def honest_communities(self) -> list[Peer]:
        return [peer for peer in self.honest if peer.members]

    @property
    def cheats(self) -> list[Cheat]:
        return [peer for peer in self.world.peers if isinstance(peer, Cheat)]

    def add(self, name: str, people: Iterable[str] | None, kind: type[Peer], **charter: Any) -> Peer:
        peer = self.world.add(name, people, kind, **{"seats": 3} | charter)
        if isinstance(peer, Cheat):
            peer.world = self.world
        return peer

    def mark(self) -> None:
        self.before = {peer.key: peer.sits_on.id for peer in self.world.peers if peer.sits_on}
        self.earlier.update(self.before.values())

    def has_moved(self, peer: Peer) -> bool:
        return (peer.sits_on.id if peer.sits_on else None) != self.before.get(peer.key)

    def convene(self, convenor: Peer, **wish: Any) -> None:
        if not convenor.is_up:
            self.world.after(1, partial(self.convene, convenor, **wish))
            return
        convenor.node.now = self.world.now + convenor.clock_error
        if not self.has_moved(convenor):
            with suppress(Refusal):  # Another convenor has finished already.
                convenor.node.convenor.convene(Wish(**{"wait": WAIT_SECONDS} | wish))  # type: ignore[arg-type]
        convenor.store()

    def approve(self, peers: Iterable[Peer]) -> None:
        for peer in peers:
            if peer.is_up and peer.node.requests():
                peer.node.approve()

    def storm(self) -> None:
        """Lost, late and doubled messages, crashes and partitions, for a while."""
        world, random, seconds = self.world, self.random, self.random.choice([4, 4, 10, 25])
        world.weather = Weather(random.choice([0, 0.05, 0.2]), random.choice([0, 0.1]), random.choice([0.05, 0.5, 3]))
        for _ in range(random.choice([0, 1, 2, 4])):
            peer, start = random.choice(self.honest), seconds * random.random() ** 2
            world.after(start, partial(world.crash, peer))
            world.after(start + random.expovariate(1 / 4), partial(world.restart, peer))
        for _ in range(random.choice([0, 0, 1, 2])):
            side, start = set(random.sample(world.peers, random.randint(1, 2))), seconds * random.random() ** 2
            world.after(start, partial(world.partitions.append, side))
            world.after(start + random.expovariate(1 / 10), side.clear)
        world.run(seconds)
        world.weather = Weather()
        self._heal()

    def run_out(self, until: Callable[[], object], skips: int = 24) -> bool:
        """Calm. Whenever nothing happens, the clock jumps, each time further, so that patience can run out."""
        for skip in range(skips):
            self.world.run_until_quiet(3 if until() else 5, longest=40)
            if until():
                return True
            self._heal()
            self.world.skip(min(20 * 2**skip, _LONGEST_SKIP_SECONDS))
        return False

    def _heal(self) -> None:
        self.world.partitions.clear()
        for peer in self.world.peers:
            self.world.restart(peer)
