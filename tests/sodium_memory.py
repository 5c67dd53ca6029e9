"""Nodes that share a process check the same signatures and proofs. libsodium answers each question once.

That was half the time of a simulated round. Only pure functions belong here, and a failure is never remembered.
"""

from functools import lru_cache

from nacl import bindings

_PURE = (
    "crypto_core_ed25519_add",
    "crypto_core_ed25519_is_valid_point",
    "crypto_core_ed25519_sub",
    "crypto_scalarmult_ed25519_base_noclamp",
    "crypto_scalarmult_ed25519_noclamp",
    "crypto_sign_ed25519_pk_to_curve25519",
    "crypto_sign_open",
)


def remember_answers():
    for name in _PURE:
        setattr(bindings, name, lru_cache(20_000)(getattr(bindings, name)))
