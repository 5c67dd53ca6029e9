"""What a node can say about layers. A head and its children make a circle, which has a ledger of its own.

A node's home is the ledger in which its own assembly is drawn. It names another ledger's records by plain hash, never
by a `Ref`, or the ledgers would pull each other in.
"""

from dataclasses import dataclass
from typing import Annotated

from protocol.ledger import limits
from protocol.ledger.records import Key, MemberId, Members, Name, Ref, Signature, TermSeconds
from protocol.ledger.wire import Between, Bytes32, Count


@dataclass(frozen=True)
class Above:
    """At home: whether its author is this head's child. A lone community adds the term that it agreed to there."""

    head: Key
    name: Name
    stands: bool
    term_seconds: TermSeconds | None = None


@dataclass(frozen=True)
class Witness:
    """At home: a keyholder's signature on the summary that `node` may offer to `head`."""

    draw: Ref
    node: Key
    head: Key
    signature: Signature


@dataclass(frozen=True)
class Depth:
    """How many layers a child has beneath it, and so how long its draw may take."""

    layers: Annotated[int, Between(0, limits.LAYERS)]


@dataclass(frozen=True)
class Ask:
    """A lone community has locked this draw at home, and wants the head's dice for it."""

    draw: Bytes32


@dataclass(frozen=True)
class Toss:
    ask: Ref
    signature: Signature


@dataclass(frozen=True)
class Summary:
    """All that a circle needs of a child's draw. `panel` vouches for it, and `successors` hashes the next panel."""

    draw: Bytes32
    seed: Bytes32
    term: Count
    began: Annotated[int, Between(0, 2**36)]
    term_seconds: TermSeconds
    follows: Bytes32 | None
    lender: Key | None
    population: Annotated[int, Between(0, limits.POPULATION)]
    members: Members
    panel: Annotated[tuple[Key, ...], Between(1, limits.KEYHOLDERS)]
    successors: Bytes32

    @property
    def ends(self) -> int:
        return self.began + self.term_seconds


@dataclass(frozen=True)
class Voucher:
    """By the one at this place in the panel."""

    place: Annotated[int, Between(0, limits.KEYHOLDERS - 1)]
    signature: Signature


@dataclass(frozen=True)
class Offer:
    """A child's assembly, in place of a roster."""

    summary: Summary
    vouchers: Annotated[tuple[Voucher, ...], Between(1, limits.KEYHOLDERS)]


@dataclass(frozen=True)
class Resignation:
    """Of the seat in the child or, with `start`, only of that one above it."""

    member: MemberId
    reason: Annotated[str, Between(1, 8)]
    start: Key | None = None


@dataclass(frozen=True)
class Update:
    """What has become of an offered assembly. `replacements` is all who now fill a vacancy, earliest first.

    `basis` has the vacancies or updates in the child's home that it newly takes into account.
    """

    offer: Ref
    turn: Count
    basis: Annotated[tuple[Bytes32, ...], Between(1, 2 * limits.EDGES)]
    resigned: Annotated[tuple[Resignation, ...], Between(0, limits.RESIGNATIONS)]
    replacements: Members


LayerBody = Above | Witness | Depth | Ask | Toss | Offer | Update
