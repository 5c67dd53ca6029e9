from hashlib import blake2b

import pytest
from nacl.secret import SecretBox
from nacl.signing import SigningKey

from protocol.ledger.records import Proof
from protocol.people import tags
from protocol.people.census import Listed, count_people
from protocol.people.tag_rows import DETAILS, ROW_BYTES
from protocol.people.tags import Listing, make_listing, prove, prove_bridges
from tests.protocol.listings import MATCH_KEY, SEALING_KEY, Rows, key_of, listing_of, member, published, sizes

STATEMENT = b"d" * 32
BRIDGED = {"a": [("ann", "e", "p")], "b": [("ann", "e")], "c": [("ann", "p")]}


def proofs_of(*row):
    return prove(listing_of([row]), SEALING_KEY, member(0), STATEMENT)


def test_a_row_is_derived_as_specified():
    def hashed(content, size, label, key=b""):
        return blake2b(content, digest_size=size, key=key, person=b"assembly/" + label).digest()

    secret = hashed(b"email:a@example.org", 16, b"detail", MATCH_KEY)
    tag = hashed(bytes(SigningKey(hashed(secret, 32, b"seed")).verify_key), 16, b"tag")
    listing = listing_of([("bare",), ("dr ann", "email:a@example.org")])
    names = hashed(secret + b"dr ann", 8, b"name") + hashed(secret + b"a", 4, b"initial")
    assert listing.tags == b"\0\0\0\1" + tag + names
    assert listing.secrets == SecretBox(SEALING_KEY).encrypt(secret, hashed(secret, 24, b"nonce", SEALING_KEY))


def test_without_a_match_key_there_are_only_ids():
    listing = listing_of([("ann", "e", "p")], match_key=None)
    assert listing == Listing(member(0), b"", b"")
    assert prove(listing, SEALING_KEY, member(0), STATEMENT) == ()
    assert prove_bridges(listing, SEALING_KEY, key_of("a"), [listing_of([("ann", "e")]).tags]) == b""


def test_an_earlier_listing_saves_keys_and_changes_nothing(monkeypatch):
    rows = [("ann", "e", "p"), ("bo", "q")]
    fresh, earlier = listing_of(rows), listing_of([("cy", "q"), ("", "p", "e", "r")])
    for useless in (listing_of(rows, b"x" * 32), listing_of(rows, None), Listing(fresh.ids, fresh.tags, bytes(88))):
        assert listing_of(rows, previous=useless) == fresh
    monkeypatch.delattr(tags, "crypto_sign_seed_keypair")
    assert listing_of(rows, previous=earlier) == fresh


def test_a_long_listing_pauses():
    assert len(list(make_listing(Rows([("ann",)] * 10_000), MATCH_KEY, SEALING_KEY, None))) >= 2


def test_details_are_distinct_and_few():
    assert len(listing_of([("ann", "e", "e")]).tags) == ROW_BYTES
    assert len(proofs_of("ann", *"abcdefghijkl")) == DETAILS


def test_only_a_linking_detail_speaks_for_someone_on_several_rosters():
    rosters = {"a": [("ann", "own", "e"), ("bo", "q")], "b": [("ann", "e")]}
    census, listing = count_people(published(**rosters)), listing_of(rosters["a"])
    own, linking = proofs = prove(listing, SEALING_KEY, member(0), STATEMENT)
    assert census.vouches("a", member(0), STATEMENT, proofs) and census.vouches("b", member(0), STATEMENT, [linking])
    assert not census.vouches("a", member(0), b"x" * 32, proofs)
    assert not census.vouches("a", member(0), STATEMENT, [own, Proof(linking.key, own.signature)])
    assert census.vouches("a", member(1), STATEMENT, ())
    assert prove(listing, SEALING_KEY, member(2), STATEMENT) == ()
    assert not census.vouches("a", member(2), STATEMENT, proofs)


def test_a_bridge_is_proven_only_where_details_lead_different_ways():
    assert [len(listed.bridges) for listed in published(**BRIDGED).values()] == [200, 0, 0]
    usual = published(a=[("ann", "e", "p"), ("bo", "q", "r")], b=[("ann", "p", "e"), ("bo", "q")])
    assert not any(listed.bridges for listed in usual.values())
    assert sizes(count_people(usual)) == {"ab": 2}


def test_a_bridge_needs_its_own_whole_proof():
    lists = published(**BRIDGED)
    assert sizes(count_people(lists)) == {"abc": 1}
    good = lists["a"]
    for spoiled in (
        good._replace(bridges=b""),
        good._replace(bridges=good.bridges[:100]),
        good._replace(bridges=good.bridges[:-1] + bytes([good.bridges[-1] ^ 1])),
        good._replace(community=key_of("x")),
        good._replace(ids=member(7)),
    ):
        assert sizes(count_people(lists | {"a": spoiled})) == {"ab": 1, "c": 1}


@pytest.mark.parametrize("cheat", ["0", "z"])
@pytest.mark.parametrize("name", ["", "ann"])
def test_copied_tags_do_not_fuse_two_people(cheat, name):
    lists = published(a=[(name, "e")], b=[(name, "p")])
    copied = Listed(key_of(cheat), member(0), lists["a"].tags + lists["b"].tags, b"")
    for cheats in ({cheat: copied}, {cheat: copied, cheat * 2: copied}):
        census = count_people(lists | cheats)
        assert "b" not in census.find("a", member(0))[0]


@pytest.mark.parametrize("cheat", ["0", "z"])
@pytest.mark.parametrize("colluders_copy", [None, False, True])
@pytest.mark.parametrize("name", ["", "ann"])
def test_a_copied_tag_gives_no_voice(cheat, colluders_copy, name):
    lists = published(a=[(name, "e")], b=[(name, "e")])
    own = listing_of([(name, "own", "other")])
    # The best that it can prove: a bridge over the details that it does know.
    bridges = prove_bridges(own, SEALING_KEY, key_of(cheat), [own.tags[:ROW_BYTES], own.tags[ROW_BYTES:]])
    lists[cheat] = Listed(key_of(cheat), member(0), own.tags + lists["a"].tags, bridges)
    if colluders_copy is not None:
        for colluder in ("1", "2", "y"):
            lists[colluder] = Listed(key_of(colluder), member(0), own.tags + lists["a"].tags * colluders_copy, b"")
    census = count_people(lists)
    communities, _ = census.find("a", member(0))
    assert "b" in communities and census.vouches("a", member(0), STATEMENT, proofs_of(name, "e"))
    for community in communities:
        assert not census.vouches(community, member(0), STATEMENT, proofs_of(name, "own", "other"))


@pytest.mark.parametrize("cheat", ["0", "z"])
def test_copies_on_two_entries_do_not_split_a_bridge(cheat):
    census = count_people(published(**BRIDGED, **{cheat: [("ann", "e"), ("ann", "p")]}))
    assert census.find("a", member(0))[0] >= set("abc")
