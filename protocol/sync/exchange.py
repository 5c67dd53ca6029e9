"""Gossip in all of a node's ledgers over one set of links. A circle travels among its members, and then only down."""

from collections.abc import Callable, Container
from functools import partial
from typing import Any

from protocol.conduct.layers import Layers
from protocol.ledger.envelope import Record
from protocol.sync.access import Access
from protocol.sync.gossip import Gossip
from protocol.sync.messages import Check, Message, Within, decode_message, encode_message
from protocol.sync.quotas import Accounts, Quotas
from protocol.sync.room import Room
from protocol.sync.sweeper import Sweeper
from protocol.terms.tower import Circle


def unwrapped(message: Message | None) -> tuple[Circle, Message | None]:
    if isinstance(message, Within):
        return message.circle, decode_message(message.frame)
    return None, message


class Exchange:
    def __init__(self, layers: Layers, accounts: Accounts, quotas: Quotas) -> None:
        self._layers = layers
        self._tower = layers.tower
        self._accounts = accounts
        self._quotas = quotas
        self._gossips: dict[Circle, Gossip] = {}
        self._sweepers: dict[Circle, Sweeper] = {}
        self._peers: set[bytes] = set()
        self._arranged: object = None
        self._listens_to_all = False

    @property
    def gossips(self) -> dict[Circle, Gossip]:
        if self._tower is not self._layers.tower:
            self._tower, self._gossips, self._arranged = self._layers.tower, {}, None
        if self._arranged != (layout := self._tower.layout):
            self._arranged = layout
            self._arrange()
        return self._gossips

    @property
    def home(self) -> Gossip:
        return self.gossips[self._layers.home.archive.circle]

    @property
    def accesses(self) -> list[Access]:
        return [one.access for one in self.gossips.values()]

    @property
    def members(self) -> set[bytes]:
        return set().union(*(one.members for one in self.accesses))

    def listen_to_all(self, *, is_on: bool) -> None:
        self._listens_to_all = is_on
        for access in self.accesses:
            access.listens_to_all = is_on

    def is_expected(self, peer: bytes) -> bool:
        return any(one.is_expected(peer) for one in self.accesses)

    def has_caught_up_with(self, peer: bytes) -> bool:
        """In each ledger that we share with it, or have from it."""
        shared = [
            one
            for one in self.gossips.values()
            if peer in one.access.members or (one.access.is_expected(peer) and one.has_heard(peer))
        ]
        return bool(shared) and all(one.has_caught_up_with(peer) for one in shared)

    def connected(self, peer: bytes) -> None:
        self._peers.add(peer)
        for gossip in self.gossips.values():
            gossip.connected(peer)

    def disconnected(self, peer: bytes) -> None:
        self._peers.discard(peer)
        for gossip in self.gossips.values():
            gossip.disconnected(peer)

    def receive(self, peer: bytes, message: Message, circle: Circle = None) -> Message | None:
        """Take a message that has been `unwrapped`, and return the answer to it if there is one."""
        return self._layers.recalling(partial(self._receive, peer, message, circle))

    def _receive(self, peer: bytes, message: Message, circle: Circle) -> Message | None:
        if circle == peer and self._listens_to_all:
            self._layers.tower.hold(circle)  # A head that our backup does not know of.
        if isinstance(message, Check):
            answers = [one.receive(peer, message) for one in self.gossips.values()]
            return next(filter(None, answers), None)
        answer = self.gossips[circle].receive(peer, message) if circle in self.gossips else None
        return answer and _wrapped(circle, answer)

    def outgoing(self, now: float, spare: Container[bytes] = ()) -> list[tuple[bytes, Message]]:
        """Call after the ledgers have been stored."""
        gossips = self.gossips.items()
        return [(peer, _wrapped(at, message)) for at, one in gossips for peer, message in one.outgoing(now, spare)]

    def sweep(self, now: float, delete: Callable[[list[Record[Any]]], None]) -> bool:
        """Forget outsiders' leftovers, if it is time. Peers then need fresh links, since our journal has changed."""
        if self._layers.recovering or any(one.inviters for one in self.accesses):
            return False
        if found := self._layers.recalling(partial(self._leftovers, now)):
            self._layers.forget(found, delete)
            self._accounts.note_paid(one.id for one in found)
        return bool(found)

    def _leftovers(self, now: float) -> list[Record[Any]]:
        for circle, gossip in self.gossips.items():
            keys = [self._layers.key, circle if gossip.access.informants else None]
            if found := self._sweepers[circle].due(self._tower.histories[circle], keys, now, gossip.is_behind):
                return found
        return []

    def _begin(self, circle: Circle) -> None:
        layers, history = self._layers, self._layers.tower.histories[circle]
        room = Room(history, layers.key, self._quotas, self._accounts, lambda: layers.home.now)
        gossip = self._gossips[circle] = Gossip(history, layers.key, room)
        self._sweepers.setdefault(circle, Sweeper(self._quotas, self._accounts))
        gossip.access.listens_to_all = self._listens_to_all
        for peer in sorted(self._peers):
            gossip.connected(peer)

    def _arrange(self) -> None:
        layers, tower = self._layers, self._layers.tower
        above = {one.head for one in tower.storeys} - {layers.key}
        parents, children = set(layers.parents), set(layers.children)
        for circle in tower.histories:
            if circle not in self._gossips:
                self._begin(circle)
            access = self._gossips[circle].access
            access.onlookers = children if circle in above else set()
            access.informants = parents if circle in above and circle not in parents else parents & {circle}


def _wrapped(circle: Circle, message: Message) -> Message:
    return Within(circle, encode_message(message)) if circle else message
