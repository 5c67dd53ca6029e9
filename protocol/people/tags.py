"""A community's side of matching: its private members as public lists, and proofs that it knows their details."""

from bisect import bisect_left, bisect_right
from collections.abc import Generator, Iterable, Sequence
from dataclasses import dataclass
from hashlib import blake2b
from itertools import islice
from operator import eq
from struct import Struct
from typing import Protocol

from nacl.bindings import crypto_sign_seed_keypair
from nacl.exceptions import CryptoError
from nacl.secret import SecretBox
from nacl.signing import SigningKey

from protocol.ledger.records import Proof
from protocol.people.candidates import initial_of
from protocol.people.member_ids import id_at, place_of
from protocol.people.tag_rows import (
    BRIDGE_ROW,
    DETAILS,
    INITIAL_BYTES,
    NAME_BYTES,
    NO_NAME,
    ROW,
    ROW_BYTES,
    TAG_IN_ROW,
    bridge_statement,
    column,
    rows_with,
    shared_tags,
    tag_of,
    whole_rows,
)

_SECRET = Struct("16s")
_SLICE = 2_000


class Members(Protocol):
    """What the protocol asks of a roster."""

    def version(self) -> int: ...

    def eligible(self) -> Iterable[tuple[bytes, Sequence[str], str]]:
        """Id, normalised details and normalised name of everyone in the draw, in order of id."""

    def departed(self, ids: Iterable[str]) -> set[str]: ...


@dataclass(frozen=True)
class Listing:
    """`secrets` has the secret behind each row of `tags`, sealed. It outlasts the erasure of a member's details."""

    ids: bytes
    tags: bytes
    secrets: bytes


def make_listing(
    members: Members, match_key: bytes | None, sealing_key: bytes, previous: Listing | None
) -> Generator[None, None, Listing]:
    """Pauses between slices of the work. `previous` changes nothing but the time that it takes."""
    known = (yield from _known_tags(previous, sealing_key)) if previous and match_key else {}
    keyed = blake2b(key=match_key or b"", digest_size=_SECRET.size, person=b"assembly/detail")
    by_name = blake2b(digest_size=NAME_BYTES, person=b"assembly/name")
    by_initial = blake2b(digest_size=INITIAL_BYTES, person=b"assembly/initial")
    ids, tags, secrets = bytearray(), bytearray(), bytearray()
    for entry, (member, details, name) in enumerate(members.eligible()):
        ids += member
        if len(details) > 1:
            details = list(dict.fromkeys(details))[:DETAILS]
        for detail in details if match_key else ():
            secret = _hash(keyed, detail.encode())
            tag = known.get(secret) or tag_of(crypto_sign_seed_keypair(_seed(secret))[0])
            name_tag = _hash(by_name, secret + name.encode()) if name else NO_NAME
            initial_tag = _hash(by_initial, secret + initial_of(name).encode()) if name else b""
            tags += ROW.pack(entry, tag, name_tag, initial_tag)
            secrets += secret
        if (entry + 1) % _SLICE == 0:
            yield
    known.clear()
    return Listing(bytes(ids), bytes(tags), _seal(bytes(secrets), sealing_key) if match_key else b"")


def prove(listing: Listing, sealing_key: bytes, member: bytes, statement: bytes) -> tuple[Proof, ...]:
    """The statement, signed with each of a member's details. Nothing for someone who is not listed."""
    entry = place_of(listing.ids, member)
    rows = range(0) if entry is None else _rows_of(listing, entry)
    return _sign(_unseal(listing, sealing_key), rows, statement) if rows else ()


def prove_bridges(listing: Listing, sealing_key: bytes, community: bytes, others: Sequence[bytes]) -> bytes:
    """Proofs for those entries whose details lead to different entries on the other lists."""
    entries = memoryview(listing.tags).cast("I")[:: ROW_BYTES // 4]
    if not (any(others) and any(map(eq, entries, entries[1:]))):
        return b""
    bridges = _bridges(listing.tags, others)
    secrets = _unseal(listing, sealing_key) if bridges else b""
    proofs = bytearray()
    for entry in bridges:
        rows = _rows_of(listing, entry)
        tags = column(listing.tags[rows.start * ROW_BYTES : rows.stop * ROW_BYTES], TAG_IN_ROW)
        for proof in _sign(secrets, rows, bridge_statement(community, id_at(listing.ids, entry), tags)):
            proofs += BRIDGE_ROW.pack(entry, proof.key, proof.signature)
    return bytes(proofs)


def _bridges(ours: bytes, others: Sequence[bytes]) -> list[int]:
    shared = shared_tags([ours, b"".join(whole_rows(rows, ROW) for rows in others)], TAG_IN_ROW)
    holders: dict[bytes, set[tuple[int, int]]] = {}
    for roster, rows in enumerate(others):
        for entry, tag, _, _ in rows_with(shared, rows):
            holders.setdefault(tag, set()).add((roster, entry))
    # Numbered, so that a set as large as a roster is not compared once for each entry.
    numbers: dict[frozenset[tuple[int, int]], int] = {}
    leads_to = {tag: numbers.setdefault(frozenset(some), len(numbers)) for tag, some in holders.items()}
    first: dict[int, int] = {}
    leads = ((entry, leads_to[tag]) for entry, tag, _, _ in rows_with(shared, ours))
    return sorted({entry for entry, lead in leads if first.setdefault(entry, lead) != lead})


def _known_tags(listing: Listing, sealing_key: bytes) -> Generator[None, None, dict[bytes, bytes]]:
    secrets, tags = _unseal(listing, sealing_key), column(listing.tags, TAG_IN_ROW)
    pairs = zip(column(secrets, _SECRET), tags, strict=False)
    known: dict[bytes, bytes] = {}
    while some := list(islice(pairs, 10 * _SLICE)):
        known.update(some)
        yield
    return known


def _rows_of(listing: Listing, entry: int) -> range:
    def entry_in(row: int) -> int:
        return int(ROW.unpack_from(listing.tags, row * ROW_BYTES)[0])

    rows = range(len(listing.tags) // ROW_BYTES)
    return range(bisect_left(rows, entry, key=entry_in), bisect_right(rows, entry, key=entry_in))


def _sign(secrets: bytes, rows: range, statement: bytes) -> tuple[Proof, ...]:
    own = column(secrets[rows.start * _SECRET.size : rows.stop * _SECRET.size], _SECRET)
    signers = (SigningKey(_seed(secret)) for secret in own)
    return tuple(Proof(bytes(signer.verify_key), signer.sign(statement).signature) for signer in signers)


def _hash(started: blake2b, content: bytes) -> bytes:
    hasher = started.copy()
    hasher.update(content)
    return hasher.digest()


def _seed(secret: bytes) -> bytes:
    return blake2b(secret, digest_size=32, person=b"assembly/seed").digest()


def _seal(secrets: bytes, sealing_key: bytes) -> bytes:
    nonce = blake2b(secrets, key=sealing_key, digest_size=SecretBox.NONCE_SIZE, person=b"assembly/nonce").digest()
    return bytes(SecretBox(sealing_key).encrypt(secrets, nonce))


def _unseal(listing: Listing, sealing_key: bytes) -> bytes:
    """Nothing if the listing has no secrets, or another key sealed them."""
    try:
        return SecretBox(sealing_key).decrypt(listing.secrets)
    except CryptoError:
        return b""
