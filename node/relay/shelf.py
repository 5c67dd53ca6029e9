"""The boxes and replies that a parent keeps. It can open none of them without a link."""

from contextlib import suppress

from node.stored_node import StoredNode
from protocol.ledger.keys import digest_of
from protocol.ledger.wire import Malformed, build, pack, unpack
from protocol.sync.messages import Box, Boxes, SealedReply


class Shelf:
    def __init__(self, node: StoredNode) -> None:
        self._storage = node.storage
        self.terms: dict[bytes, int] = {}
        self.digests: dict[bytes, bytes] = {}
        self._boxes: dict[bytes, dict[bytes, Box]] = {}
        for child, message in self._storage.query("SELECT child, message FROM boxes"):
            with suppress(Malformed):  # The child sends them again.
                self._note(child, build(Boxes, unpack(message)))

    def boxes(self, label: bytes) -> list[tuple[bytes, Box]]:
        """With their communities. Another could use the same label, but could not seal a box that the link opens."""
        return [(child, boxes[label]) for child, boxes in self._boxes.items() if label in boxes]

    def put(self, child: bytes, message: Boxes) -> None:
        gone = self._boxes.get(child, {}).keys() - {box.label for box in message.boxes}
        self._storage.change_many("DELETE FROM replies WHERE child = ? AND label = ?", [(child, one) for one in gone])
        if message.boxes:
            self._storage.change("INSERT OR REPLACE INTO boxes VALUES (?, ?)", child, pack(message))
            self._note(child, message)
        elif child in self._boxes:
            self._storage.change("DELETE FROM boxes WHERE child = ?", child)
            del self._boxes[child], self.digests[child], self.terms[child]
        if gone:
            self._storage.scrub()

    def replies(self, child: bytes, label: bytes) -> list[SealedReply]:
        """Those that were taken stay too, for a community that is restored from a backup."""
        query = "SELECT label, number, sealed FROM replies WHERE child = ? AND label = ? ORDER BY number"
        return [SealedReply(*row) for row in self._storage.query(query, child, label)]

    def untaken(self, child: bytes) -> list[SealedReply]:
        boxes = self._boxes.get(child, {})
        query = "SELECT label, number, sealed FROM replies WHERE child = ? ORDER BY number"
        every = (SealedReply(*row) for row in (self._storage.query(query, child) if boxes else ()))
        return [one for one in every if one.label in boxes and one.number > boxes[one.label].taken]

    def add(self, child: bytes, reply: SealedReply) -> None:
        self._storage.change("INSERT INTO replies VALUES (?, ?, ?, ?)", child, reply.label, reply.number, reply.sealed)

    def _note(self, child: bytes, message: Boxes) -> None:
        self._boxes[child] = {box.label: box for box in message.boxes}
        self.terms[child], self.digests[child] = message.term, digest_of("boxes", message)
