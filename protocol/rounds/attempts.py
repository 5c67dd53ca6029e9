"""One attempt at a term's draw, as the records show it.

    propose -> join -> freeze -> deal -> ready -> reveal -> seat
                 `--------- withdraw ------'

Up to `ready` this is an atomic commit. Nobody reveals until every keyholder is ready, so one keyholder who withdraws
before being ready dooms the attempt while its seed is still hidden. A keyholder who is ready leaves only a doomed
attempt. So an attempt either ends with everyone revealing or with everyone withdrawing, and a retry shows the
withdrawals as proof that nobody has seen a result.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from statistics import median_high
from typing import Any, NamedTuple

from protocol.format1 import sharing
from protocol.graph.graph import Graph
from protocol.ledger import limits
from protocol.ledger.keys import digest_of, unseal
from protocol.ledger.records import (
    Cancel,
    Deal,
    Freeze,
    Join,
    Propose,
    Ready,
    Record,
    Reveal,
    Roster,
    Seat,
    Vacancy,
    Withdraw,
)


class Slot(NamedTuple):
    """What is drawn only once: a term, or the first assembly of a federation that began in mid-term."""

    term: int
    newcomer: bytes = b""


def authors(records: Iterable[Record[Any]]) -> set[bytes]:
    return {record.author for record in records}


def pledge(propose_id: bytes, author: bytes, commitment: bytes) -> bytes:
    """Binds a secret to its dealer and its attempt, so that a copied pledge cannot be opened."""
    return digest_of("pledge", propose_id, author, commitment)


@dataclass(eq=False)
class Attempt:
    record: Record[Propose]
    graph: Graph
    joins: list[Record[Join]] = field(default_factory=list)
    withdrawals: list[Record[Withdraw]] = field(default_factory=list)
    cancels: list[Record[Cancel]] = field(default_factory=list)
    freezes: list["Frozen"] = field(default_factory=list)

    @property
    def id(self) -> bytes:
        return self.record.id

    @property
    def proposal(self) -> Propose:
        return self.record.body

    @property
    def convenor(self) -> bytes:
        return self.record.author

    @property
    def slot(self) -> Slot:
        return Slot(0, self.convenor) if self.proposal.mid_term else Slot(self.proposal.term)

    @property
    def rank(self) -> tuple[int, bytes]:
        """Communities move only to attempts of higher rank, so two convenors' communities end up together."""
        return self.proposal.attempt, self.id

    @property
    def frozen(self) -> "Frozen | None":
        """Only a convenor that forked its log has more than one freeze; the one that got furthest counts."""
        return max(self.freezes, key=lambda one: (len(one.reveals), len(one.readies), one.id), default=None)

    @property
    def is_locked(self) -> bool:
        """Someone is ready and has no reason to leave, so this attempt has to finish."""
        return any(one.reveals or (one.readies and not one.is_doomed) for one in self.freezes)

    @property
    def is_alive(self) -> bool:
        return self.is_locked or not (self.cancels or (self.frozen and self.frozen.is_doomed))

    def records(self) -> list[Record[Any]]:
        steps = [record for frozen in self.freezes for record in frozen.records()]
        return [self.record, *self.joins, *self.withdrawals, *self.cancels, *steps]


@dataclass(eq=False)
class Frozen:
    """A freeze, and the steps that follow from it."""

    record: Record[Freeze]
    attempt: Attempt
    joins: dict[bytes, Record[Join]]
    rosters: dict[bytes, Record[Roster]]
    # How many mid-term draws are stacked here, this one included.
    depth: int
    deals: dict[bytes, Record[Deal]] = field(default_factory=dict)
    readies: dict[bytes, Record[Ready]] = field(default_factory=dict)
    reveals: list[Record[Reveal]] = field(default_factory=list)
    seats: list[Record[Seat]] = field(default_factory=list)
    vacancies: list[Record[Vacancy]] = field(default_factory=list)
    _seed: bytes | None = None
    _reveals_tried: int = 0

    @property
    def id(self) -> bytes:
        return self.record.id

    @property
    def graph(self) -> Graph:
        return self.attempt.graph

    @property
    def term(self) -> int:
        return self.attempt.proposal.term

    @cached_property
    def keyholders(self) -> list[bytes]:
        lots = sorted(self.joins, key=lambda key: digest_of("keyholder", self.term, key))
        return lots[: limits.KEYHOLDERS]

    @property
    def threshold(self) -> int:
        return len(self.keyholders) // 2 + 1

    @cached_property
    def began(self) -> int:
        """By the communities' clocks. No minority can move the median far."""
        return median_high(join.body.clock for join in self.joins.values())

    @property
    def ends(self) -> int:
        return self.began + self.graph.term_seconds

    @property
    def is_doomed(self) -> bool:
        return not self.suffices(self.joins.keys() - (authors(self.attempt.withdrawals) - self.ready_nodes))

    @property
    def ready_nodes(self) -> set[bytes]:
        return authors(self.readies.values())

    def suffices(self, ready: set[bytes]) -> bool:
        return ready.issuperset(self.keyholders) and len(ready) >= self.graph.quorum

    def share_occasion(self, dealer: bytes, holder: bytes) -> bytes:
        return digest_of("share", self.id, dealer, holder)

    def open_share(self, deal: Record[Deal], holder: bytes, box_secret: bytes) -> int | None:
        sealed = deal.body.shares[self.keyholders.index(holder)]
        sender = self.joins[deal.author].body.box_key
        share = unseal(box_secret, sender, self.share_occasion(deal.author, holder), sealed)
        return None if share is None else sharing.to_scalar(share)

    def is_bad_deal(self, deal: Record[Deal], holder: bytes, box_secret: bytes) -> bool:
        share = self.open_share(deal, holder, box_secret)
        return share is None or not sharing.is_share(share, self.keyholders.index(holder), deal.body.commitments)

    def is_true_reveal(self, reveal: Record[Reveal]) -> bool:
        commitments = sharing.add_commitments([deal.body.commitments for deal in self._deals_behind(reveal)])
        return sharing.is_share(sharing.to_scalar(reveal.body.share), self.keyholders.index(reveal.author), commitments)

    @property
    def seed(self) -> bytes | None:
        if self._seed is None and self._reveals_tried < len(self.reveals) >= self.threshold:
            self._reveals_tried = len(self.reveals)
            # Checking the sum costs one multiplication; only if it fails is each share checked.
            self._seed = self._seed_from(self.reveals) or self._seed_from(filter(self.is_true_reveal, self.reveals))
        return self._seed

    def _seed_from(self, reveals: Iterable[Record[Reveal]]) -> bytes | None:
        shares = {self.keyholders.index(one.author): sharing.to_scalar(one.body.share) for one in reveals}
        if len(shares) < self.threshold:
            return None
        secret = sharing.recover(shares)
        pledged = sharing.add_points([deal.body.commitments[0] for deal in self._deals_behind(self.reveals[0])])
        return digest_of("seed", self.id, sharing.to_bytes(secret)) if sharing.commit(secret) == pledged else None

    def _deals_behind(self, reveal: Record[Reveal]) -> list[Record[Deal]]:
        return [self.deals[deal_id] for deal_id in self.readies[reveal.body.readies[0]].body.deals]

    def records(self) -> list[Record[Any]]:
        return [self.record, *self.deals.values(), *self.readies.values(), *self.reveals, *self.seats, *self.vacancies]
