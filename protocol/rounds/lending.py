"""Borrowed dice. Nobody holds a lone community's ledger, so by itself it could draw again and again unseen.

It asks its head for a toss only once it has locked its draw, and the head never sees the community's own secret.
"""

from functools import partial

from protocol.ledger.envelope import Record
from protocol.ledger.keys import SIGNATURE_BYTES, Identity, digest_of, is_signed_by
from protocol.ledger.layer_records import Ask, Toss
from protocol.ledger.ledger import Ledger, require


def toss(head: Identity, community: bytes, draw: bytes) -> bytes:
    return head.sign("toss", digest_of("toss", community, draw))[:SIGNATURE_BYTES]


def is_toss(signature: bytes, head: bytes, community: bytes, draw: bytes) -> bool:
    is_whole = len(signature) == SIGNATURE_BYTES
    return is_whole and is_signed_by(head, "toss", signature + digest_of("toss", community, draw))


class Loans:
    """Empty outside a circle."""

    def __init__(self, ledger: Ledger) -> None:
        self.unanswered: dict[bytes, Record[Ask]] = {}
        # By community and draw.
        self.tosses: dict[bytes, dict[bytes, Record[Toss]]] = {}
        self._thrown: dict[tuple[bytes, bytes], list[Record[Toss]]] = {}
        self._ledger = ledger
        if ledger.circle:
            ledger.rules |= {Ask: self._ask, Toss: self._toss}

    def _ask(self, record: Record[Ask]) -> None:
        require(record.author != self._ledger.circle, "only a child may sign")
        self.unanswered[record.id] = record

    def _toss(self, record: Record[Toss]) -> None:
        ask = self._ledger.cited(record.body.ask, Ask)
        require(record.author == self._ledger.circle, "only the head may sign")
        is_true = partial(is_toss, record.body.signature, record.author, ask.author, ask.body.draw)
        require(self._ledger.check_once(record, is_true), "has a false signature")
        thrown = self._thrown.setdefault((ask.author, ask.body.draw), [])
        others = [one for one in thrown if one.body.signature != record.body.signature]
        require(not (others and self._ledger.logs.before(record, others)), "throws the dice twice for one draw")
        thrown.append(record)
        self.tosses.setdefault(ask.author, {})[ask.body.draw] = min(thrown, key=lambda one: one.place)
        self.unanswered.pop(ask.id, None)
