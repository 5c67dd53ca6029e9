"""A ledger without its old terms. It begins at a forebear, whose successor is played under the usual rules."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from protocol.ledger.envelope import Record
from protocol.ledger.layer_records import Above, Ask, Depth, Offer, Toss
from protocol.ledger.ledger import Broken, Rule
from protocol.ledger.records import Accept, Admit, Charter, Freeze, Invitation, MatchKey, Propose, Roster, Unlink
from protocol.ledger.wire import Malformed
from protocol.rounds.forebear import BygoneDraw, Forebear
from protocol.terms.archive import Archive

# Records that rest on no round, and so can stand far from the rest of their log.
LASTING = Charter | Admit | Accept | Unlink | MatchKey | Above | Depth
STANDING = LASTING | Roster | Invitation | Offer | Ask | Toss


def is_old_round(record: Record[Any]) -> bool:
    return record.format == 1 and not isinstance(record.body, STANDING)


def needs_of(record: Record[Any], forebear: bytes) -> list[bytes]:
    """What must be in an excerpt, and in force, for a record to be."""
    if isinstance(record.body, Propose) and record.body.follows == forebear:
        record = replace(record, body=replace(record.body, follows=None, opening=()))
    return record.body_cites()


def load_excerpt(
    archive: Archive,
    forebear: Forebear,
    records: Sequence[Record[Any]],
    void: Mapping[bytes, str] | None = None,
    vet: Rule = lambda record: None,
) -> None:
    """Into an empty archive. `void` has the rules that some are known to break. Raises `Gap` for one out of place."""
    freeze = next((one for one in records if one.id == forebear.freeze), None)
    if not (freeze and isinstance(freeze.body, Freeze)):
        raise Malformed("it lacks the draw that it starts from")
    for record in records:
        vet(record)
        if record.id in archive.logs:
            continue
        if record.circle != archive.circle:
            raise Malformed("it belongs to another ledger")
        archive.logs.skip_to(record)
        is_founded = all(one in archive.logs and one not in archive.inert for one in needs_of(record, freeze.id))
        if not is_founded or is_old_round(record) or record.id in (freeze.id, freeze.body.propose):
            archive.inert.add(record.id)
        archive.take(record, void.get(record.id, "") if void else "")
        if record.id == freeze.id:
            archive.rounds.draws[freeze.id] = archive.bygone = _bygone(archive, freeze, forebear)


def _bygone(archive: Archive, freeze: Record[Freeze], forebear: Forebear) -> BygoneDraw:
    logs, plan = archive.logs, freeze.body.plan
    body = logs[freeze.body.propose].body if freeze.body.propose in logs else None
    if not (plan and isinstance(body, Propose) and not body.mid_term):
        raise Malformed("it lacks the proposal of the draw that it starts from")
    if not all(one in logs and one not in archive.inert for one in (*body.charters, *body.edges)):
        raise Malformed("it lacks the graph of the draw that it starts from")
    try:
        graph = archive.links.cited_graph(body.charters, body.edges)
    except Broken:
        raise Malformed("the draw that it starts from has an impossible graph") from None
    return BygoneDraw(
        forebear=forebear,
        record=freeze,
        graph=graph,
        term=body.term,
        term_seconds=body.term_seconds,
        began=freeze.clock,
        method=body.method,
        plan=plan,
        rosters={},
        joins={},
        keyholders=(),
    )


def roots_of(archive: Archive, freeze: Record[Freeze]) -> list[bytes]:
    """The records from which a forebear is known."""
    propose = archive.logs[freeze.body.propose]
    return [freeze.id, propose.id, *propose.body.charters, *propose.body.edges]
