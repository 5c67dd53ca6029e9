"""A community's private members as the two public lists a round needs: ids, and tags that show overlap."""

from collections.abc import Iterable
from hashlib import blake2b
from typing import Protocol

from protocol.ledger.keys import digest_of

ADDRESS_TAG_BYTES = 16
NAME_TAG_BYTES = 8
TAG_BYTES = ADDRESS_TAG_BYTES + NAME_TAG_BYTES
NO_NAME = bytes(NAME_TAG_BYTES)


class Members(Protocol):
    """What the protocol asks of a roster."""

    def version(self) -> int: ...

    def eligible(self) -> Iterable[tuple[bytes, str, str]]:
        """Id, normalised identifier and normalised name of everyone in the draw, in order of id."""

    def departed(self, ids: Iterable[str]) -> set[str]: ...


def list_ids(members: Members) -> bytes:
    return b"".join([member for member, _, _ in members.eligible()])


def list_ids_and_tags(members: Members, match_key: bytes) -> tuple[bytes, bytes]:
    ids, tags = bytearray(), bytearray()
    by_address = blake2b(key=match_key, digest_size=ADDRESS_TAG_BYTES, person=b"assembly/address")
    by_name = blake2b(key=match_key, digest_size=NAME_TAG_BYTES, person=b"assembly/name")
    for member, identifier, name in members.eligible():
        ids += member
        tags += _tag(by_address, identifier)
        tags += _tag(by_name, f"{identifier}\0{name}") if name else NO_NAME
    return bytes(ids), bytes(tags)


def _tag(keyed: blake2b, text: str) -> bytes:
    hasher = keyed.copy()
    hasher.update(text.encode())
    return hasher.digest()


def match_key_hash(match_key: bytes) -> bytes:
    """Published, so that a convenor cannot hide overlap by handing out different keys."""
    return digest_of("match key", match_key)


def match_key_occasion(key_hash: bytes, community: bytes) -> bytes:
    return digest_of("sealed match key", key_hash, community)
