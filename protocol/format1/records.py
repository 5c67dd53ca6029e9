"""The records of format 1. Those whose meaning has not changed are read as their counterparts of today."""

from dataclasses import astuple, dataclass
from typing import Annotated, Any

from protocol.ledger import envelope, records
from protocol.ledger.envelope import Position, Record, fields_of, record_id
from protocol.ledger.records import Blob, Key, MemberId, Reason, Ref, Refs, TermSeconds
from protocol.ledger.wire import Between, Bytes32, Count, Malformed, build

Sealed = Annotated[bytes, Between(48, 48)]


@dataclass(frozen=True)
class Charter:
    name: Annotated[str, Between(1, 80)]
    federation: bool
    seats: Annotated[int, Between(1, 1000)]
    term_seconds: TermSeconds | None
    convenes: bool
    asks_first: bool
    matches: bool
    insists_on_floors: bool


@dataclass(frozen=True)
class Roster:
    ids: Blob


@dataclass(frozen=True)
class Accept:
    admit: Ref


@dataclass(frozen=True)
class Propose:
    term: Annotated[int, Between(1, 2**32)]
    attempt: Annotated[int, Between(1, 2**32)]
    early: bool
    mid_term: bool
    method: Annotated[str, Between(1, 20)]
    wait: Annotated[int, Between(0, 7 * 24 * 3600)]
    charters: Refs
    edges: Refs
    earlier: Refs
    match_key_hash: Bytes32
    match_keys: Annotated[tuple[Sealed, ...], Between(1, 1000)]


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
    deal: Ref | None
    box_secret: Bytes32 | None


@dataclass(frozen=True)
class Freeze:
    propose: Ref
    joins: Refs
    absent_rosters: Refs
    closing: Refs
    plan: Blob
    bases: Refs
    vacancies: Refs


@dataclass(frozen=True)
class Deal:
    freeze: Ref
    commitments: Annotated[tuple[Bytes32, ...], Between(1, 32)]
    shares: Annotated[tuple[Sealed, ...], Between(1, 32)]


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
class Vacancy:
    freeze: Ref
    member: MemberId
    left: bool
    turn: Count


@dataclass(frozen=True)
class _Header:
    author: Key
    position: Position
    previous: Bytes32 | None
    kind: str


_OWN = (Charter, Roster, Accept, Propose, Cancel, Join, Withdraw, Freeze, Deal, Ready, Reveal, Vacancy)
_KINDS: dict[str, type[Any]] = {
    kind.__name__.lower(): kind for kind in (*_OWN, records.Admit, records.Unlink, records.Seat)
}


def parse_any_format(raw: bytes) -> Record[Any]:
    """Checks the form alone, not the signature."""
    version, *start, said = fields = fields_of(raw)
    if version != 1:
        return envelope.parse_record(raw, fields)
    header = build(_Header, tuple(start))
    if header.kind not in _KINDS:
        raise Malformed("it is of no known kind")
    body = _as_today(build(_KINDS[header.kind], said))
    return Record(record_id(raw), header.author, header.position, header.previous, body, raw, 1)


def _as_today(body: Any) -> Any:
    match body:
        case Charter():
            return records.Charter(*astuple(body))
        case Roster(ids):
            return records.Roster(ids)
        case Accept(admit):
            return records.Accept(admit)
        case Vacancy():
            return records.Vacancy(*astuple(body))
    return body
