"""The records, frames and files of layers, damaged or twisted: each is refused or harmless."""

from contextlib import suppress
from functools import cache
from random import Random

import msgpack
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from protocol.conduct.holdings import Stored
from protocol.conduct.layers import Layers
from protocol.conduct.progress import round_progress
from protocol.evidence.from_below import doubts
from protocol.evidence.paths import export_path
from protocol.format1.records import parse_any_format
from protocol.ledger.blobs import MemoryShelf
from protocol.ledger.envelope import sign_record
from protocol.ledger.layer_records import LayerBody, Offer
from protocol.ledger.wire import Malformed, pack
from protocol.sync.exchange import unwrapped
from protocol.sync.messages import Pulse, Records, Within, decode_message, encode_message
from protocol.verify import verify_record
from selection import Refusal
from simulations.virtual.layers.forging import invented_panel, vouched_by
from tests.protocol.layered import county, draw, exported, seated
from tests.protocol.test_decoders import damaged, regrown, twisted
from tests.protocol.worlds import YEAR


@cache
def played():
    world = county()
    world.skip(YEAR)
    draw(world, "top")
    for name in ("a", "b", "isle"):
        world[name].layers.decline(seated(world, name)[0])
    world.run(5)
    return world


@cache
def records():
    return [one.raw for one in played()["a"].stored if isinstance(one.body, LayerBody)]


@pytest.mark.slow
@given(st.data())
def test_a_damaged_record_is_refused_or_fails_its_signature(data):
    raw = data.draw(st.sampled_from(records()))
    raw = data.draw(damaged(records) | regrown(msgpack.unpackb(raw[64:])).map(lambda value: raw[:64] + pack(value)))
    with suppress(Malformed):
        assert parse_any_format(raw).is_signed() == (raw in records())


@cache
def frames():
    def within(frame):
        return encode_message(Within(played()["top"].key, frame))

    inner = [encode_message(one) for one in (Pulse(bytes(32)), Records(tuple(records()[:3]), None))]
    return [*map(within, inner), within(within(inner[0]))]


@pytest.mark.slow
@given(damaged(frames))
def test_a_damaged_frame_of_a_circle_is_refused_or_harmless(frame):
    peer = played()["a"]
    before = peer.layers.tower.state
    with suppress(Malformed):
        circle, message = unwrapped(decode_message(frame))
        if message:
            peer.exchange.receive(played()["mid"].key, message, circle)
    assert peer.layers.tower.state == before


@cache
def path():
    return [exported(played()["isle"])]


@settings(max_examples=40)
@given(damaged(path))
def test_a_damaged_path_is_refused(raw):
    if raw not in path():
        with pytest.raises(Refusal):
            verify_record(raw)


@pytest.mark.slow
@settings(max_examples=120)
@given(st.data())
def test_nothing_that_is_signed_in_layers_raises_or_puts_the_blame_elsewhere(data):
    world = played()
    peer, signers = world[data.draw(st.sampled_from(["a", "mid", "top"]))], {one.key: one for one in world.peers}
    theirs = [one for one in peer.stored if isinstance(one.body, LayerBody) and one.author != peer.key]
    original = data.draw(st.sampled_from(theirs))
    before, body = peer.stored[: peer.stored.index(original)], original.body
    names = [*signers, *(one.id for one in before)]
    shelf = MemoryShelf()
    shelf.contents = dict(peer.shelf.contents)
    layers = Layers(peer.identity, Stored.of(shelf, before), peer.members, original.clock)
    ledger = layers.tower.hold(original.circle)
    with suppress(Malformed):
        if isinstance(body, Offer):
            summary = data.draw(twisted(body.summary, names, []))
            body = vouched_by(invented_panel(Random(0)), original.circle, original.author, summary)
        else:
            body = data.draw(twisted(body, names, []))
        last = ledger.logs.last(original.author)
        ledger.add(sign_record(signers[original.author].identity, last, body, original.clock, original.circle))
    layers.advance(original.clock)
    round_progress(layers.home)
    assert all(map(str, doubts(layers.tower, original.clock)))
    if sitting := layers.tower.sitting():
        try:
            verify_record(export_path(peer.identity, layers.tower, sitting))
        except Refusal as refusal:
            assert f"{signers[original.author].name} told" in str(refusal)
    assert all(one.faults().keys() <= {original.author} for one in layers.tower.histories.values())
