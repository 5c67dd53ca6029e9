"""What a community publishes for matching, byte by byte, and how anyone reads and checks it."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from hashlib import blake2b
from itertools import compress, count
from operator import itemgetter
from struct import Struct

from nacl.exceptions import CryptoError
from nacl.signing import VerifyKey

from protocol.ledger.records import Proof

DETAILS = 8
TAG_BYTES = 16
NAME_BYTES = 8
INITIAL_BYTES = 4
NO_NAME = bytes(NAME_BYTES)

ROW = Struct(f">I{TAG_BYTES}s{NAME_BYTES}s{INITIAL_BYTES}s")  # Entry, tag, name tag, initial tag.
ROW_BYTES = ROW.size
TAG_IN_ROW = Struct(f"4x{TAG_BYTES}s{NAME_BYTES + INITIAL_BYTES}x")
BRIDGE_ROW = Struct(">I32s64s")  # Entry, key, signature.


def tag_of(key: bytes) -> bytes:
    return blake2b(key, digest_size=TAG_BYTES, person=b"assembly/tag").digest()


def bridge_statement(community: bytes, member: bytes, tags: Iterable[bytes]) -> bytes:
    return blake2b(b"".join([community, member, *tags]), digest_size=32, person=b"assembly/bridge").digest()


def is_proof(proof: Proof, statement: bytes) -> bool:
    try:
        VerifyKey(proof.key).verify(statement, proof.signature)
    except CryptoError:
        return False
    return True


def whole_rows(rows: bytes, layout: Struct) -> memoryview:
    return memoryview(rows)[: len(rows) - len(rows) % layout.size]


def column(rows: bytes, layout: Struct) -> Iterator[bytes]:
    return map(itemgetter(0), layout.iter_unpack(whole_rows(rows, layout)))


def shared_tags(lists: Iterable[bytes], layout: Struct) -> set[bytes]:
    """The tags on several lists. The longest list is only read, so it takes no memory."""
    ordered = sorted(lists, key=len)
    seen: set[bytes] = set()
    shared: set[bytes] = set()
    for place, rows in enumerate(ordered, 1):
        if seen:
            shared |= seen.intersection(column(rows, layout))
        if place < len(ordered):
            seen.update(column(rows, layout))
    return shared


def places_of(tags: Collection[bytes], rows: bytes, layout: Struct) -> Iterable[int]:
    return compress(count(), map(tags.__contains__, column(rows, layout))) if tags else ()


def rows_with(tags: Collection[bytes], rows: bytes) -> Iterator[tuple[int, bytes, bytes, bytes]]:
    return (ROW.unpack_from(rows, place * ROW_BYTES) for place in places_of(tags, rows, TAG_IN_ROW))


def read_bridges(bridges: bytes, wanted: Collection[int]) -> dict[int, list[Proof]]:
    """The first few proofs for each of these entries, unchecked."""
    proofs: dict[int, list[Proof]] = {}
    for entry, key, signature in BRIDGE_ROW.iter_unpack(whole_rows(bridges, BRIDGE_ROW)):
        if entry in wanted and len(proofs.setdefault(entry, [])) < DETAILS:
            proofs[entry].append(Proof(key, signature))
    return proofs


def proves_bridge(community: bytes, member: bytes, tags: Collection[bytes], proofs: Sequence[Proof]) -> bool:
    proven = [tag_of(proof.key) for proof in proofs]
    statement = bridge_statement(community, member, proven)
    return all(tag in proven for tag in tags) and all(is_proof(proof, statement) for proof in proofs)
