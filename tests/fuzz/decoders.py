"""Checks of the pure decoders, which need no node. Each takes bytes, and what it accepts must survive a round trip."""

from contextlib import suppress

from node.peers.addresses import for_others, is_loopback, without_twins
from protocol.format1.records import parse_any_format
from protocol.ledger.envelope import FORMAT
from protocol.ledger.keys import SIGNATURE_BYTES
from protocol.ledger.wire import Malformed, pack
from protocol.sync.boxes import SECRET_BYTES, LinkSecret
from protocol.sync.cards import Card
from protocol.sync.exchange import unwrapped
from protocol.sync.messages import Box, Pull, SealedReply, decode_message, encode_message
from protocol.words.findings import Date

LINK = LinkSecret(bytes(SECRET_BYTES))


def record(raw: bytes) -> None:
    with suppress(Malformed):
        read = parse_any_format(raw)
        assert all(len(cited) == 32 for cited in read.cites()), "it cites what cannot be an id"
        hash(read.body)
        if read.format == FORMAT:
            place = read.author, read.position, read.previous, read.circle, read.clock
            again = raw[:SIGNATURE_BYTES] + pack((FORMAT, *place, read.kind, read.body))
            assert _unless_malformed(parse_any_format, again).body == read.body


def message(frame: bytes) -> None:
    with suppress(Malformed):
        _, read = unwrapped(decode_message(frame))
        if read:
            assert _unless_malformed(decode_message, encode_message(read)) == read
        if isinstance(read, Pull):
            assert Pull.beyond(read.lengths().items()).lengths() == read.lengths()


def card(raw: bytes) -> None:
    with suppress(Malformed):
        read = Card.read(raw)
        assert _unless_malformed(Card.read, raw[:SIGNATURE_BYTES] + pack(read)) == read
        for address in for_others(without_twins(read.addresses)):
            is_loopback(address)


def question(content: bytes) -> None:
    """Whoever has a link can seal anything."""
    assert LINK.question(Box(LINK.label, 0, content)) is None, "an unsealed box was opened"
    if read := LINK.question(Box(LINK.label, 0, sealed_question(content, 0))):
        assert LINK.question(LINK.box(read, 0)) == read
        for moment in (read.term_ends, *(seat.answer_by or 0 for seat in read.seats)):
            str(Date(moment))


def sealed_question(content: bytes, taken: int) -> bytes:
    return LINK._seal("question", taken, content + b"\x80")


def reply(content: bytes) -> None:
    assert LINK.reply(SealedReply(LINK.label, 1, content)) is None, "an unsealed reply was opened"
    sealed = LINK._seal("reply", 1, content)
    assert LINK.reply(SealedReply(LINK.label, 2, sealed)) is None, "a reply was opened under another number"
    if read := LINK.reply(SealedReply(LINK.label, 1, sealed)):
        assert LINK.reply(LINK.seal_reply(read, 1)) == read


def _unless_malformed(decode, raw: bytes):
    try:
        return decode(raw)
    except Malformed as error:
        raise AssertionError("what was read cannot be written and read again") from error
