"""How much others may put into our ledger, and how much of that each link has used."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import islice

from protocol.ledger import limits

REFILL_SECONDS = 90 * 24 * 3600
# The largest blob is an eighth of a share, so an account can refuse one with this much left.
_SPENT = 7 / 8
MARK_BYTES = 8
_MOST_MARKS = 2**17


@dataclass(frozen=True)
class Quotas:
    """Records count by their `weight`, and blobs in bytes. Simulations scale these down."""

    # An author's own: as a member, once it has been in a draw of ours, and for each such draw beyond one for each node.
    member: int = 16
    seated: int = 1024
    per_draw: int = 64
    # Its own blobs may each be this much over twice the size of its roster's in our last draw.
    blob: int = 64 * limits.KIB
    # How many such blobs rounds may cite, for each of our draws and the next.
    blobs_per_draw: int = 4
    # A link's account has one or more shares.
    share: int = 32 * 1024
    share_of_blobs: int = 8 * limits.BLOB_BYTES
    most_shares: int = 4
    new_author: int = 32
    # Less than this is not worth a sweep. So an ordinary parting deletes nothing.
    leftovers: int = 1024
    leftover_blobs: int = 8 * limits.MIB


@dataclass
class Accounts:
    """Each is kept as the time at which it will be whole again, so it refills evenly with nothing to update."""

    whole_at: dict[str, float] = field(default_factory=dict)
    # Marks of the records that we have swept and the blobs that we have charged for, oldest first. If they come back
    # they are free, or a cheat could have an honest peer pay for its junk again and again.
    paid: dict[bytes, None] = field(default_factory=dict)
    # For each ledger, its cuts and outsiders' records when we last found too little to sweep.
    judged: dict[str, list[int]] = field(default_factory=dict)

    def used(self, name: str, now: float) -> float:
        """From 0 to 1."""
        if self.whole_at.get(name, now) > now + REFILL_SECONDS:
            self.whole_at[name] = now + REFILL_SECONDS  # Our clock has been put back.
        return max(0, self.whole_at.get(name, now) - now) / REFILL_SECONDS

    def is_spent(self, name: str, now: float) -> bool:
        return self.used(name, now) >= _SPENT

    def charge(self, name: str, fraction: float, now: float) -> None:
        self.whole_at[name] = now + (self.used(name, now) + fraction) * REFILL_SECONDS

    def note_paid(self, hashes: Iterable[bytes]) -> None:
        self.paid |= dict.fromkeys(one[:MARK_BYTES] for one in hashes)
        for mark in list(islice(self.paid, max(0, len(self.paid) - _MOST_MARKS))):
            del self.paid[mark]

    def has_paid(self, hashed: bytes) -> bool:
        return hashed[:MARK_BYTES] in self.paid

    def owing(self, now: float) -> dict[str, float]:
        return {name: at for name, at in self.whole_at.items() if at > now}
