"""Checking Feldman's secret sharing in the Ed25519 group. Holder i has the polynomial's value at i + 1."""

from collections.abc import Mapping, Sequence
from functools import reduce

from nacl import bindings
from nacl.exceptions import CryptoError

ORDER = 2**252 + 27742317777372353535851937790883648493

# libsodium refuses to multiply by zero or to return the neutral point, and a cheat could arrange either.
_NEUTRAL = (1).to_bytes(32, "little")


def to_scalar(content: bytes) -> int:
    return int.from_bytes(content, "little") % ORDER


def to_bytes(scalar: int) -> bytes:
    return (scalar % ORDER).to_bytes(32, "little")


def commit(scalar: int) -> bytes:
    return bindings.crypto_scalarmult_ed25519_base_noclamp(to_bytes(scalar)) if scalar % ORDER else _NEUTRAL


def is_share(share: int, holder: int, commitments: Sequence[bytes]) -> bool:
    def horner(point: bytes, commitment: bytes) -> bytes:
        if point != _NEUTRAL:
            point = bindings.crypto_scalarmult_ed25519_noclamp(to_bytes(holder + 1), point)
        return bindings.crypto_core_ed25519_add(point, commitment)

    return commit(share) == reduce(horner, reversed(commitments))


def add_points(points: Sequence[bytes]) -> bytes:
    return reduce(bindings.crypto_core_ed25519_add, points)


def add_commitments(dealt: Sequence[Sequence[bytes]]) -> list[bytes]:
    """The commitments to the sum of several dealers' polynomials."""
    return [add_points(column) for column in zip(*dealt, strict=True)]


def recover(shares: Mapping[int, int]) -> int:
    """The polynomial's value at zero, by Lagrange's formula."""
    secret = 0
    for holder, share in shares.items():
        numerator, denominator = share, 1
        for other in shares.keys() - {holder}:
            numerator *= other + 1
            denominator *= other - holder
        secret += numerator * pow(denominator, -1, ORDER)
    return secret % ORDER


def is_box_key(key: bytes) -> bool:
    try:
        bindings.crypto_scalarmult(bytes(32), key)
    except CryptoError:
        return False
    return True


def box_key_of(secret: bytes) -> bytes:
    return bindings.crypto_scalarmult_base(secret)
