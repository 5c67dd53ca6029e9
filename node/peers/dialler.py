"""Whom to dial, so that records reach those who are neither our parents nor our children too, and when to try again."""

import asyncio
import time
from collections.abc import Collection, Iterable
from dataclasses import dataclass

from node.machine import LinkError, Transport
from node.peers.address_book import AddressBook
from node.peers.links import Links

# Links to other nodes than parents and children, so that losing a parent does not split the rest.
SPARE_LINKS = 2
_NEIGHBOUR_RETRY_SECONDS = 2.0
_SPARE_RETRY_SECONDS = 60.0
_OUTSIDER_RETRY_SECONDS = 30.0
_DIALS_AT_ONCE = 32
_CHILD_DIALS_PER_SECOND = 4


@dataclass(frozen=True)
class _Failure:
    at: float
    addresses: list[str]
    reason: str


class Dialler:
    def __init__(self, key: bytes, transport: Transport, links: Links, book: AddressBook) -> None:
        self._key = key
        self._transport = transport
        self._links = links
        self._book = book
        self._dials: dict[bytes, asyncio.Task[None]] = {}
        self._failures: dict[bytes, _Failure] = {}
        self._spares: set[bytes] = set()

    def trouble(self, peer: bytes) -> str | None:
        return self._failures[peer].reason if peer in self._failures else None

    def keep_connected(
        self,
        neighbours: Collection[bytes],
        children: Collection[bytes],
        fellows: Collection[bytes],
        now_and_then: Iterable[bytes],
    ) -> None:
        for peer in neighbours:
            self._dial_if_due(peer, _NEIGHBOUR_RETRY_SECONDS)
        # Children dial their parents. A parent dials too, as the children cannot know that it has moved. With hundreds,
        # it slows down, or the first few that are off would take every turn.
        for peer in children:
            self._dial_if_due(peer, max(_NEIGHBOUR_RETRY_SECONDS, len(children) / _CHILD_DIALS_PER_SECOND))
        for peer in now_and_then:
            self._dial_if_due(peer, _OUTSIDER_RETRY_SECONDS)
        others = sorted(set(fellows) - {self._key, *neighbours, *children})
        # Everyone takes the next few in order of key, which makes a ring.
        ring = [key for key in others if key > self._key] + [key for key in others if key < self._key]
        self._spares = {key for key in self._spares if key in fellows and (key in self._links or key in self._dials)}
        for peer in ring:
            if len(self._spares) < SPARE_LINKS and self._dial_if_due(peer, _SPARE_RETRY_SECONDS):
                self._spares.add(peer)

    async def close(self) -> None:
        for dial in self._dials.values():
            dial.cancel()
        await asyncio.gather(*self._dials.values(), return_exceptions=True)

    def _dial_if_due(self, peer: bytes, retry_seconds: float) -> bool:
        """Whether there is now a link or a dial."""
        if peer in self._links or peer in self._dials:
            return True
        addresses, failure = self._book.addresses(peer), self._failures.get(peer)
        too_soon = failure and failure.addresses == addresses and time.monotonic() - failure.at < retry_seconds
        if not addresses or too_soon or len(self._dials) >= _DIALS_AT_ONCE:
            return False
        self._dials[peer] = asyncio.create_task(self._dial(peer, addresses))
        return True

    async def _dial(self, peer: bytes, addresses: list[str]) -> None:
        # Noted even if it works, so that a peer that hangs up at once is not dialled without pause.
        reason = "it ended the link"
        try:
            self._links.adopt(await self._transport.dial(peer, addresses))
        except LinkError as error:
            reason = str(error)
        finally:
            self._failures[peer] = _Failure(time.monotonic(), addresses, reason)
            del self._dials[peer]
