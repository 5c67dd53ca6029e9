"""Checking an exported record with nothing but the record: the same rules that every node applies, run again."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

from protocol.evidence.export import MAGIC, Contents, Manifest, records_digest
from protocol.evidence.report import cautions, checks_made
from protocol.format1.attempts import OldDraw
from protocol.format1.records import parse_any_format
from protocol.ledger import limits
from protocol.ledger.blobs import MemoryShelf
from protocol.ledger.envelope import FORMAT, Record, authors
from protocol.ledger.keys import SIGNATURE_BYTES, is_signed_by
from protocol.ledger.logs import Gap
from protocol.ledger.wire import Malformed, TooNew, build, unpack
from protocol.rounds.draw import Draw
from protocol.terms.archive import Archive
from protocol.terms.outcome import Outcome
from protocol.terms.outcomes import Outcomes
from protocol.terms.sitting import Sitting
from protocol.words.findings import Names, name, sentences
from selection import Refusal


@dataclass(frozen=True)
class Verdict:
    """What a record proves: the draw line, and in plain words what was checked, what holds and what to note."""

    line: dict[str, Any]
    checks: list[str]
    guarantees: list[str]
    cautions: list[str]


class _Fails(Exception):
    pass


def verify_record(record: bytes) -> Verdict:
    """Raises `Refusal`, with the cause, unless the record proves its draw."""
    try:
        archive, sitting = _replay(record)
    except TooNew as error:
        raise Refusal(f"This record cannot be read: {error}. Upgrade to check it.") from None
    except (_Fails, Malformed) as error:
        raise Refusal(
            f"This record does not verify: {error}. Do not rely on it; ask a steward to export it again."
        ) from None
    checks, notes = sentences(checks_made(archive, sitting)), sentences(cautions(archive, sitting))
    return Verdict(sitting.line(), checks, sitting.guarantees(), notes)


def _replay(raw: bytes) -> tuple[Archive, Sitting]:
    version, contents = _open(raw)
    archive = Archive(MemoryShelf())
    for number, one in enumerate(contents.records, 1):
        _add(archive, one, number, version)
    blobs = [archive.blobs.add(content) for content in contents.blobs]
    manifest = build(Manifest, unpack(contents.manifest[SIGNATURE_BYTES:]))
    if not is_signed_by(manifest.exporter, "manifest", contents.manifest):
        raise _Fails("its list of contents does not match the exporter's signature")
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
        raise _Fails("it was put together by a node outside the draw, or its draws do not belong together")
    needed = {blob for draw in draws for blob in draw.blobs()}
    has_extras = len(blobs) != len(needed) or len(contents.records) != len(archive.logs.journal)
    if has_extras or contents.to_bytes(version) != raw:
        raise _Fails("something was added to it after it was exported")
    return archive, sitting


def _open(raw: bytes) -> tuple[int, Contents]:
    first_line = raw[:64].partition(b"\n")[0]
    version = first_line.removeprefix(MAGIC)
    if not first_line.startswith(MAGIC) or not version.isdigit() or not int(version):
        raise _Fails("it is not a record written by `assembly export`")
    if int(version) > FORMAT:
        raise TooNew(f"it is in format {int(version)}, and this version of assembly reads up to {FORMAT}")
    if len(raw) > limits.EXPORT_BYTES:
        raise _Fails("it is over the limit of 2 GB")
    return int(version), build(Contents, unpack(raw[len(first_line) + 1 :]))


def _add(archive: Archive, raw: bytes, number: int, version: int) -> None:
    try:
        record = parse_any_format(raw)
    except Malformed as error:
        raise _Fails(f"entry {number} is damaged, as {error}") from None
    if record.format > version:
        raise _Fails(f"entry {number} is of a later format than the record")
    if not record.is_signed():
        raise _Fails(f"{_title(archive, record)} does not match its signature, so it was changed")
    try:
        archive.add(record)
    except Gap:
        raise _Fails(f"{_title(archive, record)} rests on an entry that is missing or was changed") from None


def _title(archive: Archive, record: Record[Any]) -> str:
    return f"the {record.kind} of {_name(archive, record.author)}"


def _check_logs_complete(archive: Archive, manifest: Manifest) -> None:
    held = Counter(record.author for record in archive.logs.journal)
    for log in manifest.logs:
        if held[log.author] < log.records:
            raise _Fails(f"part of the log of {_name(archive, log.author)} is missing")
    if records_digest(archive.logs.journal) != manifest.records:
        raise _Fails("its entries are not the ones that were exported, so one was replaced, added or moved")


def _name(archive: Archive, key: bytes) -> Names:
    return name(archive.links.name(key))


def _draw(archive: Archive, freeze: bytes) -> Draw:
    if freeze in archive.void:
        raise _Fails(f"{_title(archive, archive.logs[freeze])} is void, as it {archive.void[freeze]}")
    if freeze not in archive.rounds.draws:
        raise _Fails("the freeze of its draw is missing")
    return archive.rounds.draws[freeze]


def _check_blobs(archive: Archive, draw: Draw) -> None:
    titles = {draw.plan: "the plan"}
    for key, tags in draw.match_lists().items() if isinstance(draw, OldDraw) else ():
        titles[tags] = f"the match list of {draw.graph.named([key])}"
    for key, roster in draw.rosters.items():
        parts = zip(roster.body.public_blobs, ("roster", "match list", "proof of shared details"), strict=False)
        titles |= {blob: f"the {part} of {draw.graph.named([key])}" for blob, part in parts}
    for blob in draw.blobs():
        if blob not in archive.blobs.shelf:
            raise _Fails(f"{titles[blob]} is missing, or is not the one that was signed")


def _check_seed(archive: Archive, draw: Draw) -> None:
    if not draw.has_true_dice():
        raise _Fails("a keyholder's dealing in it is false")
    if draw.seed is None:
        revealed = len(authors(filter(draw.is_true_reveal, draw.reveals)))
        raise _Fails(f"the seed needs {draw.threshold} true shares, and it has {revealed}")
    if archive.is_drawn_twice(draw):
        raise _Fails(f"term {draw.term} was drawn twice")


def _outcome(outcomes: Outcomes, draw: Draw) -> Outcome:
    if outcome := outcomes.of(draw):
        return outcome
    raise _Fails(f"its plan is unfair or incomplete ({outcomes.objection(draw) or 'an earlier draw is missing'})")
