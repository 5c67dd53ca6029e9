"""A node's signed word on where it can be dialled. Cards stay out of the logs, and so out of every record."""

from dataclasses import dataclass
from typing import Annotated, Self

from protocol.ledger import limits
from protocol.ledger.keys import SIGNATURE_BYTES, Identity, is_signed_by
from protocol.ledger.records import Key
from protocol.ledger.wire import Between, Count, Malformed, build, pack, unpack


@dataclass(frozen=True)
class Card:
    key: Key
    serial: Count
    addresses: Annotated[tuple[Annotated[str, Between(1, 255)], ...], Between(0, limits.ADDRESSES)]

    def signed(self, identity: Identity) -> bytes:
        return identity.sign("card", pack(self))

    @classmethod
    def read(cls, raw: bytes) -> Self:
        card = build(cls, unpack(raw[SIGNATURE_BYTES:]))
        if not is_signed_by(card.key, "card", raw):
            raise Malformed("the card's signature is wrong")
        return card
