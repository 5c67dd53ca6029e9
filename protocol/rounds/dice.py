"""A draw's secret, shared so that anyone can check a dealing and any majority of the keyholders can open the sum.

The scheme is DHPVSS (Cascudo, David, Garms and Konring, 2022). Holder i, counted from 1, has the signing key
E_i = x_i G. A dealer hides f(0) G by publishing R = r G and, for each holder, C_i = r E_i + f(i) G.
"""

from collections.abc import Mapping, Sequence
from functools import cached_property
from math import prod

from protocol.ledger.keys import Identity, digest_of, is_key
from protocol.rounds import curve
from protocol.rounds.curve import IDENTITY, ORDER, WORD_BYTES, Invalid

SHARE_BYTES = 3 * WORD_BYTES


def threshold(n: int) -> int:
    return n // 2 + 1


def dealing_bytes(n: int) -> int:
    """R, each C_i, the proof's two commitments and its response."""
    return (n + 4) * WORD_BYTES


def deal(identity: Identity, occasion: bytes, holders: Sequence[bytes]) -> bytes:
    """Empty, which nobody accepts, unless the holders are distinct keys."""
    if not _are_distinct(holders) or not all(map(is_key, holders)):
        return b""

    def secret(purpose: str, *parts: object) -> int:
        return curve.secret_scalar(identity, purpose, occasion, tuple(holders), *parts)

    mask = secret("dice-mask")
    polynomial = [secret("dice-coefficient", power) for power in range(threshold(len(holders)))]
    points = curve.times_base(mask) + b"".join(
        curve.total((curve.times(mask, key), curve.times_base(_evaluate(polynomial, place))))
        for place, key in enumerate(holders, 1)
    )
    statement = _statement(identity.key, occasion, holders, points)
    weighted_keys = curve.combination(_weights(statement, _inverse_gaps(len(holders))), holders)
    nonce = secret("dice-deal-nonce", statement)
    on_base, on_keys = curve.times_base(nonce), curve.times(nonce, weighted_keys)
    challenge = curve.hashed_scalar("dice-deal-challenge", statement, on_base, on_keys)
    return points + on_base + on_keys + curve.scalar_bytes(nonce + challenge * mask)


def are_dealings(dealings: Mapping[bytes, bytes], occasion: bytes, holders: Sequence[bytes]) -> bool:
    """Whether each is a true dealing by the holder that it is filed under. The caller checks that there are enough."""
    if not _are_distinct(holders) or not dealings.keys() <= set(holders):
        return False
    if any(len(dealing) != dealing_bytes(len(holders)) for dealing in dealings.values()):
        return False
    try:
        _check_proofs(dealings, occasion, holders)
    except Invalid:
        return False
    return True


class Pot:
    """The sum of a draw's dealings. They must have passed `are_dealings`, or opening could leak an earlier secret."""

    def __init__(self, dealings: Sequence[bytes], holders: Sequence[bytes], occasion: bytes) -> None:
        self._dealings = tuple(dealings)
        self._places = {key: place for place, key in enumerate(holders, 1)}
        self._occasion = occasion
        self._shares: dict[tuple[bytes, bytes], bytes | None] = {}

    def open(self, identity: Identity) -> bytes:
        """D_i = x_i R, with a proof that it has the same logarithm as the holder's key."""
        scalar = curve.signing_scalar(identity)
        unmasking = curve.times(scalar, self._mask)
        # Two challenges answered with one nonce would give away the signing key.
        nonce = curve.secret_scalar(identity, "dice-open-nonce", self._occasion, identity.key, self._mask, unmasking)
        challenge = self._challenge(identity.key, unmasking, curve.times_base(nonce), curve.times(nonce, self._mask))
        return unmasking + curve.scalar_bytes(challenge) + curve.scalar_bytes(nonce + challenge * scalar)

    def share(self, holder: bytes, opening: bytes) -> bytes | None:
        """None if the opening is false."""
        if (holder, opening) not in self._shares:
            self._shares[holder, opening] = self._checked_share(holder, opening)
        return self._shares[holder, opening]

    def _checked_share(self, holder: bytes, opening: bytes) -> bytes | None:
        if holder not in self._places or len(opening) != SHARE_BYTES:
            return None
        unmasking, *proof = _words(opening)
        try:
            challenge, response = map(curve.read_scalar, proof)
            on_base = curve.minus(curve.times_base(response), curve.times(challenge, holder))
            on_mask = curve.minus(curve.times(response, self._mask), curve.times(challenge, unmasking))
        except Invalid:
            return None
        if challenge != self._challenge(holder, unmasking, on_base, on_mask):
            return None
        return curve.minus(self._sum_at(self._places[holder]), unmasking)

    def secret(self, shares: Mapping[bytes, bytes]) -> bytes:
        """From points that `share` returned. Every majority gives the same."""
        needed = threshold(len(self._places))
        chosen = dict([(place, shares[key]) for key, place in self._places.items() if key in shares][:needed])
        if len(chosen) < needed:
            raise ValueError(f"the secret needs {needed} shares, not {len(chosen)}")
        return curve.combination((curve.weight_at_zero(place, list(chosen)) for place in chosen), chosen.values())

    @cached_property
    def _mask(self) -> bytes:
        return self._sum_at(0)

    def _sum_at(self, place: int) -> bytes:
        return curve.total(dealing[place * WORD_BYTES : (place + 1) * WORD_BYTES] for dealing in self._dealings)

    def _challenge(self, holder: bytes, unmasking: bytes, on_base: bytes, on_mask: bytes) -> int:
        parts = self._occasion, holder, self._mask, unmasking, on_base, on_mask
        return curve.hashed_scalar("dice-open-challenge", *parts)


def _check_proofs(dealings: Mapping[bytes, bytes], occasion: bytes, holders: Sequence[bytes]) -> None:
    """Each proof claims z G = A + c R, and z sum(w_i E_i) = B + c sum(w_i C_i).

    The second claims are added up, so that each key is multiplied once for all the dealings. Their factors come from
    a hash of every byte, so dealers cannot arrange for their errors to cancel.
    """
    batch = digest_of("dice-batch", occasion, tuple(holders), sorted(dealings.items()))
    inverse_gaps = _inverse_gaps(len(holders))
    key_scalars, claimed = [0] * len(holders), []
    for dealer, dealing in dealings.items():
        mask, *masked, on_base, on_keys, last = _words(dealing)
        if mask == IDENTITY or IDENTITY in masked:
            raise Invalid("a dealing holds the identity")
        statement = _statement(dealer, occasion, holders, mask + b"".join(masked))
        challenge = curve.hashed_scalar("dice-deal-challenge", statement, on_base, on_keys)
        response = curve.read_scalar(last)
        if curve.minus(curve.times_base(response), curve.times(challenge, mask)) != on_base:
            raise Invalid("a dealer does not know its mask")
        factor = curve.hashed_scalar("dice-batch-factor", batch, dealer)
        weights = [factor * weight % ORDER for weight in _weights(statement, inverse_gaps)]
        key_scalars = [so_far + response * weight for so_far, weight in zip(key_scalars, weights, strict=True)]
        claimed += [curve.times(factor, on_keys), curve.combination((challenge * one for one in weights), masked)]
    if curve.combination(key_scalars, holders) != curve.total(claimed):
        raise Invalid("some shares lie on no polynomial of the right degree")


def _are_distinct(holders: Sequence[bytes]) -> bool:
    return 0 < len(holders) == len(set(holders) - {IDENTITY})


def _statement(dealer: bytes, occasion: bytes, holders: Sequence[bytes], points: bytes) -> bytes:
    return digest_of("dice-statement", dealer, occasion, tuple(holders), points)


def _weights(statement: bytes, inverse_gaps: Sequence[int]) -> list[int]:
    """A random parity check: it sends true shares to zero, and almost nothing else. All zero if t = n."""
    n = len(inverse_gaps)
    polynomial = [curve.hashed_scalar("dice-parity", statement, power) for power in range(n - threshold(n))]
    return [_evaluate(polynomial, place) * inverse % ORDER for place, inverse in enumerate(inverse_gaps, 1)]


def _inverse_gaps(n: int) -> list[int]:
    places = range(1, n + 1)
    return [pow(prod(place - other for other in places if other != place), -1, ORDER) for place in places]


def _evaluate(polynomial: Sequence[int], place: int) -> int:
    value = 0
    for coefficient in reversed(polynomial):
        value = value * place + coefficient
    return value % ORDER


def _words(raw: bytes) -> list[bytes]:
    return [raw[start : start + WORD_BYTES] for start in range(0, len(raw), WORD_BYTES)]
