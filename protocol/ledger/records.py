"""What a node can say in its log. A field of type `Ref` cites another record by its id."""

import re
from dataclasses import dataclass, field
from typing import Annotated, Self

from protocol.ledger import limits
from protocol.ledger.keys import digest
from protocol.ledger.wire import ADDED, Between, Bytes32, Count

_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")

Key = Bytes32
Ref = Annotated[bytes, Between(32, 32), "cites"]
Refs = Annotated[tuple[Ref, ...], Between(0, 2 * limits.EDGES)]
MemberId = Annotated[bytes, Between(16, 16)]
Members = Annotated[tuple[MemberId, ...], Between(0, limits.SEATS)]
Name = Annotated[str, Between(1, limits.NAME_CHARACTERS)]
Signature = Annotated[bytes, Between(64, 64)]
Reason = Annotated[str, Between(0, 1000)]
TermSeconds = Annotated[int, Between(1, limits.TERM_SECONDS)]


@dataclass(frozen=True)
class Blob:
    """Names bytes that are too large for a record."""

    hash: Bytes32
    size: Annotated[int, Between(0, limits.BLOB_BYTES)]

    @classmethod
    def of(cls, content: bytes) -> Self:
        return cls(digest("blob", content), len(content))


def is_name(text: str) -> bool:
    """Spelled out, because `str.isprintable` changes with the version of Unicode and nodes have to agree."""
    return bool(text.strip(" ")) and not _CONTROLS.search(text)


@dataclass(frozen=True)
class Charter:
    name: Name
    federation: bool = False
    seats: Annotated[int, Between(1, limits.SEATS)] = 10
    term_seconds: TermSeconds | None = None
    convenes: bool = False
    asks_first: bool = False
    matches: bool = True
    insists_on_floors: bool = False
    no_overlap: bool = field(default=False, metadata=ADDED)


@dataclass(frozen=True)
class Admit:
    """The parent's half of an edge. Where edges would make a cycle, the one with the later `turn` gives way."""

    child: Key
    turn: Count


@dataclass(frozen=True)
class Accept:
    """The child's half, with the length of term that its steward was shown."""

    admit: Ref
    term_seconds: TermSeconds | None = None


@dataclass(frozen=True)
class Unlink:
    admit: Ref


@dataclass(frozen=True)
class Copy:
    to: Key
    sealed: Annotated[bytes, Between(48, 48)]


@dataclass(frozen=True)
class MatchKey:
    """Hands a match key on. The hash is public, so that nobody can hide overlap by handing out different keys."""

    hash: Bytes32
    copies: Annotated[tuple[Copy, ...], Between(1, limits.NODES)]


@dataclass(frozen=True)
class MatchList:
    key_hash: Bytes32
    tags: Blob
    bridges: Blob
    # Sealed to the community itself. Others only keep it safe.
    secrets: Blob


@dataclass(frozen=True)
class Roster:
    ids: Blob
    matching: MatchList | None = None

    @property
    def public_blobs(self) -> list[Blob]:
        return [self.ids, self.matching.tags, self.matching.bridges] if self.matching else [self.ids]

    @property
    def blobs(self) -> list[Blob]:
        return [*self.public_blobs, self.matching.secrets] if self.matching else self.public_blobs


@dataclass(frozen=True)
class Propose:
    """`after` is the attempt that this one retries. `opening` has reveals that give the seed of `follows`."""

    after: Ref | None
    follows: Ref | None
    opening: Refs
    fresh: bool
    mid_term: bool
    term: Annotated[int, Between(1, 2**53)]
    term_seconds: TermSeconds
    early: bool
    method: Annotated[str, Between(1, 20)]
    wait: Annotated[int, Between(0, limits.WAIT_SECONDS)]
    charters: Refs
    edges: Refs
    bases: Refs
    seen: Refs
    # The head whose toss a lone community mixes into its seed.
    lender: Key | None = field(default=None, metadata=ADDED)


@dataclass(frozen=True)
class Cancel:
    propose: Ref
    reason: Reason = ""


@dataclass(frozen=True)
class Approve:
    propose: Ref


@dataclass(frozen=True)
class Join:
    """`seen` is what its author knows and the proposal does not cite: rosters, vacancies, changes to the graph."""

    propose: Ref
    seen: Refs
    dealing: Annotated[bytes, Between(0, 2048)]


@dataclass(frozen=True)
class Freeze:
    """Without a plan and dealers, it carries an earlier draw."""

    propose: Ref
    joins: Refs
    seen: Refs
    dealers: Refs = ()
    plan: Blob | None = None


@dataclass(frozen=True)
class Ready:
    freeze: Ref


@dataclass(frozen=True)
class Lock:
    """`grounds` is a quorum of readies, or one lock."""

    freeze: Ref
    grounds: Refs


@dataclass(frozen=True)
class Reveal:
    """`grounds` is a quorum of locks, or one reveal."""

    freeze: Ref
    grounds: Refs
    share: Annotated[bytes, Between(0, 256)]


@dataclass(frozen=True)
class Seat:
    draw: Ref
    seed: Bytes32
    members: Members


@dataclass(frozen=True)
class Proof:
    """A signature by the key that one of a member's details seeds."""

    key: Bytes32
    signature: Signature


Proofs = Annotated[tuple[Proof, ...], Between(0, 8)]


@dataclass(frozen=True)
class Particulars:
    """`start` is the node whose seat is given up, with all that rest on it. `lapsed` is for want of an answer."""

    start: Key | None = None
    lapsed: bool = False


@dataclass(frozen=True)
class Vacancy:
    """A member declined every seat, or `left` this community. Vacancies take effect in order of `turn`."""

    draw: Ref
    member: MemberId
    left: bool
    turn: Count
    proofs: Proofs = ()
    particulars: Particulars | None = field(default=None, metadata=ADDED)

    @property
    def start(self) -> bytes | None:
        return self.particulars.start if self.particulars else None

    @property
    def reason(self) -> str:
        return "left" if self.left else "lapsed" if self.particulars and self.particulars.lapsed else "declined"


@dataclass(frozen=True)
class Invitation:
    """Its text names whom to ask, so it is in a blob, which no exported record holds."""

    text: Blob


Body = (
    Charter | Admit | Accept | Unlink | MatchKey | Roster | Invitation
    | Propose | Cancel | Approve | Join | Freeze | Ready | Lock | Reveal | Seat | Vacancy
)  # fmt: skip
