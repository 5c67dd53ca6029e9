"""Whatever bytes arrive, a decoder gives a value or a refusal, and nothing that a member signs can stop a node."""

import tracemalloc
from contextlib import suppress
from dataclasses import fields, replace
from functools import cache

import msgpack
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from protocol.conduct.participant import Participant
from protocol.conduct.progress import round_progress
from protocol.evidence.export import export_record
from protocol.format1.records import parse_any_format as parse_record
from protocol.ledger import limits
from protocol.ledger.blobs import MemoryShelf
from protocol.ledger.envelope import sign_record
from protocol.ledger.keys import Identity
from protocol.ledger.records import Blob, Charter
from protocol.ledger.wire import Malformed, TooNew, pack
from protocol.sync.cards import Card
from protocol.sync.exchange import Exchange
from protocol.sync.invites import Invite
from protocol.sync.messages import (
    Fetch,
    Found,
    Heads,
    Hello,
    Part,
    Parts,
    Pull,
    Records,
    Seek,
    decode_message,
    encode_message,
)
from protocol.sync.quotas import Accounts, Quotas
from protocol.terms.archive import Archive
from protocol.terms.history import History
from protocol.verify import verify_record
from selection import Refusal
from tests.protocol.worlds import approve, draw, record_of, seated_members, valley

ADDRESSES = ("/ip4/127.0.0.1/tcp/4001", "/dns/node.example.org/tcp/443", "/ip6/::1/tcp/1")
INVITE = Invite(bytes(range(32)), bytes(12), ADDRESSES)

plain_values = st.recursive(
    st.none()
    | st.booleans()
    | st.integers(-(2**63), 2**64 - 1)
    | st.floats()
    | st.text(max_size=5)
    | st.binary(max_size=40),
    lambda inner: st.lists(inner, max_size=5) | st.dictionaries(st.text(max_size=3), inner, max_size=2),
    max_leaves=8,
)


@cache
def played():
    world = valley()
    draw(world)
    world["c0"].layers.decline(seated_members(world, "c0")[0])
    world.federate(world.add("new", seats=4), world["c0"], world["c2"])
    world.run(5)
    assert draw(world, "new")
    world.run(3)
    draw(world, early=True)
    approve(world, "c0", "c1", "c2")
    return world


@st.composite
def damaged(draw, originals):
    raw = draw(st.sampled_from(originals()))
    at, cut = draw(st.integers(0, len(raw))), draw(st.integers(0, 4))
    return raw[:at] + draw(st.binary(max_size=4)) + raw[at + cut :]


@st.composite
def regrown(draw, value):
    """The value with one branch replaced."""
    if not isinstance(value, list) or not value or draw(st.integers(0, 4)) == 0:
        return draw(plain_values)
    at = draw(st.integers(0, len(value) - 1))
    return [*value[:at], draw(regrown(value[at])), *value[at + 1 :]]


def records():
    return [record.raw for record in played()["f"].archive.logs.journal]


@cache
def frames():
    blob = next(iter(played()["f"].shelf.contents))
    messages = [
        Hello(2, 0, bytes(16), True),
        Heads((bytes(32),), 1),
        Pull(bytes(36), None),
        Pull(b"", 3),
        Seek((played()["f"].archive.logs.journal[-1].id,)),
        Found(tuple(records()[:2])),
        Records(tuple(records()[:2]), 0),
    ]
    return [encode_message(one) for one in (*messages, Fetch((Part(blob, 1),)), Parts((Part(blob, 0, b"x"),)))]


@pytest.mark.slow
@settings(max_examples=300)
@given(st.data())
def test_a_damaged_record_is_refused_or_fails_its_signature(data):
    raw = data.draw(damaged(records) | st.sampled_from(records()).flatmap(
        lambda one: regrown(msgpack.unpackb(one[64:])).map(lambda value: one[:64] + pack(value))
    ))  # fmt: skip
    with suppress(Malformed):
        assert parse_record(raw).is_signed() == (raw in records())


@pytest.mark.slow
@settings(max_examples=300)
@given(st.data())
def test_a_damaged_frame_from_a_member_is_refused_or_harmless(data):
    regrown_frames = st.sampled_from(frames()).flatmap(lambda one: regrown(msgpack.unpackb(one)).map(pack))
    frame, peer, sender = data.draw(damaged(frames) | regrown_frames | st.binary()), played()["f"], played()["c0"].key
    gossip, before = Exchange(peer.layers, Accounts(), Quotas()).home, len(peer.archive.logs.journal)
    gossip.connected(sender)
    with suppress(Malformed):
        if (message := decode_message(frame)) and (answer := gossip.receive(sender, message)):
            assert decode_message(encode_message(answer)) == answer
    gossip.outgoing(0)
    assert len(peer.archive.logs.journal) == before


@cache
def exported():
    return [record_of(played(), "new", term=1)]


@given(damaged(exported))
def test_a_damaged_export_is_refused(record):
    if record not in exported():
        with pytest.raises(Refusal):
            verify_record(record)


@pytest.mark.slow
@settings(max_examples=300)
@given(damaged(lambda: [INVITE.code.encode()]) | st.binary())
@example(b"invite1-")
@example(b"invite01-" + INVITE.code[8:].encode())
def test_a_damaged_invite_is_refused_or_is_the_same_invite(code):
    with suppress(Refusal):
        assert Invite.parse(code.decode(errors="replace")) == INVITE


@pytest.mark.parametrize(
    "text",
    [
        "Join us:\n\nhttps://example.org/app/#{start}{end}\n\nSent from my phone",
        "> {start}\n> {end}",
        "{start}\u200b{end}?from=mail",
        "https://example.net/?url=https%3A%2F%2Fexample.org%2Fapp%2F%23{start}{end}&data=05",
        "https://example.org/invite2-us/#{start}{end}",
    ],
)
def test_an_invite_is_found_in_what_a_mail_program_makes_of_it(text):
    for start in (INVITE.code[:40], INVITE.code[:40].replace("-", "\u2011")):
        assert Invite.parse(text.format(start=start, end=INVITE.code[40:])) == INVITE
        with pytest.raises(Refusal):
            Invite.parse(text.format(start=start, end=INVITE.code[40:-1]))


def test_an_invite_survives_being_passed_around_but_no_wrong_letter():
    code = INVITE.code
    for text in (code.upper(), f" {code[:40]}\r\n{code[40:]}. ", f"https://example.org/invite#{code}", f"<{code}>"):
        assert Invite.parse(text) == INVITE
    for at in range(len(code)):
        with pytest.raises(Refusal, match="mistyped"):
            Invite.parse(code[:at] + ("b" if code[at] == "a" else "a") + code[at + 1 :])


@given(damaged(lambda: [Card(Identity(bytes(32)).key, 1, ADDRESSES).signed(Identity(bytes(32)))]))
def test_a_damaged_card_is_refused(raw):
    with suppress(Malformed):
        assert Card.read(raw).addresses == ADDRESSES


@st.composite
def twisted(draw, body, ids, blobs):
    """A well-formed record with one field changed to something plausible."""
    name = draw(st.sampled_from([field.name for field in fields(body)]))
    value = getattr(body, name)
    if isinstance(value, tuple):
        new = st.lists(st.sampled_from([*value, *value, *ids[-12:]]), max_size=len(value) + 1).map(tuple)
    elif isinstance(value, bytes):
        new = st.sampled_from([*ids, bytes(len(value))]) | st.binary(min_size=len(value), max_size=len(value))
    elif isinstance(value, Blob):
        new = st.sampled_from([*blobs, replace(value, size=0), replace(value, size=value.size + 16)])
    else:
        new = {bool: st.booleans(), int: st.sampled_from([0, 1, 2, 2**32, 2**36, 2**53]), str: st.text()}.get(
            type(value), st.just(1)
        )
    return replace(body, **{name: draw(new)})


@pytest.mark.slow
@settings(max_examples=400)
@given(st.data())
def test_nothing_that_a_member_signs_raises_or_puts_the_blame_elsewhere(data):
    world = played()
    journal, signers = world["f"].archive.logs.journal, {peer.key: peer.identity for peer in world.peers}
    at = data.draw(st.integers(1, len(journal) - 1))
    original, shelf = journal[at], MemoryShelf()
    shelf.contents = dict(world["f"].shelf.contents)
    body = data.draw(twisted(original.body, [one.id for one in journal[:at]], list(shelf.contents)))
    archive = Archive(shelf)
    for record in journal[:at]:
        archive.add(record)
    with suppress(Malformed):
        archive.add(sign_record(signers[original.author], archive.logs.last(original.author), body, world.now))
    for peer in (peer for peer in world.peers if peer.key in archive.links.charters and peer.key != original.author):
        node = Participant(peer.identity, History(archive, peer.key), peer.members, world.now)
        node.advance(world.now)
        round_progress(node)
        if sitting := node.history.sitting():
            assert sitting.line() and verify_record(export_record(peer.identity, archive, sitting))
        assert node.history.faults().keys() <= {original.author}


@pytest.mark.parametrize(
    "frame",
    [
        b"\x91" * 100_000,
        b"\xdd\xff\xff\xff\xff",
        b"\xc6\xff\xff\xff\xff",
        b"\x81\x90\x00",
        b"\xd6\xff\x00\x00\x00\x00",
        pack(["heads", [[bytes(32)] * (2 * limits.LEDGER_AUTHORS + 1), 0]]),
        pack(["records", [[b""] * (limits.BATCH_ITEMS + 1), None]]),
        pack(["fetch", [[[[bytes(32), limits.BLOB_BYTES + 1], 0, b""]]]]),
        bytes(limits.FRAME_BYTES + 1),
    ],
    ids=["nesting", "array", "bytes", "key", "timestamp", "heads", "batch", "blob", "frame"],
)
def test_frames_past_a_limit_are_refused(frame):
    with pytest.raises(Malformed):
        decode_message(frame)


@pytest.mark.parametrize("decode", [decode_message, parse_record, verify_record])
@pytest.mark.parametrize(
    "bomb",
    [b"\xdd\x00\x07\x00\x00" * 300 + bytes(500_000), b"\xdd\x00\x07\x00\x00" + b"\x80" * 0x70000],
    ids=["promised arrays", "empty maps"],
)
def test_a_small_input_cannot_claim_much_memory(decode, bomb):
    start = {decode_message: b"", parse_record: bytes(64), verify_record: b"federated-assemblies record 2\n"}[decode]
    tracemalloc.start()
    try:
        with pytest.raises(Refusal):
            decode(start + bomb)
        assert tracemalloc.get_traced_memory()[1] < 20 * len(bomb)
    finally:
        tracemalloc.stop()


def test_records_past_a_limit_or_from_the_future_are_refused():
    identity = Identity(bytes(32))
    with pytest.raises(Malformed, match="over the limit"):
        parse_record(bytes(limits.RECORD_BYTES + 1))
    with pytest.raises(Malformed, match="outside 1 to 1000"):
        sign_record(identity, None, Charter("x", seats=limits.SEATS + 1), 0)
    with pytest.raises(TooNew):
        parse_record(identity.sign("record", pack([3, "anything"])))
    assert decode_message(pack(["a later kind", []])) is None


@pytest.mark.parametrize("limit", ["LOG_BYTES", "LEDGER_RECORDS", "LEDGER_BYTES", "LEDGER_AUTHORS"])
def test_a_ledger_stops_at_its_limits(limit, monkeypatch):
    journal = played()["f"].archive.logs.journal
    monkeypatch.setattr(limits, limit, 3000 if "BYTES" in limit else 3)
    archive = Archive(MemoryShelf())
    with pytest.raises(Malformed, match="past the limits"):
        for record in journal:
            archive.add(record)
    assert 0 < len(archive.logs.journal) < len(journal)
