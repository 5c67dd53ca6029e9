"""What a term's record may leave out of the terms before it.

It starts at a forebear, two or more draws back. The round after the forebear is the opening round, and is there only
to prove its graph and its seed. Whoever took part since shows their log without a break from their seat in the line,
or from its start if they had none. So the reader still sees where they sat, and every other attempt that they were in.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import takewhile
from typing import Any

from protocol.ledger.envelope import Record, ids
from protocol.ledger.layer_records import Update, Witness
from protocol.ledger.records import Seat, Vacancy
from protocol.rounds.attempts import DealtDraw
from protocol.rounds.draw import Draw
from protocol.rounds.forebear import Forebear
from protocol.terms.archive import Archive
from protocol.terms.excerpts import STANDING, is_old_round, load_excerpt, needs_of, roots_of


class Abridgement:
    """Of these draws, from the opening draw's forebear on."""

    def __init__(self, archive: Archive, draws: Sequence[Draw], opening: DealtDraw, forebear: Draw) -> None:
        self.opening = opening
        self.forebear = Forebear(forebear.id, forebear.seed or b"")
        self._archive = archive
        self._draws = draws
        self._bygone = forebear
        heirs = [draw for draw in draws if opening in draw.lineage()]
        line = {one for draw in heirs for one in takewhile(lambda one: one is not forebear, draw.lineage())}
        veterans = {key for draw in heirs if draw.follows for key in draw.follows.graph.charters}
        self._newcomers = {key for draw in draws for key in draw.graph.charters} - veterans
        steps = opening.attempt.succession.records()
        seats = [seat for draw in line for seat in draw.seats if seat.author not in self._newcomers]
        self._anchors = {*ids(steps), *ids(seats)}
        # Only the first counts, or a node could sign another to cover what lies between.
        self._anchored_at, self._seated_at = _first_positions([*steps, *seats]), _first_positions(seats)

    def is_unbroken(self, record: Record[Any]) -> bool:
        """For the reader: whether enough of the log before a record is there, and in force."""
        logs, inert = self._archive.logs, self._archive.inert
        return all(one in logs and (may_be_inert or one not in inert) for one, may_be_inert in self._run_to(record))

    def records_for(self, wanted: Iterable[Record[Any]]) -> list[Record[Any]] | None:
        """For the exporter. None if they cannot do without what came before the forebear."""
        archive, logs, forebear = self._archive, self._archive.logs, self._bygone
        earlier = (one.attempt.succession for one in forebear.lineage() if isinstance(one, DealtDraw))
        barred = {one.id for succession in earlier for one in succession.records()} | archive.inert
        roots = roots_of(archive, forebear.record)
        held, taken = set(roots[:2]), set[bytes]()
        waiting = [*roots[2:], *self._anchors, *ids(wanted)]
        while waiting:
            if (name := waiting.pop()) in taken:
                continue
            if name not in logs or name in barred or name in archive.void or is_old_round(record := logs[name]):
                return None
            taken.add(name)
            waiting += needs_of(record, forebear.id)
            for one, may_be_inert in self._run_to(record):
                if may_be_inert and one in logs and not barred.isdisjoint([one, *logs[one].body_cites()]):
                    held.add(one)
                else:
                    waiting.append(one)
        signers = {logs[one].author for one in held | taken}
        if any(map(logs.is_forked, signers)):
            return None
        held |= {logs.by_author[key].records[0].id for key in signers}
        records = [logs[one] for one in sorted(held | taken, key=logs.index.__getitem__)]
        return records if self._would_stand(records) else None

    def _would_stand(self, records: list[Record[Any]]) -> bool:
        """A record can be valid by one that it does not cite, such as an old approval, and so look void without it."""
        trial = Archive(self._archive.blobs.shelf, self._archive.circle)
        trial.checks = self._archive.checks
        load_excerpt(trial, self.forebear, records)
        return not trial.faults and is_abridged_fairly(trial, [trial.rounds.draws[one.id] for one in self._draws])

    def _run_to(self, record: Record[Any]) -> Iterator[tuple[bytes, bool]]:
        """The records before it that must be shown, each with whether it may be inert. It ends at one not held."""
        logs, earlier = self._archive.logs, record
        shown_from, in_force_from = self._starts(record)
        while earlier.previous and earlier.position > shown_from:
            if earlier.previous not in logs:
                yield earlier.previous, False
                return
            earlier = logs[earlier.previous]
            subject = _subject(earlier)
            is_spared = earlier.position < in_force_from or subject == self.forebear.freeze
            may_be_inert = is_spared and not (subject and subject == _subject(record))
            yield earlier.id, may_be_inert
            if not may_be_inert and (theirs := self._starts(earlier))[0] <= shown_from and theirs[1] <= in_force_from:
                return  # The rest of the run is that one's own.

    def _starts(self, record: Record[Any]) -> tuple[int, int]:
        """The positions from which the log before a record must be there, and must be in force."""
        author, position, body = record.author, record.position, record.body
        is_apart = isinstance(body, STANDING | Witness | Update) and author not in self._newcomers
        if not (is_apart or record.id in self._anchors or self._seated_at.get(author, position) < position):
            return 0, 0
        start = min(position, self._anchored_at.get(author, position))
        return min(start, self._since(record).position), start

    def _since(self, record: Record[Any]) -> Record[Any]:
        """Where others rest on an update or a vacancy, one that is provably older than all the rest of its kind."""
        if isinstance(record.body, Update):
            return self._archive.logs[record.body.offer]
        if isinstance(record.body, Vacancy) and any(record.id in one.vacancies_before for one in self._draws):
            draw = self._archive.rounds.draws[record.body.draw]
            return draw.joins.get(record.author) or draw.rosters[record.author]
        return record


def _first_positions(records: list[Record[Any]]) -> dict[bytes, int]:
    return {one.author: one.position for one in sorted(records, key=lambda one: -one.position)}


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
