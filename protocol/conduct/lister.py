"""Signing our roster whenever it or the match key has changed, so that a round can use it while we are away."""

from collections.abc import Generator
from dataclasses import dataclass

from protocol.conduct.context import Context
from protocol.conduct.keyring import Keyring
from protocol.conduct.pace import Pace
from protocol.ledger.blobs import Blobs
from protocol.ledger.envelope import FORMAT
from protocol.ledger.records import MatchList, Roster
from protocol.people.match_keys import hash_of
from protocol.people.tags import Listing, Members, make_listing, prove_bridges
from protocol.rounds.attempts import Attempt

# A roster that is being edited is published once it has been still for this long.
_SETTLE_SECONDS = 1.0
_SLICES_AT_ONCE = 4


@dataclass(frozen=True)
class _Subject:
    version: int
    match_key: bytes | None


def listing_of(blobs: Blobs, roster: Roster) -> Listing | None:
    if not blobs.hold(roster.blobs):
        return None
    read, matching = blobs.shelf.read, roster.matching
    return Listing(read(roster.ids), *((read(matching.tags), read(matching.secrets)) if matching else (b"", b"")))


class Lister:
    """A long list is made in slices, between which the node goes on with its other work."""

    def __init__(self, node: Context, members: Members, keyring: Keyring) -> None:
        self._node = node
        self._members = members
        self._keyring = keyring
        self._published: _Subject | None = None
        self._job: tuple[_Subject, Generator[None, None, Listing]] | None = None
        self._asked: dict[Attempt, int] = {}
        self._new_keys = Pace()

    @property
    def is_busy(self) -> bool:
        return self._job is not None

    @property
    def is_published(self) -> bool:
        """Whether no change is left to sign."""
        return not self._job and not self._is_due(self._wanted())

    def advance(self) -> None:
        node, wanted, published = self._node, self._wanted(), self._published
        if self._job and self._job[0].match_key != wanted.match_key:
            self._job = None
        if self._job:
            self._work()
        elif self._is_due(wanted):
            is_edit = published and published.match_key == wanted.match_key
            if not is_edit or node.waited("roster", wanted.version) >= _SETTLE_SECONDS:
                self._start()

    def is_published_for(self, attempt: Attempt) -> bool:
        """Whether our signed roster has every change made before we heard of this attempt. If not, sees to it."""
        wanted = self._wanted()
        version = self._asked.setdefault(attempt, wanted.version)

        def is_published() -> bool:
            signed = self._published
            return bool(signed and signed.version >= version and signed.match_key == wanted.match_key)

        if is_published():
            self._renew_bridges()
        elif not self._job:
            self._start()
        return is_published()

    def _is_due(self, wanted: _Subject) -> bool:
        node, published = self._node, self._published
        is_edited = not published or published.version != wanted.version
        return bool(node.graph.edges) and (is_edited or (wanted != published and self._new_keys.allows(node.now)))

    def _wanted(self) -> _Subject:
        return _Subject(self._members.version(), self._keyring.current if self._node.charter.matches else None)

    def _start(self) -> None:
        node, wanted, last = self._node, self._wanted(), self._node.archive.rosters.last_signed(self._node.key)
        previous = listing_of(node.archive.blobs, last.body) if last else None
        self._job = wanted, make_listing(self._members, wanted.match_key, node.sealing_key, previous)
        self._work()

    def _work(self) -> None:
        assert self._job is not None
        (subject, slices), self._job = self._job, None
        try:
            for _ in range(_SLICES_AT_ONCE):
                next(slices)
            self._job = subject, slices
        except StopIteration as done:
            self._sign(done.value, subject.match_key and hash_of(subject.match_key))
            if self._published and self._published.match_key != subject.match_key:
                self._new_keys.note(self._node.now)
            self._published = subject

    def _renew_bridges(self) -> None:
        """Which of our entries link two details depends on the others' lists, which may have changed."""
        last = self._node.archive.rosters.last_signed(self._node.key)
        if last and last.body.matching and (listing := listing_of(self._node.archive.blobs, last.body)):
            self._sign(listing, last.body.matching.key_hash)

    def _sign(self, listing: Listing, key_hash: bytes | None) -> None:
        node, blobs, matching = self._node, self._node.archive.blobs, None
        if key_hash:
            others = (one.body.matching for one in node.archive.rosters.last_of(node.graph.communities - {node.key}))
            tags = [blobs.shelf.read(one.tags) for one in others if one and one.key_hash == key_hash]
            bridges = prove_bridges(listing, node.sealing_key, node.key, tags)
            matching = MatchList(key_hash, blobs.add(listing.tags), blobs.add(bridges), blobs.add(listing.secrets))
        roster, last = Roster(blobs.add(listing.ids), matching), node.archive.rosters.last_signed(node.key)
        if last is None or last.body != roster or last.format != FORMAT:
            node.write(roster)
