"""The published vectors, worked out twice: by this implementation, and from the words of docs/protocol.md alone."""

import json
from functools import reduce
from hashlib import blake2b
from math import prod
from pathlib import Path

import pytest
from msgpack import packb, unpackb
from nacl import bindings
from nacl.signing import SigningKey, VerifyKey

from protocol.ledger.envelope import sign_record
from protocol.ledger.keys import Identity, fingerprint
from protocol.ledger.records import Charter
from protocol.people.member_ids import member_id
from protocol.people.tags import make_listing
from protocol.sync.invites import Invite
from protocol.verify import verify_record

VECTORS = json.loads((Path(__file__).parents[2] / "docs/vectors.json").read_text())
NODE, CHARTER, MEMBER, INVITE, ROUND, ABRIDGED = VECTORS.values()
ORDER = 2**252 + 27742317777372353535851937790883648493
G = bindings.crypto_scalarmult_ed25519_base_noclamp((1).to_bytes(32, "little"))
unhex, plus, minus = bytes.fromhex, bindings.crypto_core_ed25519_add, bindings.crypto_core_ed25519_sub


def domain(purpose):
    return f"federated-assemblies/1/{purpose}\0".encode()


def hashed(purpose, content):
    packed = content if isinstance(content, bytes) else packb(content)
    return blake2b(domain(purpose) + packed, digest_size=32).digest()


def scalar(raw):
    return int.from_bytes(raw, "little") % ORDER


def hashed_scalar(purpose, *parts):
    return scalar(hashed(purpose, [0, *parts]) + hashed(purpose, [1, *parts]))


def short(size, label, content, key=b""):
    return blake2b(content, digest_size=size, key=key, person=b"assembly/" + label).digest()


def times(factor, point):
    return bindings.crypto_scalarmult_ed25519_noclamp((factor % ORDER).to_bytes(32, "little"), point)


def words(raw):
    return [raw[at : at + 32] for at in range(0, len(raw), 32)]


def contents(vector):
    return unpackb(unhex(vector["record"]).removeprefix(b"federated-assemblies record 2\n"))


def entries(vector=ROUND):
    said = {}
    for raw in contents(vector)[1]:
        _, author, _, _, _, _, kind, body = unpackb(raw[64:])
        VerifyKey(author).verify(domain("record") + raw[64:], raw[:64])
        said[hashed("record", raw[64:])] = author, kind, body
    return said


def test_this_implementation_gives_the_vectors():
    identity, member = Identity(unhex(NODE["secret"])), member_id(unhex(MEMBER["salt"]), MEMBER["identifier"])
    assert (identity.key.hex(), fingerprint(identity.key)) == (NODE["key"], NODE["fingerprint"])
    record = sign_record(identity, None, Charter(*CHARTER["body"]), CHARTER["clock"])
    assert (record.raw.hex(), record.id.hex()) == (CHARTER["record"], CHARTER["id"])

    class One:
        def eligible(self):
            return [(member, [MEMBER["identifier"]], MEMBER["name"])]

    def listed():
        yield (yield from make_listing(One(), unhex(MEMBER["match_key"]), bytes(32), None))

    (listing,) = listed()
    assert (listing.ids.hex(), listing.tags.hex()) == (MEMBER["id"], MEMBER["tags"])
    assert Invite(identity.key, unhex(INVITE["secret"]), tuple(INVITE["addresses"])).code == INVITE["code"]
    for vector in (ROUND, ABRIDGED):
        line = verify_record(unhex(vector["record"])).line
        assert (line["seed"], line["assemblies"]) == (vector["seeds"][-1], vector["assemblies"])


def test_a_record_and_a_tag_follow_from_the_docs():
    content = packb([2, unhex(NODE["key"]), 0, None, None, CHARTER["clock"], "charter", CHARTER["body"]])
    signature = SigningKey(unhex(NODE["secret"])).sign(domain("record") + content).signature
    assert ((signature + content).hex(), hashed("record", content).hex()) == (CHARTER["record"], CHARTER["id"])
    secret, name = (
        short(16, b"detail", MEMBER["identifier"].encode(), unhex(MEMBER["match_key"])),
        MEMBER["name"].encode(),
    )
    tag = short(16, b"tag", bytes(SigningKey(short(32, b"seed", secret)).verify_key))
    assert (
        bytes(4) + tag + short(8, b"name", secret + name) + short(4, b"initial", secret + name[:1])
    ).hex() == MEMBER["tags"]


def test_the_match_key_and_a_vacancys_proof_follow_from_the_docs():
    said = entries().values()
    author, _, (key_hash, copies) = next(one for one in said if one[1] == "matchkey")
    to, sealed = copies[0]
    match_key = bindings.crypto_box_open_easy(
        sealed,
        hashed("sealed match key", [key_hash, to])[:24],
        bytes(VerifyKey(author).to_curve25519_public_key()),
        bytes(SigningKey(unhex(ROUND["secrets"][to.hex()])).to_curve25519_private_key()),
    )
    assert hashed("match key", [match_key]) == key_hash
    author, _, (draw, member, left, _, ((key, signature),)) = next(one for one in said if one[1] == "vacancy")
    VerifyKey(key).verify(hashed("vacancy", [draw, author, member, left]), signature)
    assert key == bytes(
        SigningKey(short(32, b"seed", short(16, b"detail", ROUND["declined"].encode(), match_key))).verify_key
    )


def check_dealing(dealer, propose, holders, dealing):
    mask, *masked, on_base, on_keys, response = words(dealing)
    statement = hashed("dice-statement", [dealer, propose, holders, mask + b"".join(masked)])
    places = range(1, len(holders) + 1)
    parity = [hashed_scalar("dice-parity", statement, k) for k in range(len(holders) - len(holders) // 2 - 1)]
    weights = [
        sum(one * i**k for k, one in enumerate(parity)) * pow(prod(i - j for j in places if j != i), -1, ORDER)
        for i in places
    ]
    challenge, response = hashed_scalar("dice-deal-challenge", statement, on_base, on_keys), scalar(response)
    keys, shares = (reduce(plus, map(times, weights, points)) for points in (holders, masked))
    assert times(response, G) == plus(on_base, times(challenge, mask))
    assert times(response, keys) == plus(on_keys, times(challenge, shares))
    return mask, *masked


def test_what_an_abridged_record_leaves_out_follows_from_the_docs():
    manifest, records, _ = contents(ABRIDGED)
    said, forebear = entries(ABRIDGED), unpackb(manifest[64:])[4]
    assert [one.hex() for one in forebear] == ABRIDGED["forebear"] and said[forebear[0]][1] == "freeze"
    shown = {}
    for _, author, position, _, _, _, kind, body in (unpackb(raw[64:]) for raw in records):
        shown.setdefault(author.hex(), {})[position] = kind, body
    assert {author: list(log) for author, log in shown.items()} == ABRIDGED["positions"]
    opening = said[unhex(ABRIDGED["draws"][0])][2][0]
    joined = {author: at for author, log in shown.items() for at, (_, body) in log.items() if body[0] == opening}
    for author, first in joined.items():
        later = [position for position in shown[author] if position >= first]
        assert later == list(range(first, later[-1] + 1)) and len(shown[author]) <= later[-1]
    assert len(joined) == 4


def test_a_stand_in_follows_from_the_docs():
    said, (*_, blobs) = entries(ABRIDGED), contents(ABRIDGED)
    rosters = {author: (name, body[0][0]) for name, (author, kind, body) in said.items() if kind == "roster"}
    salt, listed = hashed("rosters", [rosters[key][0] for key in sorted(rosters)]), {}
    for key, (_, ids) in rosters.items():
        (blob,) = (one for one in blobs if hashed("blob", one) == ids)
        listed[key] = {blob[at : at + 16] for at in range(0, len(blob), 16)}
    (copied,) = set.intersection(*listed.values())
    seated = {member for assembly in ABRIDGED["assemblies"].values() for member in assembly}
    assert {hashed("stand-in", [salt, key, copied])[:16].hex() for key in listed} <= seated


@pytest.mark.parametrize("vector", [ROUND, ABRIDGED], ids=["whole", "abridged"])
def test_each_seed_follows_from_the_docs(vector):
    said = entries(vector)
    base = sorted({author for author, kind, _ in said.values() if kind == "join"})
    lot = unhex(vector["forebear"][1]) if "forebear" in vector else hashed("first keyholders", base)
    for draw, seed, listed in zip(map(unhex, vector["draws"]), vector["seeds"], vector["keyholders"], strict=True):
        holders = sorted(base, key=lambda key, lot=lot: hashed("keyholder", [lot, key]))
        assert [key.hex() for key in holders] == listed
        propose, _, _, dealers, _ = said[draw][2]
        dealt = [check_dealing(said[join][0], propose, holders, said[join][2][2]) for join in dealers]
        mask, *masked = (reduce(plus, column) for column in zip(*dealt, strict=True))
        shares = {}
        for holder, _, (_, _, share) in (one for one in said.values() if one[1] == "reveal" and one[2][0] == draw):
            unmasking, challenge, response = words(share)
            commitments = (
                minus(times(scalar(response), a), times(scalar(challenge), b))
                for a, b in ((G, holder), (mask, unmasking))
            )
            assert scalar(challenge) == hashed_scalar(
                "dice-open-challenge", draw, holder, mask, unmasking, *commitments
            )
            shares[holders.index(holder) + 1] = minus(masked[holders.index(holder)], unmasking)
        terms = (times(prod(j * pow(j - i, -1, ORDER) for j in shares if j != i), point) for i, point in shares.items())
        lot = hashed("seed", [draw, reduce(plus, terms)])
        assert lot.hex() == seed
