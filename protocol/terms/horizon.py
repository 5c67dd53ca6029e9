"""What a node starts from in place of its whole past: an excerpt of each ledger, with its last two terms.

It is only a short cut. It is made from ledgers that were checked in full, is kept only if it shows the same as they do,
and gives way to them, by `Beyond`, as soon as anything but the ordinary next term comes up.
"""

from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any

from protocol.format1.records import parse_any_format
from protocol.ledger.envelope import Record, ids, record_id
from protocol.ledger.layer_records import Offer, Toss, Update
from protocol.ledger.ledger import Broken
from protocol.ledger.logs import Beyond
from protocol.ledger.records import (
    Accept,
    Approve,
    Cancel,
    Freeze,
    Invitation,
    Join,
    Key,
    Lock,
    Propose,
    Ready,
    Reveal,
    Roster,
    Seat,
    TermSeconds,
)
from protocol.ledger.wire import Between, Bytes32, Count
from protocol.rounds.attempts import DealtDraw
from protocol.rounds.draw import Draw, with_bases
from protocol.rounds.forebear import Forebear
from protocol.terms.archive import Archive
from protocol.terms.borrowing import loans_since
from protocol.terms.excerpts import LASTING, STANDING, load_excerpt, roots_of
from protocol.terms.history import History
from protocol.terms.tower import Circle, Tower

# A horizon of another version is passed over. Raise it with any change to these classes, or to what they must keep.
HORIZON_VERSION = 3

_STEP = Cancel | Approve | Join | Freeze | Ready | Lock | Reveal
_Position = Annotated[int, Between(-1, 2**53)]


@dataclass(frozen=True)
class Standpoint:
    """Where the terms that are left out have brought one node. See `BygoneDraw`."""

    key: Key
    sat_since: _Position | None
    agreed_at: _Position
    agreed_seconds: TermSeconds


@dataclass(frozen=True)
class Void:
    record: Bytes32
    broke: str


@dataclass(frozen=True)
class Recent:
    """One ledger. Without a forebear, it is whole."""

    circle: Key | None
    forebear: Forebear | None
    records: tuple[bytes, ...]
    void: tuple[Void, ...]
    standpoints: tuple[Standpoint, ...]
    offered: tuple[Bytes32, ...] = ()
    # The bytes up to each of its tips, in their order.
    sizes: tuple[Count, ...] = ()


@dataclass(frozen=True)
class Horizon:
    ledgers: tuple[Recent, ...]

    def fill(self, tower: Tower) -> None:
        for recent in self.ledgers:
            _fill(tower.hold(recent.circle), recent, list(map(parse_any_format, recent.records)))


def _fill(archive: Archive, recent: Recent, records: list[Record[Any]]) -> None:
    if recent.forebear:
        load_excerpt(archive, recent.forebear, records, {one.record: one.broke for one in recent.void})
    else:
        for record in records:
            archive.take(record)
    if bygone := archive.bygone:
        bygone.sitters = {one.key: one.sat_since for one in recent.standpoints if one.sat_since is not None}
        bygone.agreements = {one.key: (one.agreed_at, one.agreed_seconds) for one in recent.standpoints}
        bygone.offered = set(recent.offered)
        for tip, size in zip(sorted(archive.logs.tips()), recent.sizes, strict=False):
            archive.logs.count_as(tip, size)
        archive.guard = partial(_guard, archive)


def _guard(archive: Archive, record: Record[Any]) -> None:
    logs, body = archive.logs, record.body
    log = logs.by_author.get(record.author)
    is_next = record.previous in log.tips if log else record.previous is None
    if not is_next or record.format == 1 or any(one not in logs or one in archive.inert for one in record.body_cites()):
        raise Beyond
    # A node that joins may have sat on a draw that is left out.
    if isinstance(body, Accept):
        raise Beyond
    # Only our own line was compared with the whole ledger. Another round may lack some of its records.
    with suppress(Broken):
        if isinstance(body, _STEP | Propose | Seat):
            draw = _rests_on(archive, record)
            if not draw or archive.bygone not in draw.lineage():
                raise Beyond


def _rests_on(archive: Archive, record: Record[Any]) -> Draw | None:
    body, rounds = record.body, archive.rounds
    if isinstance(body, _STEP):
        return rounds.attempt_of(record).succession.follows
    named = body.draw if isinstance(body, Seat) else body.follows
    return rounds.draw(named) if named else None


def lacks_past(tower: Tower) -> bool:
    """Whether a circle has come to rest on a draw that the ledger beneath it leaves out."""
    return any(
        (bygone := tower[below].bygone) and offer.body.summary.term <= bygone.term for below, offer in _offered(tower)
    )


def _offered(tower: Tower) -> list[tuple[Circle, Record[Offer]]]:
    """The offers on our way up that are the latest or in use, each with the ledger of its draw."""
    offered = []
    for storey in (one for one in tower.storeys if one.head in tower.histories):
        sitting = tower.sitting_draw(storey.head)
        offers = tower[storey.head].offers.last(storey.child), sitting.offers.get(storey.child) if sitting else None
        offered += [(storey.below, offer) for offer in offers if offer]
    return offered


def horizon_of(tower: Tower) -> Horizon | None:
    """None while nothing can be left out."""
    cited = {offer.body.summary.draw for _, offer in _offered(tower)}
    cited |= {one.draw.id for stack in tower.stacks() for one in stack.sitting.outcomes}
    openings = {at: _opening(history, at or tower.key, cited) for at, history in tower.histories.items()}
    if not any(openings.values()):
        return None
    offered = {one.body.summary.draw for at in tower.archives for one in at.logs.journal if isinstance(one.body, Offer)}
    ledgers, trial = [], Tower(tower.key, tower.shelf)
    for circle, history in tower.histories.items():
        whole = history.archive
        if (opening := openings[circle]) and opening.follows:
            recent = _recent(history, opening, opening.follows, offered)
        elif whole.bygone:
            return None
        else:
            recent = Recent(circle, None, tuple(one.raw for one in whole.logs.journal), (), ())
        trial.hold(circle).checks = whole.checks
        _fill(trial[circle], recent, [whole.logs[record_id(raw)] for raw in recent.records])
        if opening and _view(trial, circle, opening) != _view(tower, circle, opening):
            return None
        ledgers.append(recent)
    return None if lacks_past(trial) else Horizon(tuple(ledgers))


def _opening(history: History, key: bytes, cited: set[bytes]) -> DealtDraw | None:
    """The oldest draw that must stay."""
    archive, sitting = history.archive, history.sitting_draw(key)
    line = sitting.lineage() if sitting else []
    steps = max([1, *(index for index, one in enumerate(line) if one.id in cited)])
    if len(line) < steps + 2 or any(not one.follows for one in history.open_successions()):
        return None
    opening, earlier = line[steps], line[steps + 1 :]
    # What is left out is no longer fetched.
    is_complete = all(archive.blobs.hold(one.blobs()) for one in earlier if one is not archive.bygone)
    return opening if isinstance(opening, DealtDraw) and earlier[0].record.format > 1 and is_complete else None


def _recent(history: History, opening: DealtDraw, forebear: Draw, offered: set[bytes]) -> Recent:
    archive, logs = history.archive, history.archive.logs
    start = logs.index[opening.attempt.succession.attempts[0].id]
    kept = {*ids(logs.journal[start:]), *roots_of(archive, forebear.record), *logs.tips(), *archive.void}
    kept |= {one.id for one in logs.journal[:start] if isinstance(one.body, LASTING) or logs.is_forked(one.author)}
    kept |= {*ids(archive.rosters.last_of(logs.by_author)), *archive.loans.unanswered}
    for key in logs.by_author:
        kept.update(*(ids(archive.signed(key, kind)[-1:]) for kind in (Roster, Invitation, Offer)))
        kept.update(ids(loans_since(archive, opening, key)))
    cited = {one for name in kept for one in logs[name].body_cites() if one in logs}
    kept |= {one for one in cited if isinstance(logs[one].body, STANDING)}
    # An offer or an ask must not seem to have had no sequel.
    sequels = (one for one in logs.journal[:start] if isinstance(one.body, Update | Toss))
    kept |= {one.id for one in sequels if not kept.isdisjoint(one.body_cites())}
    older = {name for name, draw in archive.rounds.draws.items() if draw.seed and logs.index[name] < start}
    return Recent(
        archive.circle,
        Forebear(forebear.id, forebear.seed or b""),
        tuple(logs[one].raw for one in sorted(kept, key=logs.index.__getitem__)),
        tuple(Void(*one) for one in archive.void.items()),
        tuple(_standpoint(history, key, forebear) for key in _parties(history, opening)),
        tuple(sorted(offered & (older | (archive.bygone.offered if archive.bygone else set())))),
        tuple(map(logs.bytes_to, sorted(logs.tips()))),
    )


def _parties(history: History, opening: Draw) -> list[bytes]:
    """The nodes of the terms that stay, and those federated with them today."""
    archive = history.archive
    drawn = {key for draw in archive.rounds.draws.values() if draw.term >= opening.term for key in draw.graph.charters}
    return sorted({fellow for key in drawn for fellow in archive.links.component(key).charters})


def _standpoint(history: History, key: bytes, forebear: Draw) -> Standpoint:
    path, since = history.moves.path(key), None
    if forebear in path.draws:
        later = list(path.draws)[list(path.draws).index(forebear) + 1 :]
        kept = {word for draw in later for word in (draw.backers.get(key), *draw.seats)}
        since = max([path.floor, *(word.position for word in path.words if word not in kept)])
    return Standpoint(key, since, *history.agreement(key))


def _view(tower: Tower, circle: Circle, opening: Draw) -> list[object]:
    """All that an excerpt must show as the whole ledger does."""
    history, archive = tower.histories[circle], tower[circle]
    today = archive.links.component(circle or tower.key)
    seen: list[object] = [sorted(archive.logs.tips()), archive.void, sorted(archive.faults), today.record_ids]
    seen += [ids(one.records()) for one in history.open_successions()]
    if tower.key in archive.links.charters:
        seen += [one and one.id for one in (history.passed_over(), *history.passed_by())]
    for key in sorted(today.charters):
        path, old = history.moves.path(key), history.unfinished_old_round(key)
        locks = ids(history.moves.locks_since_moving(path).values())
        seen.append((path.last and path.last.id, path.since, locks, old and old.id, history.agreement(key)))
    sitting = tower.sitting_draw(circle)
    ours = (one for one in history.moves.path(circle or tower.key).draws if one.term >= opening.term)
    mid_term = (one for one in history.mid_term_draws() if sitting in with_bases([one]))
    return [*seen, *(_facts(archive, one) for one in sorted(with_bases([*ours, *mid_term]), key=lambda one: one.id))]


def _facts(archive: Archive, draw: Draw) -> object:
    """Its rounds, and all that its assemblies follow from. To work those out again would mean counting every roster."""
    successions = archive.rounds.successions.get(draw.id), isinstance(draw, DealtDraw) and draw.attempt.succession
    updates = map(archive.offers.updates_to, draw.offers.values())
    lists = [draw.rosters.values(), draw.offers.values(), draw.seats, draw.vacancies, *updates]
    lists += [one.records() for one in successions if one]
    return draw.id, draw.seed, draw.vacancies_before, list(map(ids, lists))
