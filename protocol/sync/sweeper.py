"""When to delete what outsiders have left."""

from collections.abc import Callable
from typing import Any

from protocol.ledger.blobs import Shelf
from protocol.ledger.envelope import Record
from protocol.ledger.records import Blob, Freeze, Invitation, Roster
from protocol.sync.quotas import Accounts, Quotas
from protocol.terms.history import History
from protocol.terms.leftovers import insiders, leftovers

_LOOK_SECONDS = 3.0
# A sweep is like a restart, so whoever can keep making leftovers must not get to bring them on at will.
_FIRST_PAUSE_SECONDS = 20.0
_LONGEST_PAUSE_SECONDS = 3600.0


class Sweeper:
    def __init__(self, quotas: Quotas, accounts: Accounts) -> None:
        self._quotas = quotas
        self._judged = accounts.judged
        self._look_at = self._swept_at = float("-inf")
        self._pause = 0.0
        self._seen: list[int] = []
        self._cuts: int | None = None

    def due(
        self, history: History, keys: list[bytes | None], now: float, is_behind: Callable[[], bool]
    ) -> list[Record[Any]]:
        """The leftovers of all who are not federated with `keys`, if they should go now.

        Records come before whatever cites them, so we wait until outsiders' have stopped coming. A member can keep us
        behind for ever, so a new cut does not wait for that to end.
        """
        archive = history.archive
        cuts = len(archive.links.unlinks)
        self._cuts = cuts if self._cuts is None else min(cuts, self._cuts)
        if not cuts or now < self._look_at:
            return []
        inside, name = insiders(archive, keys), (archive.circle or b"").hex()
        outsiders = (log for key, log in archive.logs.by_author.items() if key not in inside)
        outside = sum(len(log.records) + log.skipped for log in outsiders)
        state, found = [cuts, outside], []
        is_still_and_unjudged = self._seen == state != self._judged.get(name)
        if is_still_and_unjudged and inside and outside and (cuts > self._cuts or not is_behind()):
            archive.require_whole()
            found, self._cuts = leftovers(history, inside), cuts
            if not self._are_worth_it(found, archive.blobs.shelf):
                found, self._judged[name] = [], state
        self._seen, self._look_at = state, now + _LOOK_SECONDS
        if found:
            self._rest(now)
        return found

    def _rest(self, now: float) -> None:
        is_again = now - self._swept_at < 2 * _LONGEST_PAUSE_SECONDS
        self._pause = min(2 * self._pause, _LONGEST_PAUSE_SECONDS) if is_again else _FIRST_PAUSE_SECONDS
        self._swept_at, self._look_at = now, now + self._pause

    def _are_worth_it(self, records: list[Record[Any]], shelf: Shelf) -> bool:
        quotas, named = self._quotas, {blob for one in records for blob in _blobs(one)}
        weight = sum(one.weight + quotas.new_author * (not one.position) for one in records)
        return weight >= quotas.leftovers or sum(blob.size for blob in named if blob in shelf) >= quotas.leftover_blobs


def _blobs(record: Record[Any]) -> list[Blob]:
    match record.body:
        case Roster() as roster:
            return roster.blobs
        case Invitation(text=blob) | Freeze(plan=Blob() as blob):
            return [blob]
    return []
