"""The records of format 1. Those whose meaning has not changed are read as their counterparts of today."""

from dataclasses import dataclass
from typing import Annotated, Any

from protocol.ledger.envelope import Header, Record, fields_of, parse_record
from protocol.ledger.records import (
    Accept,
    Admit,
    Blob,
    Charter,
    Reason,
    Ref,
    Refs,
    Roster,
    Seat,
    Unlink,
    Vacancy,
)
from protocol.ledger.wire import Between, Bytes32, Malformed, build

Sealed = Annotated[bytes, Between(48, 48)]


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


_OWN = Propose, Cancel, Join, Withdraw, Freeze, Deal, Ready, Reveal
_SHARED = Charter, Roster, Admit, Accept, Unlink, Seat, Vacancy
_KINDS: dict[str, type[Any]] = {kind.__name__.lower(): kind for kind in (*_OWN, *_SHARED)}
# For those that have grown since: the fields that they had, and what stands for the rest.
_SHORTER: dict[type, tuple[int, list[object]]] = {
    Charter: (8, []), Roster: (1, [None]), Accept: (1, [None]), Vacancy: (4, [()]),
}  # fmt: skip


def parse_any_format(raw: bytes) -> Record[Any]:
    """Checks the form alone, not the signature."""
    version, *start, said = fields = fields_of(raw)
    if version != 1:
        return parse_record(raw, fields)
    header = build(Header, (*start[:3], None, 0, *start[3:]))
    if (kind := header.among(_KINDS)) in _SHORTER and isinstance(said, tuple):
        had, rest = _SHORTER[kind]
        if len(said) != had:
            raise Malformed(f"its {header.kind} has the wrong number of fields")
        said = (*said, *rest)
    return header.record(raw, build(kind, said), 1)
