"""Learning that a parent has stored all that we sent it, and has nothing more for us.

A link keeps its order, so the answer to a `Check` is a receipt for whatever went before it. The pulse that follows is
sent once the parent has acted on all that. With several ledgers there is one for each, and the answer to a second
check shows that all have come. Checks go out only while somebody wants to know.
"""

import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from node.stored_node import StoredNode
from protocol.ledger import limits
from protocol.ledger.records import Blob, Invitation, Roster
from protocol.sync.exchange import Exchange
from protocol.sync.gossip import PULSE_SECONDS
from protocol.sync.messages import Boxes, Check, Contacts, Heads, Held, Message, Pulse, Report
from protocol.terms.tower import Circle

_INTEREST_SECONDS = 15.0
_PAUSE_SECONDS = 0.05
# A link may have died unnoticed, as it does while a phone sleeps.
_FRESH_SECONDS = 3 * PULSE_SECONDS


@dataclass
class _Receipt:
    asked: tuple[Blob, ...] = ()
    # By the node's clock, which goes on while a phone sleeps.
    heard_at: float = float("-inf")
    asked_at: float = float("-inf")
    is_awaited: bool = False
    # Nothing of weight has passed either way since we asked.
    is_current: bool = False
    held: frozenset[Blob] = frozenset()
    has_pulsed: bool = False
    has_all_pulses: bool = False
    ledgers: int = 1


class Receipts:
    def __init__(self, node: StoredNode, exchange: Exchange) -> None:
        self._node = node
        self._exchange = exchange
        self._receipts: dict[bytes, _Receipt] = {}
        self._lulls: dict[bytes, tuple[object, Counter[bytes | None]]] = {}
        self._wanted_at = float("-inf")

    def holds_our_blobs(self, parent: bytes) -> bool:
        self._wanted_at = time.monotonic()
        return self._receipts.get(parent, _Receipt()).held.issuperset(self._own_blobs(parent))

    def is_in_step(self, parent: bytes) -> bool:
        """It holds our records, blobs and messages, and we hold all that it has."""
        self._wanted_at = time.monotonic()
        receipt = self._receipts.get(parent)
        if receipt is None or not receipt.has_all_pulses:
            return False
        is_standing = self._is_settled(parent, receipt) and self._is_fresh(receipt)
        return is_standing and self._exchange.has_caught_up_with(parent)

    def has_gone_quiet(self, former_parent: bytes) -> bool:
        """It owes us no receipt, so we go by its pulses: two for one ledger, with nothing new here since the first."""
        holdings, pulses = self._lulls.get(former_parent, (None, Counter()))
        return any(count >= 2 for count in pulses.values()) and holdings == self._node.tower.state

    def note(self, peer: bytes, circle: Circle, message: Message | None, *, is_ours: bool) -> None:
        if isinstance(message, Pulse) and not is_ours:
            if peer not in self._lulls or self._lulls[peer][0] != self._node.tower.state:
                self._lulls[peer] = self._node.tower.state, Counter()
            self._lulls[peer][1][circle if circle in self._exchange.gossips else None] += 1
        if (receipt := self._receipts.get(peer)) is None:
            return
        if isinstance(message, Heads | Contacts | Report | Boxes):
            receipt.is_current = False
        elif isinstance(message, Held) and not is_ours:
            receipt.is_awaited, receipt.held = False, frozenset(message.blobs)
            receipt.has_all_pulses = receipt.has_pulsed
        elif isinstance(message, Pulse) and not is_ours and not receipt.is_awaited:
            # After a gap, this pulse may have lain unread since before it. So we ask again.
            receipt.is_current &= self._is_fresh(receipt)
            receipt.has_pulsed, receipt.heard_at = True, self._node.clock()
            receipt.has_all_pulses |= receipt.ledgers == 1

    def forget(self, peer: bytes) -> None:
        self._receipts.pop(peer, None)
        self._lulls.pop(peer, None)

    def news(self, peers: list[bytes]) -> Iterator[tuple[bytes, Check]]:
        """Call after all else has been sent."""
        now = time.monotonic()
        if now - self._wanted_at > _INTEREST_SECONDS:
            return
        for parent in set(peers).intersection(self._node.layers.parents):
            last = self._receipts.get(parent, _Receipt())
            if not (last.is_awaited or now - last.asked_at < _PAUSE_SECONDS or self._is_settled(parent, last)):
                asked, ledgers = self._to_ask(parent), len(self._exchange.gossips)
                self._receipts[parent] = _Receipt(
                    asked, self._node.clock(), now, is_awaited=True, is_current=True, held=last.held, ledgers=ledgers
                )
                yield parent, Check(asked)
            elif not last.is_awaited and (
                last.has_pulsed != last.has_all_pulses
                or min(now - last.asked_at, self._node.clock() - last.heard_at) > _FRESH_SECONDS / 2
            ):
                # A head that is calm pulses too seldom to keep a receipt fresh. Answers are told apart only by order.
                last.asked_at, last.is_awaited = now, True
                yield parent, Check(last.asked)

    def _is_fresh(self, receipt: _Receipt) -> bool:
        return abs(self._node.clock() - receipt.heard_at) < _FRESH_SECONDS

    def _is_settled(self, parent: bytes, receipt: _Receipt) -> bool:
        """A blob that both of us lack is not waited for."""
        ours = {blob for blob in receipt.asked if blob in self._node.storage}
        is_current = receipt.is_current and receipt.ledgers == len(self._exchange.gossips)
        return is_current and receipt.held == ours and set(self._to_ask(parent)) <= set(receipt.asked)

    def _to_ask(self, parent: bytes) -> tuple[Blob, ...]:
        wanted = (blob for one in self._node.tower.archives for blob in one.blobs.wanted())
        return (*self._own_blobs(parent), *wanted)[: limits.BATCH_ITEMS]

    def _own_blobs(self, parent: bytes) -> list[Blob]:
        """The newest of those that others still need."""
        archive, key = self._node.layers.under(parent).archive, self._node.home.key
        named = [one.body.text for one in archive.signed(key, Invitation)]
        named += (blob for one in archive.signed(key, Roster) for blob in one.body.blobs)
        in_use = archive.blobs.in_use()
        needed = [blob for blob in dict.fromkeys(named) if blob in in_use and blob in self._node.storage]
        return needed[-limits.BATCH_ITEMS // 2 :]
