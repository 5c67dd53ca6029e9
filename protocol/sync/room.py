"""Whose room a record or a blob takes: its author's own, or else that of the link that brings it.

Keys cost nothing to invent, so a limit for each author is not enough. A link's account has a share for each federation
behind it, and so an honest federation can pass on all that it had to take from one cheat. None of this is a rule: a
record that is refused here is valid, and is taken as soon as it comes another way or `backing` asks for it.
"""

from collections import Counter
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from protocol.graph.graph import Graph
from protocol.ledger.envelope import Record, authors
from protocol.ledger.records import Blob
from protocol.rounds.draw import Draw
from protocol.sync.quotas import Accounts, Quotas
from protocol.terms.history import History


class Relations:
    """Who is what to us, at one moment."""

    def __init__(self, history: History, key: bytes) -> None:
        self._history = history
        self._key = key
        self._links = history.archive.links
        self.graph = self._links.component(key) if key in self._links.charters else Graph({}, [])
        self.parents = self.graph.parents.get(key, [])
        # They could send us anything through our parents, so refusing them elsewhere would only help them hide it.
        self.above = self.graph.above(key) if key in self.graph else {key}

    @cached_property
    def children(self) -> set[bytes]:
        return self._admitted_by([self._key])

    @cached_property
    def draws(self) -> list[Draw]:
        return [one for one in self._history.moves.path(self._key).draws if one is not self._history.archive.bygone]

    @cached_property
    def judges(self) -> Collection[bytes]:
        """Those whom a cheat cannot have invented since our last draw."""
        if self.draws and self.draws[-1].is_shared:
            return self.draws[-1].graph.communities
        return self._admitted_by([self._key, *self.parents])

    def has_an_honest_one(self, signers: Collection[bytes]) -> bool:
        return 3 * (count := sum(key in self.judges for key in signers)) > len(self.judges) and count > 1

    def federations_behind(self, child: bytes) -> int:
        """By our last draw where there is one, since today's graph is the child's to inflate."""
        graph = self.draws[-1].graph if self.draws else self.graph
        if child not in graph:
            return int(child in self._links.charters and self._links.charters[child].body.federation)
        around = Graph(graph.charters, (one for one in graph.edges if self._key not in (one.parent, one.child)))
        behind = around.component(child)
        return len(behind.charters) - len(behind.communities)

    def _admitted_by(self, parents: list[bytes]) -> set[bytes]:
        links = self._links
        return {one.body.child for one in links.admits if one.author in parents and one.id not in links.unlinks}


@dataclass(frozen=True)
class _Account:
    name: str
    shares: float


class Room:
    def __init__(
        self, history: History, key: bytes, quotas: Quotas, accounts: Accounts, clock: Callable[[], float]
    ) -> None:
        self._history = history
        self._archive = history.archive
        self._key = key
        self._quotas = quotas
        self._accounts = accounts
        self._clock = clock
        self._state = -1
        self._earned: tuple[list[Draw], Counter[bytes]] = [], Counter()
        self._shares: dict[tuple[object, bytes], int] = {}
        self._drawn_blobs: set[Blob] | None = None
        self.relations = Relations(history, key)

    def look_again(self) -> None:
        """Once for a batch, since every invented node changes the graph."""
        if self._state != len(self._archive.logs.journal):
            self._state = len(self._archive.logs.journal)
            self.relations, self._drawn_blobs = Relations(self._history, self._key), None

    def has_room(self, peer: bytes, record: Record[Any]) -> bool:
        return not (cost := self.cost(record)) or cost <= self._left(peer, "records", self._quotas.share)

    def charge(self, peer: bytes, cost: int) -> None:
        self._charge(peer, "records", cost / self._quotas.share)

    def has_room_for_blob(self, peer: bytes, blob: Blob) -> bool:
        return self._is_free(blob) or blob.size <= self._left(peer, "blobs", self._quotas.share_of_blobs)

    def charge_for_blob(self, peer: bytes | None, blob: Blob) -> None:
        """None for a peer that has no account."""
        if not self._is_free(blob):
            self._accounts.note_paid([blob.hash])
            if peer:
                self._charge(peer, "blobs", blob.size / self._quotas.share_of_blobs)

    def was_swept(self, record: Record[Any]) -> bool:
        """And its author has not come back."""
        author, relations = record.author, self.relations
        return self._accounts.has_paid(record.id) and author not in relations.graph and author not in relations.children

    def at_their_limit(self) -> list[bytes]:
        """Of our children."""
        self.look_again()
        names = ((key, self._name(key, what)) for key in self.relations.children for what in ("records", "blobs"))
        return sorted({key for key, name in names if self._accounts.is_spent(name, self._clock())})

    def cost(self, record: Record[Any]) -> int:
        """Nothing while its author is within its own limit, which all branches of a forked log share."""
        author, quotas = record.author, self._quotas
        if self._accounts.has_paid(record.id):
            return 0
        if (log := self._archive.logs.by_author.get(author)) is None:
            self._archive.require_whole()
            return record.weight + quotas.new_author
        weight, own = log.weight + record.weight, quotas.member * (author in self.relations.graph)
        is_within = weight <= own or (self._is_seated(author) and weight <= quotas.seated + self._earned[1][author])
        if not is_within:
            self._archive.require_whole()  # The terms that an excerpt leaves out have earned room too.
        return 0 if is_within else record.weight

    def _is_free(self, blob: Blob) -> bool:
        return self._is_within_own_limit(blob) or self._accounts.has_paid(blob.hash) or blob in self._blobs_of_draws()

    def _is_within_own_limit(self, blob: Blob) -> bool:
        """By the ids and tags of its last drawn roster, since the other parts can be of any size."""
        blobs, draws, quotas = self._archive.blobs, self.relations.draws, self._quotas
        if not self._is_seated(author := blobs.named_by(blob)):
            return False
        roster = draws[-1].rosters.get(author)
        most = quotas.blob + (2 * max(one.size for one in roster.body.public_blobs[:2]) if roster else 0)
        return blob.size <= most and blobs.pinned_bytes[author] <= most * quotas.blobs_per_draw * (len(draws) + 1)

    def _is_seated(self, author: bytes) -> bool:
        draws = self.relations.draws
        if self._earned[0] is not draws:
            counted, earned = self._earned
            if counted != draws[: len(counted)]:
                counted, earned = [], Counter()
            for draw in draws[len(counted) :]:
                earned.update(dict.fromkeys(draw.graph.charters, self._quotas.per_draw + len(draw.graph.charters)))
            self._earned = draws, earned
        return author in self._earned[1]

    def _blobs_of_draws(self) -> set[Blob]:
        if self._drawn_blobs is None:
            relations = self.relations
            # Joins would not do: they come before the convenor chooses what its freeze rests on.
            backed = (
                one.draw
                for one in self._archive.rounds.freezes.values()
                if one.record.author in relations.above or relations.has_an_honest_one(authors(one.readies))
            )
            self._drawn_blobs = {blob for draw in (*relations.draws, *backed) for blob in draw.blobs()}
        return self._drawn_blobs

    def _left(self, peer: bytes, what: str, share: int) -> float:
        account = self._account(peer, what)
        return (1 - self._accounts.used(account.name, self._clock())) * account.shares * share

    def _charge(self, peer: bytes, what: str, shares: float) -> None:
        if shares:
            account = self._account(peer, what)
            self._accounts.charge(account.name, shares / account.shares, self._clock())

    def _account(self, peer: bytes, what: str) -> _Account:
        relations = self.relations
        if peer not in relations.children:
            # Any member can link to every other, so all such links of all nodes together get half a share.
            return _Account(self._name(b"", what), 1 / (2 * max(1, len(relations.graph.charters))))
        occasion = relations.draws[-1] if relations.draws else relations.graph, peer
        if occasion not in self._shares:
            self._shares = {key: count for key, count in self._shares.items() if key[0] is occasion[0]}
            self._shares[occasion] = min(1 + relations.federations_behind(peer), self._quotas.most_shares)
        return _Account(self._name(peer, what), self._shares[occasion])

    def _name(self, peer: bytes, what: str) -> str:
        return f"{what}/{(self._archive.circle or b'').hex()}/{peer.hex()}"
