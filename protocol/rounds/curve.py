"""The prime-order group of Ed25519. libsodium refuses zero and the identity; here both work as in the algebra."""

from collections.abc import Iterable, Sequence
from math import prod

from nacl import bindings
from nacl.exceptions import CryptoError

from protocol.ledger.keys import Identity, digest_of, is_key

ORDER = 2**252 + 27742317777372353535851937790883648493
WORD_BYTES = 32
IDENTITY = (1).to_bytes(WORD_BYTES, "little")


class Invalid(ValueError):
    """Bytes that are not the one encoding of a scalar, or of a point in the group."""


def scalar_bytes(scalar: int) -> bytes:
    return (scalar % ORDER).to_bytes(WORD_BYTES, "little")


def read_scalar(word: bytes) -> int:
    scalar = int.from_bytes(word, "little")
    if scalar >= ORDER:
        raise Invalid("a scalar is not reduced")
    return scalar


def hashed_scalar(purpose: str, *parts: object) -> int:
    """Reduces two digests, since one alone would favour some scalars by a sixteenth."""
    return int.from_bytes(digest_of(purpose, 0, *parts) + digest_of(purpose, 1, *parts), "little") % ORDER


def secret_scalar(identity: Identity, purpose: str, *parts: object) -> int:
    return int.from_bytes(identity.derive(purpose, *parts), "little") % ORDER


def signing_scalar(identity: Identity) -> int:
    """The logarithm of `identity.key`. X25519 uses the same number."""
    return int.from_bytes(identity.box_secret, "little") % ORDER


def times_base(scalar: int) -> bytes:
    return bindings.crypto_scalarmult_ed25519_base_noclamp(scalar_bytes(scalar)) if scalar % ORDER else IDENTITY


def times(scalar: int, point: bytes) -> bytes:
    """Raises `Invalid` for a point outside the group, whatever the scalar, so multiplying a point checks it too."""
    if point == IDENTITY or (scalar % ORDER == 0 and is_key(point)):
        return IDENTITY
    try:
        return bindings.crypto_scalarmult_ed25519_noclamp(scalar_bytes(scalar), point)
    except CryptoError:
        raise Invalid("a point is not in the group") from None


def total(points: Iterable[bytes]) -> bytes:
    """Only for points that are known to be in the group: adding checks nothing."""
    result = IDENTITY
    for point in points:
        result = point if result == IDENTITY else bindings.crypto_core_ed25519_add(result, point)
    return result


def minus(point: bytes, other: bytes) -> bytes:
    return bindings.crypto_core_ed25519_sub(point, other)


def combination(scalars: Iterable[int], points: Iterable[bytes]) -> bytes:
    return total(times(scalar, point) for scalar, point in zip(scalars, points, strict=True))


def weight_at_zero(place: int, places: Sequence[int]) -> int:
    """Lagrange's: what the value at one of these places counts for in a polynomial's value at zero."""
    others = [other for other in places if other != place]
    return prod(others) * pow(prod(other - place for other in others), -1, ORDER)
