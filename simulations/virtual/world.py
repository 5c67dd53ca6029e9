"""Peers, the links between them, and a clock that jumps from one event to the next."""

import heapq
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from itertools import count
from random import Random
from typing import Any

from protocol.ledger.keys import Identity
from protocol.ledger.records import Blob, Charter
from protocol.sync.exchange import unwrapped
from protocol.sync.gossip import PULSE_SECONDS
from protocol.sync.messages import Message, decode_message, encode_message
from simulations.virtual.members import ListedMembers
from simulations.virtual.peer import Peer

EPOCH = 1_800_000_000.0


@dataclass(frozen=True)
class Weather:
    """Each message has its own delay, so messages overtake one another."""

    loss: float = 0.0
    duplication: float = 0.0
    longest_delay: float = 0.02


class World:
    def __init__(self, seed: int | str = 0, now: float = EPOCH) -> None:
        self.random = Random(seed)
        self.now = now
        self.weather = Weather()
        self.peers: list[Peer] = []
        self.links: dict[Peer, dict[bytes, Peer]] = {}
        # Each is a set of peers that nothing enters or leaves.
        self.partitions: list[set[Peer]] = []
        self.lost: set[Peer] = set()
        # What cheats have planted, for the oracle to look for.
        self.unfair_plans: set[Blob] = set()
        # Called after every step of any peer.
        self.watch: Callable[[], None] = lambda: None
        self._events: list[tuple[float, int, Callable[[], object]]] = []
        self._order = count()
        self.after(0, self._tick)

    def __getitem__(self, name: str) -> Peer:
        return next(peer for peer in self.peers if peer.name == name)

    def add(
        self, name: str, people: Iterable[str] | None = None, kind: Callable[..., Peer] = Peer, **charter: Any
    ) -> Peer:
        """A community of these people, or else a federation."""
        members = None if people is None else ListedMembers(name, people)
        identity = Identity(self.random.randbytes(32))
        return self.enter(kind(identity, Charter(name, members is None, **charter), members, self.now))

    def enter(self, peer: Peer) -> Peer:
        self.peers.append(peer)
        self.links[peer] = {}
        return peer

    def remove(self, peer: Peer) -> None:
        """Once it has said what it had to."""
        self.run(3)
        for other in list(self.links[peer].values()):
            self.unlink(peer, other)
        peer.is_up = False
        self.peers.remove(peer)

    def federate(self, parent: Peer, *children: Peer) -> None:
        for child in children:
            admit = parent.node.edges.admit(child.key)
            parent.think(self.now)
            child.learn_from(parent)
            child.layers.note_time(self.now + child.clock_error)
            theirs = child.layers.accept(admit).archive
            child.think(self.now)
            child.learn(theirs)
            parent.learn(theirs)
            self.link(parent, child)

    def link(self, one: Peer, other: Peer) -> None:
        for near, far in ((one, other), (other, one)):
            self.links[near][far.key] = far
            near.exchange.connected(far.key)

    def unlink(self, one: Peer, other: Peer) -> None:
        for near, far in ((one, other), (other, one)):
            del self.links[near][far.key]
            near.exchange.disconnected(far.key)

    def crash(self, peer: Peer) -> None:
        """It takes its next steps, but dies before storing them."""
        if peer.is_up:
            peer.think(self.now)
            peer.is_up = False

    def restart(self, peer: Peer) -> None:
        if not peer.is_up and peer not in self.lost:
            peer.boot(self.now)
            peer.is_up = True
            self._link_again(peer)

    def restart_from_horizon(self, peer: Peer) -> None:
        peer.move_horizon()
        peer.is_up = False
        self.restart(peer)

    def _link_again(self, peer: Peer) -> None:
        for other in list(self.links[peer].values()):
            self.link(peer, other)

    def after(self, seconds: float, action: Callable[[], object]) -> None:
        heapq.heappush(self._events, (self.now + seconds, next(self._order), action))

    def run(self, seconds: float, until: Callable[[], object] = lambda: False) -> bool:
        """Returns whether `until` came true, which is asked once in a virtual second."""
        end = self.now + seconds
        while self.now < end:
            pause = min(self.now + 1, end)
            while self._events[0][0] <= pause:
                when, _, action = heapq.heappop(self._events)
                self.now = max(self.now, when)
                action()
            self.now = pause
            if until():
                return True
        return False

    def run_until_quiet(self, seconds: float = 5, longest: float = 120) -> None:
        """Until nobody has stored anything for so long."""
        held, since = -1, self.now

        def is_quiet() -> bool:
            nonlocal held, since
            if held != (held := sum(len(peer.stored) + len(peer.shelf.contents) for peer in self.peers)):
                since = self.now
            return self.now - since >= seconds

        self.run(longest, is_quiet)

    def skip(self, seconds: float) -> None:
        """Let time pass with everyone asleep."""
        self.now += seconds

    def step(self, peer: Peer) -> None:
        if peer.is_up:
            for key, message in peer.step(self.now):
                self._send(peer, key, message)
            self.watch()

    def _tick(self) -> None:
        self.after(PULSE_SECONDS, self._tick)
        for peer in list(self.peers):
            if peer.is_up and peer.sweep(self.now):
                self._link_again(peer)
            self.step(peer)

    def _send(self, sender: Peer, key: bytes, message: Message) -> None:
        weather, frame = self.weather, encode_message(message)
        copies = 0 if self.random.random() < weather.loss else 1 + (self.random.random() < weather.duplication)
        for _ in range(copies if key in self.links[sender] else 0):
            delay = weather.longest_delay * self.random.random() ** 3
            self.after(delay, partial(self._deliver, sender, self.links[sender][key], frame))

    def _deliver(self, sender: Peer, receiver: Peer, frame: bytes) -> None:
        is_cut = any((sender in side) != (receiver in side) for side in self.partitions)
        if receiver.is_up and not is_cut and self.links[receiver].get(sender.key) is sender:
            circle, message = unwrapped(decode_message(frame))
            if answer := message and receiver.exchange.receive(sender.key, message, circle):
                self._send(receiver, sender.key, answer)
            else:
                self.step(receiver)
