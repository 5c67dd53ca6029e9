"""The record of a term: one file from which anyone can check its draws."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any

from protocol.ledger import limits
from protocol.ledger.keys import Identity, digest
from protocol.ledger.ledger import Ledger
from protocol.ledger.records import Key, Record
from protocol.ledger.wire import Between, Bytes32, Count, pack
from protocol.rounds.attempts import Attempt, Frozen
from protocol.terms.outcomes import blobs_behind
from protocol.terms.sitting import Sitting

MAGIC = b"federated-assemblies record "
FORMAT = 1


@dataclass(frozen=True)
class Length:
    author: Key
    records: Count


@dataclass(frozen=True)
class Manifest:
    """Signed by the exporter, so that nothing can be added or left out on the way."""

    exporter: Key
    draws: Annotated[tuple[Bytes32, ...], Between(1, limits.NODES)]
    logs: Annotated[tuple[Length, ...], Between(1, limits.LEDGER_AUTHORS)]
    records: Bytes32


@dataclass(frozen=True)
class Contents:
    manifest: bytes
    records: Annotated[tuple[bytes, ...], Between(1, limits.LEDGER_RECORDS)]
    blobs: tuple[bytes, ...]

    def to_bytes(self) -> bytes:
        return b"%s%d\n%s" % (MAGIC, FORMAT, pack(self))


def records_digest(records: Sequence[Record[Any]]) -> bytes:
    return digest("export", b"".join(record.id for record in records))


def attempts_leading_to(ledger: Ledger, frozen: Frozen) -> list[Attempt]:
    """Every attempt at this draw, and at any terms that were given up just before it."""
    nodes, slot = frozen.graph.charters.keys(), frozen.attempt.slot
    ours = [one for one in ledger.attempts.values() if not nodes.isdisjoint(one.graph.charters)]
    earlier = [one for one in ours if 0 < one.slot.term < slot.term]
    drawn = [one for one in reversed(earlier) if one.frozen and one.frozen.seed]

    def is_history(attempt: Attempt) -> bool:
        """Most of its nodes have had a draw since. A newcomer's own draw does not settle the others' attempt."""
        concerned = nodes & attempt.graph.charters.keys()
        since = (one for one in drawn if one.slot.term >= attempt.slot.term)
        return any(2 * len(concerned & one.graph.charters.keys()) > len(concerned) for one in since)

    found = [one for one in ours if one.slot == slot] + [one for one in earlier if not is_history(one)]
    return sorted(found, key=lambda one: (one.slot, one.rank))


def export_record(identity: Identity, ledger: Ledger, sitting: Sitting) -> bytes:
    freezes = [draw.frozen for draw in sitting.draws]
    steps = [record for one in freezes for attempt in attempts_leading_to(ledger, one) for record in attempt.records()]
    forks = [record for key in sitting.drawn_in for record in ledger.logs.by_author[key].fork or ()]
    void = [ledger.logs[one] for one in ledger.void if ledger.logs[one].author in sitting.drawn_in]
    # Earlier terms' reveals show which attempts were finished, and so where this term's begin.
    earlier = (one for one in ledger.freezes.values() if one.term < sitting.term)
    before = [record for one in earlier if sitting.drawn_in.keys() & one.graph.charters for record in one.reveals]
    records = ledger.logs.past_of([*steps, *forks, *void, *before])
    lengths = Counter(record.author for record in records)
    manifest = Manifest(
        identity.key,
        tuple(dict.fromkeys(one.id for one in (sitting.main.frozen, *freezes))),
        tuple(Length(author, count) for author, count in lengths.items()),
        records_digest(records),
    )
    blobs = dict.fromkeys(blob for frozen in freezes for blob in blobs_behind(frozen))
    return Contents(
        identity.sign("manifest", pack(manifest)),
        tuple(record.raw for record in records),
        tuple(map(ledger.blobs.shelf.read, blobs)),
    ).to_bytes()
