"""Checking an exported record with nothing but the record: the same rules that every node applies, run again."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

from protocol.evidence.linking import Linked, Part
from protocol.evidence.paths import PATH_MAGIC, Bundle
from protocol.evidence.replay import after_first_line, fails, replay
from protocol.ledger.wire import Malformed, TooNew, build, unpack
from protocol.terms.chances import Chance, chances_by_id
from protocol.terms.responses import Responses, responses
from protocol.terms.sitting import Line
from protocol.words.findings import Finding, Obstacle, Paragraph, Quote, distinct, sentences
from protocol.words.flaws import Flaw
from protocol.words.layers import Layer
from selection.guarantees import Guarantees

_MOST_FLAWS = 20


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
    # Of the member who was asked about. Empty if they are on none of its rosters.
    chances: list[Chance]


def verify_record(record: bytes) -> Verdict:
    """Raises `Refusal`, with the cause, unless the record proves its draw."""
    return verdict_of(examine(record))


def examine(record: bytes, member: bytes = b"") -> Proven:
    """A record, or a node's path."""
    parts = _parts_in(record, "")
    return _proven(Linked(parts, parts[0]), is_whole=False, member=member)


def examine_together(files: Iterable[tuple[str, bytes]], *, is_whole: bool) -> Proven:
    """Named records or paths that belong together. If they are to be the whole tree, none may be missing."""
    parts: dict[frozenset[bytes], Part] = {}
    for file, record in files:
        try:
            for part in _parts_in(record, file):
                # Of two copies of a draw, the one that was exported later knows more.
                draws = frozenset(one.draw.id for one in part.sitting.outcomes)
                parts[draws] = max(parts.get(draws, part), part, key=lambda one: len(one.sitting.main.changes))
        except Obstacle as obstacle:
            raise Obstacle(Layer.IN_FILE, file=Quote(file), refusal=obstacle.finding) from None
    if not parts:
        raise Obstacle(Layer.NO_RECORDS)
    return _proven(Linked(list(parts.values())), is_whole=is_whole)


def verdict_of(proven: Proven) -> Verdict:
    guarantees = list(proven.guarantees.sentences())
    return Verdict(
        dict(proven.line), sentences(proven.checks), guarantees, sentences(proven.cautions), proven.responses
    )


def _proven(linked: Linked, *, is_whole: bool, member: bytes = b"") -> Proven:
    if flaws := distinct(linked.flaws(is_whole=is_whole)):
        raise Obstacle(Layer.NOT_LINKED, flaws=Paragraph(flaws[:_MOST_FLAWS]))
    sitting = linked.sitting
    theirs = chances_by_id(sitting, member) if member else []
    return Proven(sitting.line(), linked.checks(), sitting.guarantees(), linked.cautions(), responses(sitting), theirs)


def _parts_in(raw: bytes, file: str) -> list[Part]:
    try:
        if not raw.startswith(PATH_MAGIC):
            return [replace(replay(raw), file=file)]
        bundle = build(Bundle, unpack(after_first_line(raw, PATH_MAGIC)[1]))
        if bundle.to_bytes() != raw:
            raise fails(Flaw.ADDED_TO)
        own = replay(bundle.records[0])
        path = [own, *(replay(record, onlooker=own.exporter) for record in bundle.records[1:])]
        if len({one.sitting.main.draw.id for one in path}) < len(path):
            raise fails(Flaw.ADDED_TO)
        return [replace(one, file=file or one.archive.links.name(one.sitting.main.draw.convenor)) for one in path]
    except TooNew as error:
        raise Obstacle(Flaw.TOO_NEW, detail=str(error)) from None
    except Malformed as error:
        raise fails(Flaw.MALFORMED, detail=str(error)) from None
