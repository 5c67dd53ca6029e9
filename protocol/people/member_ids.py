"""How a person appears in public: as an id that nobody can guess and the steward cannot reassign."""

from hashlib import blake2b

ID_BYTES = 16
SALT_BYTES = 16


def member_id(salt: bytes | bytearray, identifier: str) -> bytes:
    return blake2b(salt + identifier.encode(), digest_size=ID_BYTES, person=b"assembly/member").digest()
