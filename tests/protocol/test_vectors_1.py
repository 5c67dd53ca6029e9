"""Format 1's vectors: this implementation still reads them, and they follow from the words of docs/format-1.md."""

import json
from base64 import b32encode
from functools import reduce
from hashlib import blake2b
from math import prod
from pathlib import Path

from msgpack import packb, unpackb
from nacl.bindings import crypto_box_open_easy, crypto_core_ed25519_add, crypto_scalarmult_ed25519_base_noclamp
from nacl.signing import SigningKey, VerifyKey

from protocol.format1.records import parse_any_format
from protocol.ledger.records import Charter
from protocol.verify import verify_record

VECTORS = json.loads((Path(__file__).parents[2] / "docs/vectors-1.json").read_text())
NODE, CHARTER, MEMBER, INVITE, ROUND = VECTORS.values()
ORDER = 2**252 + 27742317777372353535851937790883648493
unhex = bytes.fromhex


def domain(purpose):
    return f"federated-assemblies/1/{purpose}\0".encode()


def hashed(purpose, content):
    return blake2b(
        domain(purpose) + (content if isinstance(content, bytes) else packb(content)), digest_size=32
    ).digest()


def test_this_implementation_reads_the_vectors():
    record = parse_any_format(unhex(CHARTER["record"]))
    assert (record.id.hex(), record.body, record.is_signed()) == (CHARTER["id"], Charter(*CHARTER["body"]), True)
    line = verify_record(unhex(ROUND["record"])).line
    assert (line["seed"], line["assemblies"]) == (ROUND["seed"], ROUND["assemblies"])


def test_the_small_vectors_follow_from_the_docs():
    signer, key = SigningKey(unhex(NODE["secret"])), unhex(NODE["key"])
    assert b32encode(hashed("fingerprint", key)[:10]).decode() == NODE["fingerprint"].replace("-", "")
    content = packb([1, key, 0, None, "charter", CHARTER["body"]])
    assert (signer.sign(domain("record") + content).signature + content).hex() == CHARTER["record"]
    assert hashed("record", content).hex() == CHARTER["id"]
    identifier, match_key = MEMBER["identifier"].encode(), unhex(MEMBER["match_key"])
    assert (
        blake2b(unhex(MEMBER["salt"]) + identifier, digest_size=16, person=b"assembly/member").hexdigest()
        == MEMBER["id"]
    )
    address = blake2b(identifier, digest_size=16, key=match_key, person=b"assembly/address")
    name = blake2b(identifier + b"\0" + MEMBER["name"].encode(), digest_size=8, key=match_key, person=b"assembly/name")
    assert address.hexdigest() + name.hexdigest() == MEMBER["tags"]
    invite = key + unhex(INVITE["secret"]) + bytes([0, 127, 0, 0, 1]) + (4001).to_bytes(2, "big")
    assert "invite1-" + b32encode(invite + hashed("invite", invite)[:4]).decode().lower().rstrip("=") == INVITE["code"]


def test_the_seed_follows_from_the_docs():
    _, records, blobs = unpackb(unhex(ROUND["record"]).removeprefix(b"federated-assemblies record 1\n"))
    said, ids = {}, {}
    for raw in records:
        _, author, _, _, kind, body = unpackb(raw[64:])
        VerifyKey(author).verify(domain("record") + raw[64:], raw[:64])
        said.setdefault(kind, {})[author], ids[kind] = body, hashed("record", raw[64:])
    assert all(join[2] in [[hashed("blob", blob), len(blob)] for blob in blobs] for join in said["join"].values())
    holders = sorted(said["join"], key=lambda key: hashed("keyholder", [1, key]))
    assert (ids["freeze"].hex(), [key.hex() for key in holders]) == (ROUND["freeze"], ROUND["keyholders"])

    ((convenor, proposal),) = said["propose"].items()
    first, key_hash = min(holders), proposal[9]
    match_key = crypto_box_open_easy(
        proposal[10][0],
        hashed("sealed match key", [key_hash, first])[:24],
        bytes(VerifyKey(convenor).to_curve25519_public_key()),
        bytes(SigningKey(unhex(ROUND["secrets"][first.hex()])).to_curve25519_private_key()),
    )
    assert hashed("match key", [match_key]) == key_hash

    shares = {}
    for index, holder in enumerate(holders):
        assert said["join"][holder][3] == hashed("pledge", [ids["propose"], holder, said["deal"][holder][1][0]])
        secret, opened = unhex(ROUND["box_secrets"][holder.hex()]), []
        for dealer, (_, _, sealed) in said["deal"].items():
            nonce = hashed("share", [ids["freeze"], dealer, holder])[:24]
            opened.append(
                int.from_bytes(crypto_box_open_easy(sealed[index], nonce, said["join"][dealer][4], secret), "little")
            )
        if holder in said["reveal"]:
            shares[index + 1] = int.from_bytes(said["reveal"][holder][2], "little")
            assert shares[index + 1] == sum(opened) % ORDER

    terms = (
        share * prod(other * pow(other - x, -1, ORDER) for other in shares if other != x) for x, share in shares.items()
    )
    total = (sum(terms) % ORDER).to_bytes(32, "little")
    pledged = reduce(crypto_core_ed25519_add, (deal[1][0] for deal in said["deal"].values()))
    assert crypto_scalarmult_ed25519_base_noclamp(total) == pledged
    assert hashed("seed", [ids["freeze"], total]).hex() == ROUND["seed"]
