"""What a term's record may leave out of the terms before it.

It starts at a forebear, two or more draws back. The round after the forebear is the opening round, and is there only
to prove its graph and its seed. Whoever signed anything later shows their log without a break from the opening round
on, or from its start if they were not in it. So the reader still sees every other attempt that they took part in.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from protocol.ledger.envelope import Record, ids
from protocol.ledger.layer_records import Update, Witness
from protocol.ledger.records import Seat, Vacancy
from protocol.rounds.attempts import DealtDraw
from protocol.rounds.draw import Draw
from protocol.terms.archive import Archive
from protocol.terms.excerpts import STANDING, needs_of, roots_of


class Abridgement:
    """Of these draws, from the opening draw's forebear on."""

    def __init__(self, archive: Archive, draws: Sequence[Draw], opening: DealtDraw, forebear: Draw) -> None:
        self.opening = opening
        self.forebear = forebear
        self._archive = archive
        self._anchors = {*ids(opening.attempt.succession.records()), *ids(opening.seats)}
        self._newcomers = {key for draw in draws for key in draw.graph.charters if key not in opening.graph}

    def is_unbroken(self, record: Record[Any]) -> bool:
        """For the reader: whether enough of the log before a record is there, and in force."""
        logs, inert = self._archive.logs, self._archive.inert
        return all(
            one in logs and (one not in inert or self._may_be_inert(one, record)) for one in self._run_to(record)
        )

    def records_for(self, wanted: Iterable[Record[Any]]) -> list[Record[Any]] | None:
        """For the exporter. None if they cannot do without what came before the forebear."""
        archive, logs, forebear = self._archive, self._archive.logs, self.forebear
        earlier = (one.attempt.succession for one in forebear.lineage() if isinstance(one, DealtDraw))
        barred = {one.id for succession in earlier for one in succession.records()} | archive.inert
        roots = roots_of(archive, forebear.record)
        held, taken = set(roots[:2]), set[bytes]()
        waiting = [*roots[2:], *sorted(self._anchors), *ids(wanted)]
        while waiting:
            if (name := waiting.pop()) in taken:
                continue
            if name not in logs or name in barred or name in archive.void:
                return None
            record = logs[name]
            if record.format == 1 and not isinstance(record.body, STANDING):
                return None
            taken.add(name)
            waiting += needs_of(record, forebear.id)
            for one in self._run_to(record):
                is_old = one in logs and not barred.isdisjoint([one, *logs[one].body_cites()])
                if is_old and self._may_be_inert(one, record):
                    held.add(one)
                else:
                    waiting.append(one)
        return self._with_first_charters(held | taken)

    def _with_first_charters(self, names: set[bytes]) -> list[Record[Any]] | None:
        logs = self._archive.logs
        signers = {logs[one].author for one in names}
        if any(map(logs.is_forked, signers)):
            return None
        names |= {logs.by_author[key].records[0].id for key in signers}
        return [logs[one] for one in sorted(names, key=logs.index.__getitem__)]

    def _run_to(self, record: Record[Any]) -> Iterator[bytes]:
        """The records before it that must be shown, latest first. It ends early at one that is not held."""
        logs, body = self._archive.logs, record.body
        is_apart = isinstance(body, STANDING | Seat | Witness) and record.author not in self._newcomers
        earlier = record
        while not is_apart and earlier.previous and not self._ends_run(earlier, record):
            yield earlier.previous
            if earlier.previous not in logs:
                return
            earlier = logs[earlier.previous]
            # The rest of the run is that one's own.
            is_apart = type(earlier.body) is type(body) and _subject(earlier) == _subject(record)

    def _ends_run(self, earlier: Record[Any], record: Record[Any]) -> bool:
        """An update or a vacancy need only show that none is left out since the offer or the seat."""
        if isinstance(record.body, Update):
            return earlier.id == record.body.offer
        is_seat = isinstance(record.body, Vacancy) and isinstance(earlier.body, Seat)
        return earlier.id in self._anchors or (is_seat and _subject(earlier) == _subject(record))

    def _may_be_inert(self, name: bytes, later: Record[Any]) -> bool:
        earlier = self._archive.logs[name]
        if isinstance(later.body, Update):
            return not isinstance(earlier.body, STANDING) and _subject(earlier) != _subject(later)
        return _subject(earlier) == self.forebear.id


def _subject(record: Record[Any]) -> bytes | None:
    body = record.body
    return body.draw if isinstance(body, Seat | Vacancy | Witness) else body.offer if isinstance(body, Update) else None


def abridgements(archive: Archive, draws: Sequence[Draw]) -> Iterator[Abridgement]:
    """Those to try, shortest first."""
    line = max((draw.lineage() for draw in draws), key=len)
    steps = max(index for index, one in enumerate(line) if one in draws) + 1
    while steps + 1 < len(line):
        opening, forebear = line[steps : steps + 2]
        if isinstance(opening, DealtDraw) and forebear.record.format > 1:
            yield Abridgement(archive, draws, opening, forebear)
        steps *= 2


def is_abridged_fairly(archive: Archive, draws: Sequence[Draw]) -> bool:
    """For the reader of an excerpt."""
    openings = {one for draw in draws for one in draw.lineage() if one.follows is archive.bygone}
    if len(openings) != 1 or not openings.isdisjoint(draws) or archive.faults or not archive.bygone:
        return False
    if archive.bygone in draws or not isinstance(opening := openings.pop(), DealtDraw):
        return False
    abridgement = Abridgement(archive, draws, opening, archive.bygone)
    return all(abridgement.is_unbroken(one) for one in archive.logs.journal if one.id not in archive.inert)
