"""The record of a term: one file from which anyone can check its draws."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any

from protocol.evidence.abridging import abridgements
from protocol.format1.attempts import OldDraw
from protocol.format1.story import attempts_leading_to
from protocol.ledger import limits
from protocol.ledger.envelope import FORMAT, Record
from protocol.ledger.keys import Identity, digest
from protocol.ledger.logs import Beyond
from protocol.ledger.records import Accept, Admit, Key, Roster
from protocol.ledger.wire import ADDED, Between, Bytes32, Count, pack
from protocol.rounds.attempts import DealtDraw
from protocol.rounds.draw import Draw
from protocol.rounds.forebear import Forebear
from protocol.terms.archive import Archive
from protocol.terms.borrowing import loans_since
from protocol.terms.sitting import Sitting

MAGIC = b"federated-assemblies record "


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
    forebear: Forebear | None = field(default=None, metadata=ADDED)


@dataclass(frozen=True)
class Contents:
    manifest: bytes
    records: Annotated[tuple[bytes, ...], Between(1, limits.LEDGER_RECORDS)]
    blobs: tuple[bytes, ...]

    def to_bytes(self, version: int = FORMAT) -> bytes:
        return b"%s%d\n%s" % (MAGIC, version, pack(self))


def records_digest(records: Sequence[Record[Any]]) -> bytes:
    return digest("export", b"".join(record.id for record in records))


def export_record(identity: Identity, archive: Archive, sitting: Sitting) -> bytes:
    return signed_export(identity, archive, sitting, *_selected(archive, [one.draw for one in sitting.outcomes]))


def signed_export(
    identity: Identity, archive: Archive, sitting: Sitting, records: list[Record[Any]], forebear: Forebear | None
) -> bytes:
    draws = [outcome.draw for outcome in sitting.outcomes]
    lengths = Counter(record.author for record in records)
    manifest = Manifest(
        identity.key,
        tuple(dict.fromkeys(one.id for one in (sitting.main.draw, *draws))),
        tuple(Length(author, count) for author, count in lengths.items()),
        records_digest(records),
        forebear,
    )
    blobs = dict.fromkeys(blob for draw in draws for blob in draw.blobs())
    return Contents(
        identity.sign("manifest", pack(manifest)),
        tuple(record.raw for record in records),
        tuple(map(archive.blobs.shelf.read, blobs)),
    ).to_bytes()


def _selected(archive: Archive, draws: list[Draw]) -> tuple[list[Record[Any]], Forebear | None]:
    nodes = {key for draw in draws for key in draw.graph.charters}
    forks = [record for key in nodes for record in archive.logs.by_author[key].fork or ()]
    void = [archive.logs[one] for one in archive.void if archive.logs[one].author in nodes]
    for one in () if forks or void else abridgements(archive, draws):
        if records := one.records_for(record for draw in draws for record in _behind(archive, draw, one.opening)):
            return records, one.forebear
    if archive.bygone:
        raise Beyond
    return archive.logs.past_of([*(one for draw in draws for one in _behind(archive, draw)), *forks, *void]), None


def _behind(archive: Archive, draw: Draw, opening: Draw | None = None) -> Iterator[Record[Any]]:
    """Every attempt by a draw's nodes up to its term, finished or not, so that the reader sees what it replaced."""
    nodes = draw.graph.charters.keys()
    yield from (*draw.seats, *draw.vacancies)
    for last in archive.rosters.last_of(draw.rosters.keys() - draw.joins.keys()):
        used = draw.rosters[last.author].position
        yield from (one for one in archive.signed(last.author, Roster) if used < one.position <= last.position)
    accepted = archive.valid(draw.seen, Accept) if isinstance(draw, DealtDraw) else []
    yield from filter(None, (archive.links.unlinks.get(one.body.admit) for one in accepted))
    yield from _about_layers(archive, draw, opening)
    for succession in archive.rounds.successions.values():
        ours = (one for one in succession.attempts if not nodes.isdisjoint(one.graph.charters))
        if any((opening.term if opening else 0) <= one.proposal.term <= draw.term for one in ours):
            yield from succession.records()
    for old in () if opening else archive.old_rounds.draws.values():
        if old.term <= draw.term and not nodes.isdisjoint(old.graph.charters):
            yield from old.reveals
    for attempt in attempts_leading_to(archive.old_rounds, draw) if isinstance(draw, OldDraw) else ():
        yield from attempt.records()


def _about_layers(archive: Archive, draw: Draw, opening: Draw | None) -> Iterator[Record[Any]]:
    """What the children offered, used or not, and which heads the draw may have been offered to."""
    for child in sorted(draw.graph.communities) if draw.head else ():
        used = opening.offers.get(child) if opening else None
        yield from (one for one in archive.offers.of(child) if not used or one.place >= used.place)
        yield from loans_since(archive, opening, child)
    for admit in archive.earlier(draw.record, Admit) if draw.head else ():
        if admit.body.child not in draw.graph:
            yield admit
            yield from filter(None, (archive.links.charters.get(admit.body.child), archive.links.unlinks.get(admit.id)))
    for offer in draw.offers.values():
        yield from archive.offers.updates_to(offer)
    said = [one for key in draw.graph.charters for one in archive.heads.said.get(key, {}).values()]
    yield from said
    for above in said:
        yield from archive.heads.witnesses.get((draw.id, above.author, above.body.head), [])[:1]
    # A head may have used this draw although there was a later one.
    if said and (successor := archive.rounds.successions.get(draw.id)) and successor.opened:
        yield from successor.records()
