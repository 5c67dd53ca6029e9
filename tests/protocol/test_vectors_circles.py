"""The published vectors of layers, worked out twice: by this implementation, and from docs/circles.md alone."""

import json
from pathlib import Path

from msgpack import unpackb
from nacl.signing import SigningKey, VerifyKey

from protocol.verify import examine_together
from tests.protocol.test_vectors import domain, hashed, minus, unhex, words

SECRETS, COMMUNITY, HEAD = json.loads((Path(__file__).parents[2] / "docs/vectors-circles.json").read_text()).values()
CHILD, PARENT, DRAW = unhex(COMMUNITY["key"]), unhex(HEAD["key"]), unhex(COMMUNITY["draw"])


def said(node, kind, author=CHILD):
    """The id and body of the one record of that kind by that author."""
    records = unpackb(unhex(node["record"]).partition(b"\n")[2])[1]
    entries = ((hashed("record", raw[64:]), unpackb(raw[64:])) for raw in records)
    ((name, entry),) = ((name, one) for name, one in entries if (one[1], one[6]) == (author, kind))
    assert entry[4] == (PARENT if node is HEAD else None)
    return name, entry[7]


def test_this_implementation_gives_the_vectors():
    line = examine_together([(one["key"], unhex(one["record"])) for one in (COMMUNITY, HEAD)], is_whole=False).line
    assert (line["seed"], line["assemblies"]) == (HEAD["seed"], HEAD["assemblies"])


def test_a_borrowed_seed_follows_from_the_docs():
    signer = SigningKey(unhex(SECRETS[HEAD["key"]]))
    toss = signer.sign(domain("toss") + hashed("toss", [CHILD, DRAW])).signature
    assert toss.hex() == COMMUNITY["toss"] and said(COMMUNITY, "propose")[1][-1] == PARENT
    ask, asked = said(HEAD, "ask")
    assert asked == [DRAW] and ask + b"\xc4\x40" + toss in unhex(HEAD["record"])
    share, dealing = said(COMMUNITY, "reveal")[1][2], said(COMMUNITY, "join")[1][2]
    secret = minus(words(dealing)[1], words(share)[0])
    assert share[96:] == toss and hashed("seed", [DRAW, secret, toss]).hex() == COMMUNITY["seed"]


def test_an_offer_follows_from_the_docs():
    summary, ((place, signature),) = said(HEAD, "offer")[1]
    draw, seed, term, _, term_seconds, follows, lender, population, members, panel, successors = summary
    assert (draw, seed.hex(), term, term_seconds) == (DRAW, COMMUNITY["seed"], 1, 365 * 24 * 3600)
    assert (follows, lender, population, members) == (None, PARENT, 6, said(COMMUNITY, "seat")[1][2])
    assert panel == [CHILD] and successors.hex() == hashed("panel", panel).hex() == COMMUNITY["successors"]
    assert hashed("witness", [PARENT, CHILD, summary]).hex() == COMMUNITY["witnessed"]
    VerifyKey(panel[place]).verify(domain("witness") + unhex(COMMUNITY["witnessed"]), signature)
    assert said(COMMUNITY, "witness")[1] == [DRAW, CHILD, PARENT, signature]
    assert said(COMMUNITY, "above")[1][:3] == [PARENT, "valley", True]


def test_an_update_and_the_refill_follow_from_the_docs():
    (offer, (summary, _)), declined = said(HEAD, "offer"), unhex(COMMUNITY["declined"])
    cited, _, basis, resigned, _ = said(HEAD, "update")[1]
    assert (cited, basis) == (offer, [said(COMMUNITY, "vacancy")[0]])
    assert [one[:2] for one in resigned] == [[declined, "declined"]]
    reserves = [one for one in summary[8] if one.hex() not in HEAD["drawn"]]
    first = min(reserves, key=lambda one: hashed("ticket", [unhex(HEAD["seed"]), one]))
    assert len(reserves) > 1
    assert {*HEAD["assemblies"]["valley"]} == {*HEAD["drawn"], first.hex()} - {declined.hex()}
