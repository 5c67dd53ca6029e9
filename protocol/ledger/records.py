"""What a node can say in its log, and the signed envelope it says it in.

A field of type `Ref` cites another record by its id. A record is taken in only after all that it cites, so whether
it keeps the rules depends on nothing but itself and its past.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Any, Generic, Self, TypeVar, get_args

from protocol.ledger import limits
from protocol.ledger.keys import SIGNATURE_BYTES, Identity, digest, is_signed_by
from protocol.ledger.wire import Between, Bytes32, Count, Malformed, TooNew, build, hints_of, pack, unpack
from protocol.people.member_ids import ID_BYTES

FORMAT = 1
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")

Key = Bytes32
Ref = Annotated[bytes, Between(32, 32), "cites"]
Refs = Annotated[tuple[Ref, ...], Between(0, 2 * limits.EDGES)]
Sealed = Annotated[bytes, Between(48, 48)]
MemberId = Annotated[bytes, Between(ID_BYTES, ID_BYTES)]
Reason = Annotated[str, Between(0, 1000)]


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
    name: Annotated[str, Between(1, limits.NAME_CHARACTERS)]
    federation: bool = False
    seats: Annotated[int, Between(1, limits.SEATS)] = 10
    term_seconds: Annotated[int, Between(1, limits.TERM_SECONDS)] | None = None
    convenes: bool = False
    asks_first: bool = False
    matches: bool = True
    insists_on_floors: bool = False


@dataclass(frozen=True)
class Roster:
    ids: Blob


@dataclass(frozen=True)
class Admit:
    """The parent's half of an edge. Where edges would make a cycle, the one with the later `turn` gives way."""

    child: Key
    turn: Count


@dataclass(frozen=True)
class Accept:
    admit: Ref


@dataclass(frozen=True)
class Unlink:
    admit: Ref


@dataclass(frozen=True)
class Propose:
    term: Annotated[int, Between(1, 2**32)]
    attempt: Annotated[int, Between(1, 2**32)]
    early: bool
    mid_term: bool
    method: Annotated[str, Between(1, 20)]
    wait: Annotated[int, Between(0, limits.WAIT_SECONDS)]
    charters: Refs
    edges: Refs
    earlier: Refs
    match_key_hash: Bytes32
    match_keys: Annotated[tuple[Sealed, ...], Between(1, limits.NODES)]


@dataclass(frozen=True)
class Cancel:
    propose: Ref
    reason: Reason


@dataclass(frozen=True)
class Join:
    propose: Ref
    roster: Ref
    tags: Blob | None
    pledge: Bytes32
    box_key: Bytes32
    clock: Annotated[int, Between(0, 2**36)]
    approved: bool


@dataclass(frozen=True)
class Withdraw:
    """A promise to do nothing more in an attempt. With a deal and a secret, also the proof of a bad share."""

    propose: Ref
    reason: Reason
    deal: Ref | None = None
    box_secret: Bytes32 | None = None


@dataclass(frozen=True)
class Freeze:
    propose: Ref
    joins: Refs
    absent_rosters: Refs
    closing: Refs
    plan: Blob
    bases: Refs = ()
    vacancies: Refs = ()


@dataclass(frozen=True)
class Deal:
    freeze: Ref
    commitments: Annotated[tuple[Bytes32, ...], Between(1, limits.KEYHOLDERS)]
    shares: Annotated[tuple[Sealed, ...], Between(1, limits.KEYHOLDERS)]


@dataclass(frozen=True)
class Ready:
    freeze: Ref
    deals: Refs


@dataclass(frozen=True)
class Reveal:
    freeze: Ref
    readies: Refs
    share: Bytes32


@dataclass(frozen=True)
class Seat:
    freeze: Ref
    seed: Bytes32
    members: Annotated[tuple[MemberId, ...], Between(0, limits.SEATS)]


@dataclass(frozen=True)
class Vacancy:
    """A member declined every seat, or `left` this community. Vacancies take effect in order of `turn`."""

    freeze: Ref
    member: MemberId
    left: bool
    turn: Count


Body = (
    Charter | Roster | Admit | Accept | Unlink | Propose | Cancel | Join | Withdraw | Freeze
    | Deal | Ready | Reveal | Seat | Vacancy
)  # fmt: skip
B = TypeVar("B", bound=Body, covariant=True)
K = TypeVar("K", bound=Body)
_KINDS: dict[str, type[Body]] = {kind.__name__.lower(): kind for kind in get_args(Body)}
_CITING_FIELDS = {
    name: [field for field, hint in hints_of(kind).items() if hint in (Ref, Refs, Ref | None)]
    for name, kind in _KINDS.items()
}


@dataclass(frozen=True)
class _Header:
    author: Key
    position: Annotated[int, Between(0, limits.LOG_RECORDS - 1)]
    previous: Bytes32 | None
    kind: str


@dataclass(frozen=True, eq=False)
class Record(Generic[B]):
    id: bytes
    author: bytes
    position: int
    previous: bytes | None
    body: B
    raw: bytes

    @property
    def kind(self) -> str:
        return type(self.body).__name__.lower()

    def is_signed(self) -> bool:
        return is_signed_by(self.author, "record", self.raw)

    def cites(self) -> Iterator[bytes]:
        if self.previous is not None:
            yield self.previous
        for name in _CITING_FIELDS[self.kind]:
            value = getattr(self.body, name)
            yield from value if isinstance(value, tuple) else filter(None, [value])


def record_id(raw: bytes) -> bytes:
    # The signature is left out: a signer can make many for one message, and could choose among the ids.
    return digest("record", raw[SIGNATURE_BYTES:])


def sign_record(identity: Identity, previous: Record[Any] | None, body: K) -> Record[K]:
    place = (previous.position + 1, previous.id) if previous else (0, None)
    content = pack((FORMAT, identity.key, *place, type(body).__name__.lower(), body))
    return parse_record(identity.sign("record", content))


def parse_record(raw: bytes) -> Record[Any]:
    """Checks the form alone, not the signature."""
    if len(raw) > limits.RECORD_BYTES:
        raise Malformed(f"it is over the limit of {limits.RECORD_BYTES} bytes")
    match unpack(raw[SIGNATURE_BYTES:]):
        case (int(version), *_) if version > FORMAT:
            raise TooNew(f"it is in format {version}, and this version of assembly reads up to {FORMAT}")
        case (1, *start, fields):
            header = build(_Header, tuple(start))
        case _:
            raise Malformed("it is not a record")
    if header.kind not in _KINDS:
        raise Malformed("it is of no known kind")
    body = build(_KINDS[header.kind], fields)
    return Record(record_id(raw), header.author, header.position, header.previous, body, raw)


@dataclass(frozen=True)
class Proof:
    """A signature by the key behind a tag, which only someone who knows the detail can make."""

    key: Bytes32
    signature: Annotated[bytes, Between(SIGNATURE_BYTES, SIGNATURE_BYTES)]
