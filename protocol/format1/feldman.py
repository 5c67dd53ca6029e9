"""Checking Feldman's secret sharing in the Ed25519 group. Holder i has the polynomial's value at i + 1."""

from collections.abc import Mapping, Sequence

from nacl import bindings
from nacl.exceptions import CryptoError

from protocol.rounds import curve


def to_scalar(content: bytes) -> int:
    return int.from_bytes(content, "little") % curve.ORDER


def is_share(share: int, holder: int, commitments: Sequence[bytes]) -> bool:
    powers = ((holder + 1) ** power for power in range(len(commitments)))
    return curve.times_base(share) == curve.combination(powers, commitments)


def recover(shares: Mapping[int, int]) -> int:
    """The polynomial's value at zero."""
    places = [holder + 1 for holder in shares]
    return sum(share * curve.weight_at_zero(holder + 1, places) for holder, share in shares.items())


def is_box_key(key: bytes) -> bool:
    try:
        bindings.crypto_scalarmult(bytes(32), key)
    except CryptoError:
        return False
    return True
