"""Checking an exported record with nothing but the record: the same rules that every node applies, run again."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

from protocol.evidence.export import FORMAT, MAGIC, Contents, Manifest, attempts_leading_to, records_digest
from protocol.evidence.report import cautions, checks_made
from protocol.ledger import limits
from protocol.ledger.blobs import MemoryShelf
from protocol.ledger.keys import SIGNATURE_BYTES, is_signed_by
from protocol.ledger.ledger import Ledger
from protocol.ledger.logs import Gap
from protocol.ledger.records import Blob, Record, parse_record
from protocol.ledger.wire import Malformed, TooNew, build, unpack
from protocol.rounds.attempts import Frozen, authors
from protocol.terms.outcome import Draw
from protocol.terms.outcomes import Draws, blobs_behind
from protocol.terms.sitting import Sitting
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
        ledger, sitting = _replay(record)
    except TooNew as error:
        raise Refusal(f"This record cannot be read: {error}. Upgrade to check it.") from None
    except (_Fails, Malformed) as error:
        raise Refusal(
            f"This record does not verify: {error}. Do not rely on it; ask a steward to export it again."
        ) from None
    return Verdict(sitting.line(), checks_made(ledger, sitting), sitting.guarantees(), cautions(ledger, sitting))


def _replay(raw: bytes) -> tuple[Ledger, Sitting]:
    contents = _open(raw)
    ledger = Ledger(MemoryShelf())
    for number, one in enumerate(contents.records, 1):
        _add(ledger, one, number)
    blobs = [ledger.blobs.add(content) for content in contents.blobs]
    manifest = build(Manifest, unpack(contents.manifest[SIGNATURE_BYTES:]))
    if not is_signed_by(manifest.exporter, "manifest", contents.manifest):
        raise _Fails("its list of contents does not match the exporter's signature")
    draws = Draws(ledger)
    _check_logs_complete(ledger, manifest)
    freezes = [_frozen(ledger, freeze) for freeze in manifest.draws]
    for frozen in freezes:
        _check_blobs(ledger, frozen)
        _check_seed(ledger, frozen)
    main, *_ = (_draw(draws, frozen) for frozen in freezes)
    sitting = Sitting.around(main, [one for one in ledger.freezes.values() if one in freezes], draws.of)
    if {draw.frozen for draw in sitting.draws} != set(freezes) or manifest.exporter not in sitting.main.graph:
        raise _Fails("it was put together by a node outside the draw, or its draws do not belong together")
    needed = {blob for frozen in freezes for blob in blobs_behind(frozen)}
    if len(blobs) != len(needed) or len(contents.records) != len(ledger.logs.journal) or contents.to_bytes() != raw:
        raise _Fails("something was added to it after it was exported")
    return ledger, sitting


def _open(raw: bytes) -> Contents:
    first_line = raw[:64].partition(b"\n")[0]
    version = first_line.removeprefix(MAGIC)
    if not first_line.startswith(MAGIC) or not version.isdigit():
        raise _Fails("it is not a record written by `assembly export`")
    if int(version) > FORMAT:
        raise TooNew(f"it is in format {int(version)}, and this version of assembly reads up to {FORMAT}")
    if len(raw) > limits.EXPORT_BYTES:
        raise _Fails("it is over the limit of 2 GB")
    return build(Contents, unpack(raw[len(first_line) + 1 :]))


def _add(ledger: Ledger, raw: bytes, number: int) -> None:
    try:
        record = parse_record(raw)
    except Malformed as error:
        raise _Fails(f"entry {number} is damaged, as {error}") from None
    if not record.is_signed():
        raise _Fails(f"{_title(ledger, record)} does not match its signature, so it was changed")
    try:
        ledger.add(record)
    except Gap:
        raise _Fails(f"{_title(ledger, record)} rests on an entry that is missing or was changed") from None


def _title(ledger: Ledger, record: Record[Any]) -> str:
    return f"the {record.kind} of {ledger.name(record.author)}"


def _check_logs_complete(ledger: Ledger, manifest: Manifest) -> None:
    held = Counter(record.author for record in ledger.logs.journal)
    for log in manifest.logs:
        if held[log.author] < log.records:
            raise _Fails(f"part of the log of {ledger.name(log.author)} is missing")
    if records_digest(ledger.logs.journal) != manifest.records:
        raise _Fails("its entries are not the ones that were exported, so one was replaced, added or moved")


def _frozen(ledger: Ledger, freeze: bytes) -> Frozen:
    if freeze in ledger.void:
        raise _Fails(f"{_title(ledger, ledger.logs[freeze])} is void, as it {ledger.void[freeze]}")
    if freeze not in ledger.freezes:
        raise _Fails("the freeze of its draw is missing")
    return ledger.freezes[freeze]


def _check_blobs(ledger: Ledger, frozen: Frozen) -> None:
    names = frozen.graph.names
    titles: dict[Blob | None, str] = {frozen.record.body.plan: "the plan"}
    titles |= {join.body.tags: f"the match list of {names[key]}" for key, join in frozen.joins.items()}
    titles |= {roster.body.ids: f"the roster of {names[key]}" for key, roster in frozen.rosters.items()}
    for blob in blobs_behind(frozen):
        if blob not in ledger.blobs.shelf:
            raise _Fails(f"{titles[blob]} is missing, or is not the one that was signed")


def _check_seed(ledger: Ledger, frozen: Frozen) -> None:
    if frozen.seed is None:
        revealed = len(authors(filter(frozen.is_true_reveal, frozen.reveals)))
        raise _Fails(f"the seed needs {frozen.threshold} true shares, and it has {revealed}")
    for attempt in attempts_leading_to(ledger, frozen):
        for other in attempt.freezes:
            shared = not other.joins.keys().isdisjoint(frozen.joins)
            if other is not frozen and other.attempt.slot == frozen.attempt.slot and shared and other.seed:
                raise _Fails(f"term {frozen.term} was drawn twice")


def _draw(draws: Draws, frozen: Frozen) -> Draw:
    if draw := draws.of(frozen):
        return draw
    raise _Fails(f"its plan is unfair or incomplete ({draws.objection(frozen) or 'an earlier draw is missing'})")
