"""What a steward is told in answer to a change."""

from dataclasses import dataclass

from protocol.ledger.records import Charter
from protocol.words.findings import Finding, Names, Span


@dataclass(frozen=True)
class IssuedInvite:
    code: str
    valid_for: Span
    local_only: bool
    # For a steward who has only a phone, and what is in the way of that.
    app_link: str | None
    app_trouble: Finding | None


@dataclass(frozen=True)
class Inviter:
    name: str
    fingerprint: str
    seats: int
    term_length: Span
    children: Names


@dataclass(frozen=True)
class Accepted:
    member: str
    assemblies: Names


@dataclass(frozen=True)
class Declined:
    member: str
    # Where they had a seat, and where they had one that can no longer be told.
    assemblies: Names
    unreached: Names


@dataclass(frozen=True)
class OwnCharter(Charter):
    """With what is the node's own affair, and is not signed."""

    country: str | None = None
    language: str = "en"
    answer_within: int | None = None
    time_zone: str | None = None
