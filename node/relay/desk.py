"""The parent's end: it keeps its communities' boxes, and hands over the replies each time that they call."""

import time
from collections.abc import Iterator, Sequence

from node.relay.openings import Openings, milliseconds
from node.relay.shelf import Shelf
from node.seats.links import offered_address
from node.stored_node import StoredNode
from protocol.ledger import limits
from protocol.sync.messages import Boxes, Replies, SealedReply

# A community that stays connected hears this often that there is nothing new, so that its members' time runs.
_REPEAT_SECONDS = 1.0


class Desk:
    def __init__(self, node: StoredNode) -> None:
        self._node = node
        self.shelf = Shelf(node)
        self._openings = Openings(node)
        self._told: dict[bytes, tuple[str, float]] = {}

    def take(self, peer: bytes, message: Boxes) -> None:
        """With no offer standing, a community can still change or withdraw what it has left."""
        is_current = not message.boxes or self._is_current(peer, message.term)
        if is_current and (offered_address(self._node) or peer in self.shelf.terms):
            self.shelf.put(peer, message)
            self.forget(peer)

    def keep(self, child: bytes, reply: SealedReply) -> None:
        self.shelf.add(child, reply)
        self.forget(child)

    def forget(self, peer: bytes) -> None:
        self._told.pop(peer, None)

    def tick(self, *, pages_are_up: bool) -> None:
        self._openings.note(offered_address(self._node) if pages_are_up and self.shelf.terms else "")
        for child, term in list(self.shelf.terms.items()):
            if not self._is_current(child, term):
                self.shelf.put(child, Boxes(term, ()))
                self.forget(child)

    def news(self, peers: Sequence[bytes]) -> Iterator[tuple[bytes, Replies]]:
        address, now = offered_address(self._node), time.monotonic()
        for child in filter(self._is_our_community, peers):
            told_of, told_at = self._told.get(child, (None, now))
            if told_of != address or (child in self.shelf.terms and now - told_at >= _REPEAT_SECONDS):
                self._told[child] = address, now
                yield child, self._replies(child, address)

    def _replies(self, child: bytes, address: str) -> Replies:
        replies, holds = self.shelf.untaken(child)[: limits.BATCH_ITEMS], self.shelf.digests.get(child)
        openings = self._openings.at(address) if holds else ()
        return Replies(address, holds, tuple(replies), milliseconds(self._node.clock()), openings)

    def _is_current(self, child: bytes, term: int) -> bool:
        """A later term is, since the community may have opened its draw before we have."""
        if not self._is_our_community(child):
            return False
        tower = self._node.tower
        # A head's own draw ends no community's term. Otherwise a head above us may still rest on an earlier one.
        draw = None if tower.home else tower.histories[None].sitting_draw(child)
        earlier = (root.draw.term for stack in tower.stacks()[1:] if (root := stack.sitting.root_of(child)))
        return not draw or draw.term <= term or any(one <= term for one in earlier)

    def _is_our_community(self, key: bytes) -> bool:
        node = self._node
        return node.home.key in node.protocol.graph.parents.get(key, ()) and not node.tower.depth_of(key)
