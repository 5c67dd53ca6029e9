"""Nodes that share a process check the same signatures and proofs. libsodium answers each question once.

That was half the time of a simulated round. Only pure functions belong here, and a failure is never remembered.
"""

from functools import lru_cache
from typing import Any

from nacl import bindings

_DEAR = "crypto_scalarmult_ed25519_base_noclamp", "crypto_scalarmult_ed25519_noclamp", "crypto_sign_open"
_PURE = (
    *_DEAR,
    "crypto_core_ed25519_add",
    "crypto_core_ed25519_is_valid_point",
    "crypto_core_ed25519_sub",
    "crypto_sign_ed25519_pk_to_curve25519",
)
_remembered: dict[str, Any] = {}


def remember_answers() -> None:
    for name in _PURE if not _remembered else ():
        _remembered[name] = lru_cache(20_000)(getattr(bindings, name))
        setattr(bindings, name, _remembered[name])


def operations() -> int:
    """The signatures checked and points multiplied since `remember_answers`, remembered or not."""
    total = 0
    for name in _DEAR if _remembered else ():
        hits, misses, _, _ = _remembered[name].cache_info()
        total += hits + misses
    return total
