"""An attempt at a draw in format 1, which was an atomic commit: either all keyholders revealed, or all withdrew.

propose -> join -> freeze -> deal -> ready -> reveal -> seat
             `--------- withdraw ------'
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from protocol.format1 import feldman
from protocol.format1.census import count_people
from protocol.format1.records import Cancel, Deal, Join, Propose, Ready, Reveal, Withdraw
from protocol.graph.graph import Graph
from protocol.ledger.blobs import Shelf
from protocol.ledger.envelope import Record, authors
from protocol.ledger.keys import digest_of, unseal
from protocol.ledger.records import Blob
from protocol.people.electorate import Electorate
from protocol.rounds import curve
from protocol.rounds.attempts import quorum
from protocol.rounds.draw import Draw

# What was drawn only once: a term, or with 0 and a key, the first assembly of a federation that began in mid-term.
Slot = tuple[int, bytes]


@dataclass(eq=False)
class OldAttempt:
    record: Record[Propose]
    graph: Graph
    joins: list[Record[Join]] = field(default_factory=list)
    withdrawals: list[Record[Withdraw]] = field(default_factory=list)
    cancels: list[Record[Cancel]] = field(default_factory=list)
    draws: list["OldDraw"] = field(default_factory=list)

    @property
    def proposal(self) -> Propose:
        return self.record.body

    @property
    def slot(self) -> Slot:
        return (0, self.record.author) if self.proposal.mid_term else (self.proposal.term, b"")

    @property
    def rank(self) -> tuple[int, bytes]:
        return self.proposal.attempt, self.record.id

    @property
    def draw(self) -> "OldDraw | None":
        """Only a convenor that forked its log has more than one; the one that got furthest counts."""
        return max(self.draws, key=lambda one: (len(one.reveals), len(one.readies), one.id), default=None)

    def records(self) -> list[Record[Any]]:
        steps = ((one.record, *one.deals.values(), *one.readies.values(), *one.reveals) for one in self.draws)
        return [self.record, *self.joins, *self.withdrawals, *self.cancels, *(one for some in steps for one in some)]


@dataclass(eq=False, kw_only=True)
class OldDraw(Draw):
    attempt: OldAttempt
    deals: dict[bytes, Record[Deal]] = field(default_factory=dict)
    readies: dict[bytes, Record[Ready]] = field(default_factory=dict)
    _seed: bytes | None = None
    _reveals_tried: int = 0

    @property
    def ready_nodes(self) -> set[bytes]:
        return authors(self.readies.values())

    @property
    def is_doomed(self) -> bool:
        return not self.suffices(self.joins.keys() - (authors(self.attempt.withdrawals) - self.ready_nodes))

    def suffices(self, ready: set[bytes]) -> bool:
        return ready.issuperset(self.keyholders) and len(ready) >= quorum(self.graph.communities)

    def match_lists(self) -> dict[bytes, Blob]:
        return {key: join.body.tags for key, join in self.joins.items() if join.body.tags}

    def blobs(self) -> list[Blob]:
        return [*super().blobs(), *self.match_lists().values()]

    def electorate(self, shelf: Shelf) -> Electorate:
        names, lists = self.graph.names, self.match_lists()
        ids = {names[key]: shelf.read(roster.body.ids) for key, roster in self.rosters.items()}
        census = count_people(ids, {names[key]: shelf.read(tags) for key, tags in lists.items()})
        return Electorate(self.graph, census, self.rosters.keys() - lists.keys())

    def is_bad_deal(self, deal: Record[Deal], holder: bytes, box_secret: bytes) -> bool:
        index, sender = self.keyholders.index(holder), self.joins[deal.author].body.box_key
        share = unseal(box_secret, sender, digest_of("share", self.id, deal.author, holder), deal.body.shares[index])
        return share is None or not feldman.is_share(feldman.to_scalar(share), index, deal.body.commitments)

    def is_true_reveal(self, reveal: Record[Reveal]) -> bool:
        dealt = (deal.body.commitments for deal in self._deals_behind(reveal))
        commitments = list(map(curve.total, zip(*dealt, strict=True)))
        return feldman.is_share(feldman.to_scalar(reveal.body.share), self.keyholders.index(reveal.author), commitments)

    @property
    def seed(self) -> bytes | None:
        if self._seed is None and self._reveals_tried < len(self.reveals) >= self.threshold:
            self._reveals_tried = len(self.reveals)
            # Checking the sum costs one multiplication; only if it fails is each share checked.
            self._seed = self._seed_from(self.reveals) or self._seed_from(filter(self.is_true_reveal, self.reveals))
        return self._seed

    def _seed_from(self, reveals: Iterable[Record[Reveal]]) -> bytes | None:
        shares = {self.keyholders.index(one.author): feldman.to_scalar(one.body.share) for one in reveals}
        if len(shares) < self.threshold:
            return None
        secret = feldman.recover(shares)
        pledged = curve.total(deal.body.commitments[0] for deal in self._deals_behind(self.reveals[0]))
        return digest_of("seed", self.id, curve.scalar_bytes(secret)) if curve.times_base(secret) == pledged else None

    def _deals_behind(self, reveal: Record[Reveal]) -> list[Record[Deal]]:
        return [self.deals[deal_id] for deal_id in self.readies[reveal.body.readies[0]].body.deals]
