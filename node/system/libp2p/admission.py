"""Who gets a connection, and who loses theirs when there are too many. Runs on the trio thread.

Strangers share a fixed number of places. Newcomers wait for one, so that a burst of members is served in turn.
Whoever gives way is the oldest from the source that holds the most, so that a flood mainly displaces itself.
Behind a proxy on this machine, the source is the address that the proxy names.
"""

import math
from collections import Counter
from collections.abc import Collection
from contextlib import suppress
from ipaddress import ip_address

import trio

from node.machine import LinkError
from node.peers.addresses import source_of
from node.system.descriptors import places
from node.system.libp2p import limits

_CROWDED_OUT = "too many strangers are connected"
_REVIEW_SECONDS = 0.25


class Ticket:
    """One connection's right to exist. All its work runs inside `scope`."""

    def __init__(self, admission: "Admission") -> None:
        self._admission = admission
        self.scope = trio.CancelScope()
        self.reason = ""
        """Why the scope was, or will be, cancelled."""
        self.source = ""
        self.admitted = trio.Event()
        self.admitted_at = math.inf

    def expire_in(self, seconds: float, reason: str) -> None:
        if not self.scope.cancel_called:
            self.reason = reason
            self.scope.deadline = trio.current_time() + seconds

    def keep(self) -> None:
        self.scope.deadline = math.inf

    def revoke(self, reason: str) -> None:
        self.expire_in(0, reason)
        self.scope.cancel()

    def forward(self, host: str, claimed_host: str) -> None:
        """Believed only from this machine. Otherwise all who come through a proxy would share one source."""
        with suppress(ValueError):
            if ip_address(host).is_loopback:
                self.source = source_of(str(ip_address(claimed_host)))

    def trust(self) -> None:
        self._admission.trust(self)


class Admission:
    def __init__(self) -> None:
        # Dictionaries as ordered sets: oldest first.
        self._trusted: dict[Ticket, None] = {}
        self._strangers: dict[Ticket, None] = {}
        self._waiting: dict[Ticket, None] = {}

    def admit_outgoing(self, ticket: Ticket) -> None:
        self._make_room()
        self._trusted[ticket] = None

    def queue_incoming(self, ticket: Ticket, host: str) -> None:
        ticket.source = source_of(host)
        if len(self._waiting) >= limits.WAITING:
            self._evict(_first_to_give_way(self._waiting))
        self._make_room()
        self._waiting[ticket] = None
        self._review()

    async def await_place(self, ticket: Ticket) -> None:
        while not ticket.admitted.is_set():
            with trio.move_on_after(_REVIEW_SECONDS):
                await ticket.admitted.wait()
            self._review()

    def trust(self, ticket: Ticket) -> None:
        if ticket in self._strangers:
            del self._strangers[ticket]
            self._trusted[ticket] = None
            self._review()

    def release(self, ticket: Ticket) -> None:
        self._forget(ticket)
        self._review()

    def _make_room(self) -> None:
        most = places(limits.CONNECTIONS, one_in=2)
        if len(self._trusted) + len(self._strangers) + len(self._waiting) < most:
            return
        if not self._waiting and not self._strangers:
            raise LinkError(f"this node already has {most} connections")
        self._evict(_first_to_give_way(self._strangers | self._waiting))

    def _review(self) -> None:
        """Give free places, and those of strangers who have had their turn, to the waiting."""
        while self._waiting:
            if len(self._strangers) >= limits.STRANGERS:
                stranger = _first_to_give_way(self._strangers)
                if trio.current_time() < stranger.admitted_at + limits.STRANGER_TURN_SECONDS:
                    return
                self._evict(stranger)
            held = Counter(stranger.source for stranger in self._strangers)
            ticket = min(self._waiting, key=lambda waiting: held[waiting.source])
            del self._waiting[ticket]
            self._strangers[ticket] = None
            ticket.admitted_at = trio.current_time()
            ticket.admitted.set()

    def _evict(self, ticket: Ticket) -> None:
        self._forget(ticket)
        ticket.revoke(_CROWDED_OUT)

    def _forget(self, ticket: Ticket) -> None:
        for group in (self._trusted, self._strangers, self._waiting):
            group.pop(ticket, None)


def _first_to_give_way(tickets: Collection[Ticket]) -> Ticket:
    held = Counter(ticket.source for ticket in tickets)
    return max(tickets, key=lambda ticket: held[ticket.source])
