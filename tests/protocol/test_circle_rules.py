"""Each rule of a circle, broken on purpose by a node that signs whatever it likes."""

from dataclasses import replace
from hashlib import sha512
from random import Random

import pytest

from protocol.ledger import limits
from protocol.ledger.envelope import sign_record
from protocol.ledger.keys import digest_of
from protocol.ledger.layer_records import Above, Ask, Depth, Offer, Resignation, Toss, Update, Voucher
from protocol.ledger.records import Charter, Propose, Roster, Vacancy
from protocol.ledger.wire import Malformed
from protocol.rounds import curve
from protocol.rounds.lending import toss
from simulations.virtual.layers.forging import invented_panel, vouched_by
from tests.protocol.layered import circle, county, last_offer, sign
from tests.protocol.worlds import convene

NEW = bytes(32)


@pytest.fixture(scope="module")
def world():
    """A void record changes nothing, so these tests can share one."""
    return county("top", "mid", "isle", "cape")


def offer(world, child="mid", head="top", **changes):
    summary = replace(last_offer(world, "mid", "top").body.summary, **{"draw": NEW} | changes)
    return vouched_by(invented_panel(Random(0)), world[head].key, world[child].key, summary)


def vouched(world, *places):
    whole = offer(world)
    return Offer(whole.summary, tuple(Voucher(place, whole.vouchers[place % 3].signature) for place in places))


def update(world, child="mid", reason="declined"):
    return Update(last_offer(world, child, "top").id, 0, (NEW,), (Resignation(bytes(16), reason),), ())


def proposal(world, **changes):
    return replace(circle(world, "top").signed(world["top"].key, Propose)[0].body, **changes)


def ask(world):
    return circle(world, "top").signed(world["isle"].key, Ask)[0]


BROKEN = [
    ("top", lambda w: Depth(1), "only a child"),
    ("top", lambda w: Ask(NEW), "only a child"),
    ("top", lambda w: offer(w, "top"), "only a child"),
    ("mid", lambda w: last_offer(w, "mid", "top").body, "second time"),
    ("mid", lambda w: offer(w, members=(bytes(16),) * 2), "someone twice"),
    ("mid", lambda w: offer(w, population=3), "impossible population"),
    ("mid", lambda w: offer(w, members=()), "impossible population"),
    ("mid", lambda w: vouched(w, 0), "most of its keyholders"),
    ("mid", lambda w: vouched(w, 0, 0), "most of its keyholders"),
    ("mid", lambda w: vouched(w, 0, 3), "most of its keyholders"),
    ("mid", lambda w: Offer(offer(w, population=21).summary, offer(w).vouchers), "did not sign"),
    ("mid", lambda w: offer(w, head="mid"), "did not sign"),
    ("isle", offer, "did not sign"),
    (
        "isle",
        lambda w: vouched_by(
            [w["isle"].identity], w["top"].key, w["isle"].key, offer(w, population=limits.MEMBERS + 1).summary
        ),
        "too many for one community",
    ),
    ("isle", update, "another child's"),
    ("mid", lambda w: update(w, reason="bored"), "no known reason"),
    ("mid", lambda w: replace(update(w), offer=ask(w).id), "in place of"),
    ("cape", lambda w: Toss(ask(w).id, toss(w["cape"].identity, w["isle"].key, ask(w).body.draw)), "only the head"),
    ("top", lambda w: Toss(ask(w).id, toss(w["top"].identity, w["cape"].key, ask(w).body.draw)), "false signature"),
    ("top", lambda w: proposal(w, lender=NEW), "dice for several"),
    ("mid", proposal, "only a federation"),
    ("mid", lambda w: Charter("mid", federation=True), "wrong place"),
    ("mid", lambda w: Above(NEW, "head", True), "author's home"),
    ("top", lambda w: Above(w["top"].key, "top", True), "impossible head"),
    ("top", lambda w: Above(NEW, "two\nlines", True), "impossible head"),
    ("isle", lambda w: Roster(w["top"].sits_on.plan), "no place in a circle"),
    ("isle", lambda w: Vacancy(w["top"].sits_on.id, bytes(16), False, 1), "no roster in"),
]


@pytest.mark.parametrize(("author", "body", "broken"), BROKEN, ids=[f"{one[0]}: {one[2]}" for one in BROKEN])
def test_a_record_that_breaks_a_rule_is_void(world, author, body, broken):
    assert broken in sign(world, author, "top", body(world))[1]


def test_an_offer_needs_a_bare_majority_and_updates_come_in_turn_up_to_a_limit(monkeypatch):
    world = county("mid")
    monkeypatch.setattr(limits, "UPDATES", 2)
    assert sign(world, "mid", "top", vouched(world, 2, 0))[1] == ""
    voids = [sign(world, "mid", "top", replace(update(world), turn=turn))[1] for turn in (5, 4, 5, 6)]
    assert voids == ["", "goes back in turn", "", "is past the limit of 2 in a term"]


def test_a_head_cannot_throw_again_with_another_signature_for_the_same_draw():
    """Only an honest signer's nonce is fixed."""
    world = county("top")
    head, (thrown,) = world["top"], circle(world, "top").loans.tosses[world["isle"].key].values()
    message = b"federated-assemblies/1/toss\0" + digest_of("toss", world["isle"].key, ask(world).body.draw)
    challenge = int.from_bytes(sha512(curve.times_base(7) + head.key + message).digest(), "little")
    again = curve.times_base(7) + curve.scalar_bytes(7 + challenge * curve.signing_scalar(head.identity))
    assert again != thrown.body.signature
    assert "twice for one draw" in sign(world, "top", "top", Toss(ask(world).id, again))[1]


def test_a_record_of_one_ledger_has_no_place_in_another(world):
    isle = world["isle"]
    with pytest.raises(Malformed, match="another ledger"):
        circle(world, "top").add(sign_record(isle.identity, None, Charter("isle"), 0, world["mid"].key))
    assert "no place" in isle.archive.void[isle.sign(Depth(0)).id]


def test_a_village_borrows_dice_for_a_draw_that_it_is_asked_for_as_it_starts():
    world = county(is_drawn=False)
    world["isle"].boot(world.now)
    assert convene(world, "isle").attempts[0].proposal.lender == world["top"].key
