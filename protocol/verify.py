"""Checking an exported record with nothing but the record: the same rules that every node applies, run again."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from protocol.evidence.export import MAGIC, Contents, Manifest, records_digest
from protocol.evidence.report import cautions, checks_made
from protocol.format1.attempts import OldDraw
from protocol.format1.records import parse_any_format
from protocol.ledger import limits
from protocol.ledger.blobs import MemoryShelf
from protocol.ledger.envelope import FORMAT, authors
from protocol.ledger.keys import SIGNATURE_BYTES, is_signed_by
from protocol.ledger.logs import Gap
from protocol.ledger.records import Blob
from protocol.ledger.wire import Malformed, TooNew, build, unpack
from protocol.rounds.draw import Draw
from protocol.terms.archive import Archive
from protocol.terms.outcome import Outcome
from protocol.terms.plan_checks import Outcomes
from protocol.terms.responses import Responses, responses
from protocol.terms.sitting import Line, Sitting
from protocol.words.findings import Finding, Names, Obstacle, distinct, name, sentences
from protocol.words.flaws import Flaw
from selection.guarantees import Guarantees


@dataclass(frozen=True)
class Verdict:
    """What a record proves: the draw line, and in plain words what was checked, what holds and what to note."""

    line: dict[str, Any]
    checks: list[str]
    guarantees: list[str]
    cautions: list[str]
    # By community: how many were picked, declined, lapsed, left and still sit.
    responses: list[Responses] = field(default_factory=list)


@dataclass(frozen=True)
class Proven:
    """The same as data, for pages in other languages. Unlike `Verdict`, it is internal."""

    line: Line
    checks: list[Finding]
    guarantees: Guarantees
    cautions: list[Finding]
    responses: list[Responses]


def verify_record(record: bytes) -> Verdict:
    """Raises `Refusal`, with the cause, unless the record proves its draw."""
    proven = examine(record)
    guarantees = list(proven.guarantees.sentences())
    return Verdict(
        dict(proven.line), sentences(proven.checks), guarantees, sentences(proven.cautions), proven.responses
    )


def examine(record: bytes) -> Proven:
    try:
        archive, sitting = _replay(record)
    except TooNew as error:
        raise Obstacle(Flaw.TOO_NEW, detail=str(error)) from None
    except Malformed as error:
        raise _fails(Flaw.MALFORMED, detail=str(error)) from None
    checks, notes = distinct(checks_made(archive, sitting)), distinct(cautions(archive, sitting))
    return Proven(sitting.line(), checks, sitting.guarantees(), notes, responses(sitting))


def _fails(flaw: Flaw, **values: object) -> Obstacle:
    return Obstacle(Flaw.FAILS, flaw=Finding(flaw, values))


def _replay(raw: bytes) -> tuple[Archive, Sitting]:
    version, contents = _open(raw)
    archive = Archive(MemoryShelf())
    for number, one in enumerate(contents.records, 1):
        _add(archive, one, number, version)
    blobs = [archive.blobs.add(content) for content in contents.blobs]
    manifest = build(Manifest, unpack(contents.manifest[SIGNATURE_BYTES:]))
    if not is_signed_by(manifest.exporter, "manifest", contents.manifest):
        raise _fails(Flaw.MANIFEST_CHANGED)
    _check_logs_complete(archive, manifest)
    outcomes, draws = Outcomes(archive), [_draw(archive, freeze) for freeze in manifest.draws]
    for draw in draws:
        _check_blobs(archive, draw)
        _check_seed(archive, draw)
    main, *_ = (_outcome(outcomes, draw) for draw in draws)
    in_order = [one for one in archive.rounds.draws.values() if one in draws]
    if version > 1:
        in_order.sort(key=lambda one: one.order)
    sitting = Sitting.around(main, in_order, outcomes.of)
    if {one.draw for one in sitting.outcomes} != set(draws) or manifest.exporter not in sitting.main.graph:
        raise _fails(Flaw.OUTSIDER)
    needed = {blob for draw in draws for blob in draw.blobs()}
    has_extras = len(blobs) != len(needed) or len(contents.records) != len(archive.logs.journal)
    if has_extras or contents.to_bytes(version) != raw:
        raise _fails(Flaw.ADDED_TO)
    return archive, sitting


def _open(raw: bytes) -> tuple[int, Contents]:
    first_line = raw[:64].partition(b"\n")[0]
    version = first_line.removeprefix(MAGIC)
    if not first_line.startswith(MAGIC) or not version.isdigit() or not int(version):
        raise _fails(Flaw.NOT_A_RECORD)
    if int(version) > FORMAT:
        raise TooNew(f"it is in format {int(version)}, and this version of assembly reads up to {FORMAT}")
    if len(raw) > limits.EXPORT_BYTES:
        raise _fails(Flaw.TOO_LARGE)
    return int(version), build(Contents, unpack(raw[len(first_line) + 1 :]))


def _add(archive: Archive, raw: bytes, number: int, version: int) -> None:
    try:
        record = parse_any_format(raw)
    except Malformed as error:
        raise _fails(Flaw.ENTRY_DAMAGED, number=str(number), detail=str(error)) from None
    if record.format > version:
        raise _fails(Flaw.ENTRY_TOO_NEW, number=str(number))
    if not record.is_signed():
        raise _fails(Flaw.ENTRY_CHANGED, what=record.kind, who=_name(archive, record.author))
    try:
        archive.add(record)
    except Gap:
        raise _fails(Flaw.GAP, what=record.kind, who=_name(archive, record.author)) from None


def _check_logs_complete(archive: Archive, manifest: Manifest) -> None:
    held = Counter(record.author for record in archive.logs.journal)
    for log in manifest.logs:
        if held[log.author] < log.records:
            raise _fails(Flaw.LOG_CUT, who=_name(archive, log.author))
    if records_digest(archive.logs.journal) != manifest.records:
        raise _fails(Flaw.NOT_THE_ENTRIES)


def _name(archive: Archive, key: bytes) -> Names:
    return name(archive.links.name(key))


def _draw(archive: Archive, freeze: bytes) -> Draw:
    if freeze in archive.void:
        record = archive.logs[freeze]
        raise _fails(Flaw.VOID, what=record.kind, who=_name(archive, record.author), broken=archive.void[freeze])
    if freeze not in archive.rounds.draws:
        raise _fails(Flaw.NO_FREEZE)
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
            raise _fails(Flaw.PLAN_CHANGED)
        raise _fails(Flaw.ROSTER_CHANGED, part=parts[blob][0], who=draw.graph.named([parts[blob][1]]))


def _check_seed(archive: Archive, draw: Draw) -> None:
    if not draw.has_true_dice():
        raise _fails(Flaw.FALSE_DEALING)
    if draw.seed is None:
        revealed = len(authors(filter(draw.is_true_reveal, draw.reveals)))
        raise _fails(Flaw.TOO_FEW_SHARES, needed=draw.threshold, held=revealed)
    if archive.is_drawn_twice(draw):
        raise _fails(Flaw.DRAWN_TWICE, term=draw.term)


def _outcome(outcomes: Outcomes, draw: Draw) -> Outcome:
    if outcome := outcomes.of(draw):
        return outcome
    objection = outcomes.objection(draw)
    raise _fails(Flaw.UNFAIR, objection=objection) if objection else _fails(Flaw.NO_BASE)
