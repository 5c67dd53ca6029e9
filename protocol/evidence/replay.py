"""One exported record played again, under the same rules that every node applies."""

from collections import Counter
from typing import Any

from protocol.evidence.abridging import is_abridged_fairly
from protocol.evidence.export import MAGIC, Contents, Manifest, records_digest
from protocol.evidence.linking import Part
from protocol.format1.attempts import OldDraw
from protocol.format1.records import parse_any_format
from protocol.ledger import limits
from protocol.ledger.blobs import MemoryShelf
from protocol.ledger.envelope import FORMAT, Record, authors, too_new
from protocol.ledger.keys import SIGNATURE_BYTES, is_signed_by
from protocol.ledger.logs import Gap
from protocol.ledger.records import Blob
from protocol.ledger.wire import Malformed, build, unpack, was_saved_as_text
from protocol.rounds.draw import Draw
from protocol.rounds.forebear import Forebear
from protocol.terms.archive import Archive
from protocol.terms.excerpts import load_excerpt
from protocol.terms.outcome import Outcome
from protocol.terms.plan_checks import Outcomes
from protocol.terms.sitting import Sitting
from protocol.words.findings import Finding, Names, Obstacle, name
from protocol.words.flaws import Flaw


def fails(flaw: Flaw, **values: object) -> Obstacle:
    return Obstacle(Flaw.FAILS, flaw=Finding(flaw, values))


def replay(raw: bytes, onlooker: bytes | None = None) -> Part:
    """In a path, the circles above are exported by the node at its foot, which is their `onlooker`."""
    version, packed = after_first_line(raw, MAGIC)
    contents = build(Contents, unpack(packed))
    manifest = build(Manifest, unpack(contents.manifest[SIGNATURE_BYTES:]))
    records = [_parsed(one, number, version) for number, one in enumerate(contents.records, 1)]
    archive = _loaded(records, manifest.forebear)
    blobs = [archive.blobs.add(content) for content in contents.blobs]
    if not is_signed_by(manifest.exporter, "manifest", contents.manifest):
        raise fails(Flaw.MANIFEST_CHANGED)
    _check_logs_complete(archive, manifest)
    outcomes, draws = Outcomes(archive), [_draw(archive, freeze) for freeze in manifest.draws]
    if manifest.forebear and not is_abridged_fairly(archive, draws):
        raise fails(Flaw.CUT_TOO_SHORT)
    for draw in draws:
        _check_blobs(archive, draw)
        _check_seed(archive, draw)
    main, *_ = (_outcome(outcomes, draw) for draw in draws)
    in_order = [one for one in archive.rounds.draws.values() if one in draws]
    if version > 1:
        in_order.sort(key=lambda one: one.order)
    sitting = Sitting.around(main, in_order, outcomes.of)
    is_insider = manifest.exporter == onlooker if onlooker else manifest.exporter in sitting.main.graph
    if {one.draw for one in sitting.outcomes} != set(draws) or not is_insider:
        raise fails(Flaw.OUTSIDER)
    needed = {blob for draw in draws for blob in draw.blobs()}
    has_extras = len(blobs) != len(needed) or len(contents.records) != len(archive.logs.journal)
    if has_extras or contents.to_bytes(version) != raw:
        raise fails(Flaw.ADDED_TO)
    return Part(archive, sitting, exporter=manifest.exporter)


def after_first_line(raw: bytes, magic: bytes) -> tuple[int, bytes]:
    """The format that the line names, and the rest."""
    first_line = raw[:64].partition(b"\n")[0]
    version = first_line.removeprefix(magic)
    if not first_line.startswith(magic) or not version.isdigit() or not int(version):
        raise fails(Flaw.SAVED_AS_TEXT if was_saved_as_text(raw) else Flaw.NOT_A_RECORD)
    if int(version) > FORMAT:
        raise too_new(int(version))
    if len(raw) > limits.EXPORT_BYTES:
        raise fails(Flaw.TOO_LARGE)
    return int(version), raw[len(first_line) + 1 :]


def _parsed(raw: bytes, number: int, version: int) -> Record[Any]:
    try:
        record = parse_any_format(raw)
    except Malformed as error:
        raise fails(Flaw.ENTRY_DAMAGED, number=str(number), detail=str(error)) from None
    if record.format > version:
        raise fails(Flaw.ENTRY_TOO_NEW, number=str(number))
    return record


def _loaded(records: list[Record[Any]], forebear: Forebear | None) -> Archive:
    archive = Archive(MemoryShelf(), records[0].circle)

    def vet(record: Record[Any]) -> None:
        if not record.is_signed():
            raise fails(Flaw.ENTRY_CHANGED, what=record.kind, who=_name(archive, record.author))

    try:
        if forebear:
            load_excerpt(archive, forebear, records, vet=vet)
        else:
            for record in records:
                vet(record)
                archive.add(record)
    except Gap as gap:
        raise fails(Flaw.GAP, what=gap.record.kind, who=_name(archive, gap.record.author)) from None
    return archive


def _check_logs_complete(archive: Archive, manifest: Manifest) -> None:
    held = Counter(record.author for record in archive.logs.journal)
    for log in manifest.logs:
        if held[log.author] < log.records:
            raise fails(Flaw.LOG_CUT, who=_name(archive, log.author))
    if records_digest(archive.logs.journal) != manifest.records:
        raise fails(Flaw.NOT_THE_ENTRIES)


def _name(archive: Archive, key: bytes) -> Names:
    return name(archive.links.name(key))


def _draw(archive: Archive, freeze: bytes) -> Draw:
    if freeze in archive.void:
        record = archive.logs[freeze]
        raise fails(Flaw.VOID, what=record.kind, who=_name(archive, record.author), broken=archive.void[freeze])
    if freeze not in archive.rounds.draws:
        raise fails(Flaw.NO_FREEZE)
    return archive.rounds.draws[freeze]


def _check_blobs(archive: Archive, draw: Draw) -> None:
    parts: dict[Blob, tuple[str, bytes]] = {}
    for key, tags in draw.match_lists().items() if isinstance(draw, OldDraw) else ():
        parts[tags] = "match list", key
    for key, roster in draw.rosters.items():
        titled = zip(roster.body.public_blobs, ("roster", "match list", "proof of shared details"), strict=False)
        parts |= {blob: (part, key) for blob, part in titled}
    for blob in (blob for blob in draw.blobs() if blob not in archive.blobs.shelf):
        if blob not in parts:
            raise fails(Flaw.PLAN_CHANGED)
        raise fails(Flaw.ROSTER_CHANGED, part=parts[blob][0], who=draw.graph.named([parts[blob][1]]))


def _check_seed(archive: Archive, draw: Draw) -> None:
    if not draw.has_true_dice():
        raise fails(Flaw.FALSE_DEALING)
    if draw.seed is None:
        revealed = len(authors(filter(draw.is_true_reveal, draw.reveals)))
        raise fails(Flaw.TOO_FEW_SHARES, needed=draw.threshold, held=revealed)
    if archive.is_drawn_twice(draw):
        raise fails(Flaw.DRAWN_TWICE, term=draw.term)


def _outcome(outcomes: Outcomes, draw: Draw) -> Outcome:
    if outcome := outcomes.of(draw):
        return outcome
    objection = outcomes.objection(draw)
    raise fails(Flaw.UNFAIR, objection=objection) if objection else fails(Flaw.NO_BASE)
