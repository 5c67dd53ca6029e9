"""A node as its folder holds it: the protocol's state, loaded from disk and saved back."""

import secrets
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, Self

from node.roster.details.phones import checked_country
from node.roster.statuses import ACTIVE
from node.roster.store import Roster
from node.storage.database import StorageError
from node.storage.home import NodeHome, claim_folder
from node.storage.kinds import StorageKind
from node.storage.ledger_file import Storage
from node.storage.private_files import write_private
from protocol.conduct.holdings import Stored
from protocol.conduct.layers import Layers, first_records
from protocol.conduct.participant import Participant, check_charter
from protocol.format1.records import parse_any_format
from protocol.ledger.envelope import Record
from protocol.ledger.keys import Identity
from protocol.ledger.records import Charter
from protocol.ledger.wire import Malformed, TooNew, pack
from protocol.people.rosters import size_of
from protocol.terms.archive import Archive
from protocol.terms.horizon import HORIZON_VERSION, horizon_of
from protocol.terms.outcome import FullOutcome
from protocol.terms.sitting import Sitting
from protocol.terms.tower import Tower
from selection import Refusal

Clock = Callable[[], float]


def create_node(path: Path | None, charter: Charter, country: str = "") -> NodeHome:
    check_charter(charter)
    country = checked_country(country)
    identity = Identity(secrets.token_bytes(32))
    home = NodeHome(claim_folder(path), identity.key, charter.federation)
    write_private(home.secret_file, identity.secret)
    with closing(Storage(home.ledger_file)) as storage:
        storage.save([one.raw for one in first_records(identity, charter, time.time())])
        if charter.federation and country:
            storage.remember("country", country)
    if not charter.federation:
        with Roster(home.roster_file, home.key.hex()) as roster:
            roster.set_country(country)
    home.mark_complete()
    return home


class StoredNode:
    def __init__(self, home: NodeHome, clock: Clock = time.time, *, read_only: bool = False) -> None:
        """Only the holder of the folder's lock may open it to write."""
        self.home = home
        self.clock = clock
        secret = home.secret_file.read_bytes()
        if len(secret) != 32 or Identity(secret).key != home.key:
            raise StorageError(StorageKind.WRONG_KEY, path=home.secret_file)
        self.storage = Storage(home.ledger_file)
        self.roster = None if home.is_federation else Roster(home.roster_file, home.key.hex())
        if read_only:
            self.storage.hold_still()
        self.layers = Layers(Identity(secret), self._stored(), self.roster, clock())
        self.layers.recovering = self.storage.setting("recovering", False)
        self.has_moved = False
        # The draws that we sat on when we last looked for a horizon.
        self._looked_at = None if self.layers.is_whole else self._sitting_draws()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.storage.close()
        if self.roster:
            self.roster.close()

    @property
    def tower(self) -> Tower:
        return self.layers.tower

    @property
    def protocol(self) -> Participant:
        """Our part in the ledger in which our own assembly is drawn."""
        return self.layers.home

    @property
    def archive(self) -> Archive:
        return self.protocol.archive

    def sitting(self, term: int | None = None) -> Sitting | None:
        if term is not None and not ((now := self.tower.sitting()) and now.term == term):
            self.layers.recall()
        return self.tower.sitting(term)

    def own_outcome(self) -> FullOutcome | None:
        """The sitting draw that took people from our roster."""
        sitting = self.sitting()
        return sitting.root_of(self.home.key) if sitting else None

    def seats_version(self) -> object:
        """It changes whenever a seat, a member or an answer may have."""
        return self.tower.seating, self.roster and (self.roster.version(), self.roster.answers.version())

    def roster_size(self, key: bytes) -> int | None:
        """The people in the draw: ours as they are, others' as last signed or offered."""
        if key == self.home.key and self.roster:
            return self.roster.counts()[ACTIVE]
        if offer := self.archive.offers.last(key):
            return offer.body.summary.population
        roster = self.archive.rosters.last(key)
        return size_of(roster) if roster else None

    def country(self) -> str:
        return self.roster.country() if self.roster else str(self.storage.setting("country", ""))

    def set_country(self, country: str) -> None:
        """A community's is kept with its roster, whose keys must change in the same transaction."""
        if self.roster:
            self.roster.set_country(country)
        else:
            self.storage.remember("country", checked_country(country))

    def save(self) -> None:
        fresh = self.layers.unstored()
        ours = any(record.author == self.home.key for record in fresh)
        self.storage.save([record.raw for record in fresh], replaceable=not ours)
        self.layers.note_stored()

    def tidy(self) -> None:
        """Delete the blobs that nothing names any more."""
        self.storage.keep_only(self.tower.blobs_in_use(), and_pinned=not self.layers.is_whole)

    def forget(self, records: list[Record[Any]]) -> None:
        self.storage.forget(records)
        self._looked_at = None

    def move_horizon(self) -> None:
        """Once for each draw, so that the next start need not go through the terms before the last."""
        draws = self._sitting_draws()
        if draws != self._looked_at and self.layers.is_at_rest and not self.layers.recovering:
            self.save()
            self._looked_at = draws
            if horizon := horizon_of(self.tower):
                pinned = {blob for archive in self.tower.archives for blob in archive.blobs.pinned()}
                self.storage.save_horizon(HORIZON_VERSION, pack(horizon), pinned)

    def _sitting_draws(self) -> list[bytes | None]:
        return [draw.id if draw else None for draw in map(self.tower.sitting_draw, self.tower.histories)]

    def _stored(self) -> Stored:
        if self.storage.setting("recovering") or not (kept := self.storage.horizon(HORIZON_VERSION)):
            return Stored(self.storage, self._all_records)
        return Stored(self.storage, self._all_records, kept[1], map(parse_any_format, self.storage.load(kept[0])))

    @contextmanager
    def _all_records(self) -> Iterator[Iterable[Record[Any]]]:
        try:
            yield map(parse_any_format, self.storage.load())
        except TooNew:
            raise Refusal(
                f"{self.home.path} holds records of a newer version of assembly. Upgrade to open it."
            ) from None
        except Malformed as error:
            raise StorageError(StorageKind.LEDGER_DAMAGED, path=self.home.ledger_file, error=str(error)) from None
