"""What a community and one of its members say to each other through a parent, sealed under the secret in a link."""

from dataclasses import dataclass
from typing import Annotated, TypeVar

from nacl.exceptions import CryptoError
from nacl.secret import SecretBox

from protocol.ledger.keys import digest_of
from protocol.ledger.wire import Between, Count, Malformed, build, pack, unpack
from protocol.rounds.draw import Draw
from protocol.sync.messages import LABEL_BYTES, Box, SealedReply

SECRET_BYTES = 16
MOST_SEATS = 24
# A box's size must not tell the parent how many seats it asks for.
_BLOCK_BYTES = 256
# The end of the year 9999, beyond which no date can be shown.
LAST_MOMENT = 253_402_000_000

Moment = Annotated[int, Between(0, LAST_MOMENT)]
Content = TypeVar("Content")
_KEY_BYTES, _DRAW_BYTES = 32, 4
SeatId = Annotated[bytes, Between(_KEY_BYTES, _KEY_BYTES + _DRAW_BYTES)]


def seat_id(key: bytes, draw: Draw) -> bytes:
    """A head can draw again from the same assembly of ours, and an answer for its old seat must not cover the new."""
    return key + draw.id[:_DRAW_BYTES] if draw.head else key


def node_of(seat: bytes) -> bytes:
    return seat[:_KEY_BYTES]


def is_in_circle(seat: bytes) -> bool:
    return len(seat) > _KEY_BYTES


@dataclass(frozen=True)
class BoxedSeat:
    id: SeatId
    is_accepted: bool
    is_asked_elsewhere: bool
    answer_by: Moment | None
    # Of the community's clocks, at that moment.
    minutes_ahead_of_utc: Annotated[int, Between(-1439, 1439)]
    # The places in the question, a byte each, of the seats that go if this one is declined.
    takes_along: Annotated[bytes, Between(0, MOST_SEATS)]


@dataclass(frozen=True)
class Question:
    """It holds no name, contact or id."""

    seats: Annotated[tuple[BoxedSeat, ...], Between(0, MOST_SEATS)]
    has_lapsed: bool
    term_ends: Moment
    is_reserve: bool
    would_serve: bool | None


@dataclass(frozen=True)
class Reply:
    """With `declines`, the seat in `start` is given up, or every seat if that is None."""

    accepts: Annotated[tuple[SeatId, ...], Between(0, MOST_SEATS)] = ()
    declines: bool = False
    start: SeatId | None = None
    would_serve: bool | None = None


@dataclass(frozen=True)
class LinkSecret:
    secret: bytes

    @classmethod
    def derive(cls, link_token: str, draw: bytes, parent: bytes) -> "LinkSecret":
        """It opens nothing in another term, at another parent, or on the community's own pages."""
        return cls(digest_of("link", link_token, draw, parent)[:SECRET_BYTES])

    @property
    def label(self) -> bytes:
        return digest_of("label", self.secret)[:LABEL_BYTES]

    def box(self, question: Question, taken: Count) -> Box:
        content = pack(question) + b"\x80"
        padded = content + bytes(-len(content) % _BLOCK_BYTES)
        return Box(self.label, taken, self._seal("question", taken, padded))

    def question(self, box: Box) -> Question | None:
        return _read(Question, self._open("question", box.taken, box.sealed).rstrip(b"\0")[:-1])

    def seal_reply(self, reply: Reply, number: Count) -> SealedReply:
        return SealedReply(self.label, number, self._seal("reply", number, pack(reply)))

    def reply(self, sealed: SealedReply) -> Reply | None:
        """None unless it was sealed with this secret, under this very number."""
        return _read(Reply, self._open("reply", sealed.number, sealed.sealed))

    def _seal(self, purpose: str, number: int, content: bytes) -> bytes:
        """The nonce follows from the content, so that a box which has not changed need not be sent again."""
        key = digest_of(purpose, self.secret, number)
        return bytes(SecretBox(key).encrypt(content, digest_of("nonce", key, content)[: SecretBox.NONCE_SIZE]))

    def _open(self, purpose: str, number: int, sealed: bytes) -> bytes:
        try:
            return SecretBox(digest_of(purpose, self.secret, number)).decrypt(sealed)
        except CryptoError:
            return b""


def _read(kind: type[Content], content: bytes) -> Content | None:
    try:
        return build(kind, unpack(content))
    except Malformed:
        return None
