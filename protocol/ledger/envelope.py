"""The signed envelope in which a node says something.

A record is taken in only after all that it cites, so whether it keeps the rules depends on nothing but its past.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Annotated, Any, Generic, TypeVar, get_args

from protocol.ledger import limits
from protocol.ledger.keys import SIGNATURE_BYTES, Identity, digest, is_signed_by
from protocol.ledger.layer_records import LayerBody
from protocol.ledger.records import Body, Key, Ref, Refs
from protocol.ledger.wire import Between, Bytes32, Malformed, TooNew, build, hints_of, pack, unpack

FORMAT = 2
LATEST_CLOCK = 2**36

B = TypeVar("B", covariant=True)
K = TypeVar("K")
_KINDS: dict[str, type[Body | LayerBody]] = {kind.__name__.lower(): kind for kind in get_args(Body | LayerBody)}


@dataclass(frozen=True, eq=False, slots=True)
class Record(Generic[B]):
    id: bytes
    author: bytes
    position: int
    previous: bytes | None
    body: B
    raw: bytes
    format: int
    # Its author's word on the time. It dates things and prompts action, and never decides validity.
    clock: int = 0
    # The head whose ledger it is in, if any.
    circle: bytes | None = None

    @property
    def kind(self) -> str:
        return type(self.body).__name__.lower()

    @property
    def place(self) -> tuple[int, bytes]:
        """Orders one author's records the same way everywhere, even if its log has forked."""
        return self.position, self.id

    @property
    def weight(self) -> int:
        """A ledger holds about as many records as KiB, so this measures against both limits."""
        return 1 + len(self.raw) // limits.KIB

    def is_signed(self) -> bool:
        return is_signed_by(self.author, "record", self.raw)

    def cites(self) -> list[bytes]:
        return [self.previous, *self.body_cites()] if self.previous else self.body_cites()

    def body_cites(self) -> list[bytes]:
        cited: list[bytes] = []
        for field in _citing_fields(type(self.body)):  # type: ignore[arg-type]
            value = getattr(self.body, field)
            cited += value if isinstance(value, tuple) else filter(None, [value])
        return cited


@dataclass(frozen=True)
class Header:
    author: Key
    position: Annotated[int, Between(0, limits.LOG_RECORDS - 1)]
    previous: Bytes32 | None
    circle: Key | None
    clock: Annotated[int, Between(0, LATEST_CLOCK)]
    kind: str

    def among(self, kinds: Mapping[str, type[Any]]) -> type[Any]:
        if self.kind not in kinds:
            raise Malformed("it is of no known kind")
        return kinds[self.kind]

    def record(self, raw: bytes, body: K, format: int) -> Record[K]:
        place = self.author, self.position, self.previous
        return Record(record_id(raw), *place, body, raw, format, self.clock, self.circle)


def authors(records: Iterable[Record[Any]]) -> set[bytes]:
    return {record.author for record in records}


def ids(records: Iterable[Record[Any]]) -> tuple[bytes, ...]:
    return tuple(record.id for record in records)


def last_of_each(records: Iterable[Record[K]]) -> dict[bytes, Record[K]]:
    return {record.author: record for record in sorted(records, key=lambda one: (one.author, one.place))}


def record_id(raw: bytes) -> bytes:
    # The signature is left out: a signer can make many for one message, and could choose among the ids.
    return digest("record", raw[SIGNATURE_BYTES:])


def sign_record(
    identity: Identity, previous: Record[Any] | None, body: K, clock: float, circle: bytes | None = None
) -> Record[K]:
    place = (previous.position + 1, previous.id) if previous else (0, None)
    when = min(max(0, int(clock)), LATEST_CLOCK)
    content = pack((FORMAT, identity.key, *place, circle, when, type(body).__name__.lower(), body))
    return parse_record(identity.sign("record", content))


def too_new(version: int) -> TooNew:
    return TooNew(f"it is in format {version}, and this version of assembly reads up to {FORMAT}")


def fields_of(raw: bytes) -> tuple[Any, ...]:
    """The format's number, and whatever follows it."""
    if len(raw) > limits.RECORD_BYTES:
        raise Malformed(f"it is over the limit of {limits.RECORD_BYTES} bytes")
    match unpack(raw[SIGNATURE_BYTES:]):
        case (int(version), *_) if version > FORMAT:
            raise too_new(version)
        case (int(), _, *_) as fields:
            return tuple(fields)
    raise Malformed("it is not a record")


def parse_record(raw: bytes, fields: tuple[Any, ...] | None = None) -> Record[Any]:
    """Checks the form alone, not the signature."""
    version, *start, said = fields or fields_of(raw)
    if version != FORMAT:
        raise Malformed("it is not a record")
    header = build(Header, tuple(start))
    return header.record(raw, build(header.among(_KINDS), said), FORMAT)


@cache
def _citing_fields(kind: type) -> list[str]:
    return [field for field, hint in hints_of(kind).items() if hint in (Ref, Refs, Ref | None)]
