"""How a person appears in public: as an id that nobody can guess and the steward cannot reassign."""

from bisect import bisect_left
from hashlib import blake2b

ID_BYTES = 16
SALT_BYTES = 16


def member_id(salt: bytes | bytearray, identifier: str) -> bytes:
    return blake2b(salt + identifier.encode(), digest_size=ID_BYTES, person=b"assembly/member").digest()


def id_at(ids: bytes, place: int) -> bytes:
    return ids[place * ID_BYTES : (place + 1) * ID_BYTES]


def place_of(ids: bytes, member: bytes) -> int | None:
    """Where a member is among ids that are in order."""
    places = range(len(ids) // ID_BYTES)
    place = bisect_left(places, member, key=lambda place: id_at(ids, place))
    return place if place in places and id_at(ids, place) == member else None
