"""Where the records of a round are filed: a succession has attempts, an attempt a freeze, and a freeze a draw."""

from collections.abc import Collection, Iterable, Sized
from dataclasses import dataclass, field
from functools import cached_property
from statistics import median_low
from typing import Any, Self

from protocol.graph.graph import Graph
from protocol.ledger import limits
from protocol.ledger.blobs import Shelf
from protocol.ledger.envelope import K, Record, authors, last_of_each
from protocol.ledger.keys import digest_of
from protocol.ledger.layer_records import Offer
from protocol.ledger.ledger import Ledger
from protocol.ledger.records import Approve, Blob, Cancel, Freeze, Join, Lock, Propose, Ready, Reveal, Roster, Vacancy
from protocol.people.electorate import Electorate
from protocol.rounds import dice
from protocol.rounds.draw import Draw
from protocol.rounds.lending import is_toss

Rank = tuple[int, bytes]


def quorum(voters: Sized) -> int:
    return -(-2 * len(voters) // 3)


def shortfall(signers: Collection[bytes], electorates: Iterable[frozenset[bytes]]) -> int:
    """How many more must sign, at the least, before there is a quorum in each of these."""
    return max(0, *(quorum(voters) - len(voters.intersection(signers)) for voters in electorates))


def keyholders_among(base: frozenset[bytes], follows: Draw | None) -> list[bytes]:
    lot = follows.seed if follows else digest_of("first keyholders", *sorted(base))
    return sorted(base, key=lambda key: digest_of("keyholder", lot, key))[: limits.KEYHOLDERS]


@dataclass(eq=False)
class Succession:
    """What is decided once: the draw after another, a first draw, a fresh start, or a federation's mid-term draw."""

    # The followed draw's graph, or else the first proposal's. Its communities are the base.
    origin: Graph
    follows: Draw | None
    is_fresh: bool
    # The federation that draws in mid-term.
    newcomer: bytes | None
    attempts: list["Attempt"] = field(default_factory=list)
    approvals: list[Record[Approve]] = field(default_factory=list)
    # Each community's joins, readies and locks.
    steps: dict[bytes, list[Record[Any]]] = field(default_factory=dict)
    freezes: list["Frozen"] = field(default_factory=list)

    @property
    def base(self) -> frozenset[bytes]:
        return self.origin.communities

    @property
    def is_first(self) -> bool:
        return not (self.follows or self.is_fresh or self.newcomer)

    @cached_property
    def keyholders(self) -> list[bytes]:
        return keyholders_among(self.base, self.follows)

    @property
    def highest(self) -> "Attempt":
        return max(self.attempts, key=lambda one: one.rank)

    @property
    def locks(self) -> list[Record[Lock]]:
        return [lock for frozen in self.freezes for lock in frozen.locks]

    @property
    def decided(self) -> "Frozen | None":
        return next((frozen for frozen in self.freezes if frozen.is_decided), None)

    @property
    def opened(self) -> Draw | None:
        return next((frozen.draw for frozen in self.freezes if frozen.draw.seed), None)

    def records(self) -> list[Record[Any]]:
        said = (record for one in self.attempts for record in (one.record, *one.cancels))
        frozen = (record for one in self.freezes for record in (one.record, *one.reveals))
        return [*said, *self.approvals, *frozen, *(step for steps in self.steps.values() for step in steps)]


@dataclass(eq=False)
class Attempt:
    record: Record[Propose]
    succession: Succession
    after: "Attempt | None"
    number: int
    graph: Graph
    # In mid-term: the children's sitting draws, in order of key.
    bases: list[Draw]
    # False if its convenor may only carry a draw that was locked.
    may_draw: bool
    joins: list[Record[Join]] = field(default_factory=list)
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
    def rank(self) -> Rank:
        return self.number, self.record.id

    @cached_property
    def voters(self) -> frozenset[bytes]:
        return self.succession.base | self.graph.communities

    @property
    def electorates(self) -> tuple[frozenset[bytes], ...]:
        """The sets in each of which a new draw needs a quorum."""
        return self.succession.base, self.graph.communities

    @property
    def electorates_now(self) -> tuple[frozenset[bytes], ...]:
        """Once anyone has locked, it can only carry."""
        return (self.succession.base,) if self.succession.locks else self.electorates

    @property
    def frozen(self) -> "Frozen | None":
        """Only a convenor that forked its log has more than one freeze; the one that got furthest counts."""
        return max(self.freezes, key=lambda one: (len(one.locks), len(one.readies), one.id), default=None)

    def latest(self, cited: Iterable[Record[K]]) -> dict[bytes, Record[K]]:
        """Of the rosters or offers that anyone cited, so that a convenor has no choice of an older one."""
        return last_of_each(one for one in cited if one.author in self.graph.communities)

    def lower_locks(self) -> list[Record[Lock]]:
        """One for each lower attempt that was locked. Once any is known, this attempt can only carry."""
        return [lock for one in self.succession.freezes if one.attempt.rank < self.rank for lock in one.locks[:1]]

    def steps(self) -> list[Record[Any]]:
        return [*self.joins, *(step for one in self.freezes for step in (one.record, *one.readies, *one.locks))]


@dataclass(eq=False)
class Frozen:
    """A freeze, and the votes on it."""

    record: Record[Freeze]
    attempt: Attempt
    draw: "DealtDraw"
    readies: list[Record[Ready]] = field(default_factory=list)
    locks: list[Record[Lock]] = field(default_factory=list)
    reveals: list[Record[Reveal]] = field(default_factory=list)

    @property
    def id(self) -> bytes:
        return self.record.id

    @property
    def carries(self) -> bool:
        return self.draw.record is not self.record

    @property
    def voters(self) -> frozenset[bytes]:
        return self.draw.attempt.voters

    @property
    def electorates(self) -> tuple[frozenset[bytes], ...]:
        return (self.attempt.succession.base,) if self.carries else self.attempt.electorates

    def is_quorum(self, votes: Iterable[Record[Any]]) -> bool:
        return not shortfall(authors(votes), self.electorates)

    @property
    def is_decided(self) -> bool:
        return bool(self.reveals) or self.is_quorum(self.locks)


@dataclass(eq=False, kw_only=True)
class DealtDraw(Draw):
    """A draw of this format, whose secret anyone can see to have been shared fairly."""

    attempt: Attempt
    dealings: dict[bytes, bytes]
    # All that the proposal, the joins and the freeze cite as known.
    seen: tuple[bytes, ...]
    ledger: Ledger
    _seed: bytes | None = None

    @classmethod
    def made_by(cls, record: Record[Freeze], attempt: Attempt, ledger: Ledger) -> Self:
        """A valid freeze that carries nothing."""
        succession, proposal, joins = attempt.succession, attempt.proposal, ledger.valid(record.body.joins, Join)
        seen = (*proposal.seen, *(one for join in joins for one in join.body.seen), *record.body.seen)
        vacancies = ledger.valid(tuple(set(seen)), Vacancy) if succession.newcomer else []
        # The lower middle clock, so that a fast one never sets it. The convenor's counts only beside one or two.
        clocks = [join.clock for join in joins if join.author in succession.base]
        return cls(
            record=record,
            attempt=attempt,
            graph=attempt.graph,
            term=proposal.term,
            term_seconds=proposal.term_seconds,
            began=median_low(clocks if len(clocks) > 2 else [*clocks, record.clock]),
            method=proposal.method,
            plan=record.body.plan or Blob.of(b""),
            rosters=attempt.latest(ledger.valid(seen, Roster)),
            offers=attempt.latest(ledger.valid(seen, Offer)),
            lender=proposal.lender,
            joins=last_of_each(joins),
            keyholders=succession.keyholders,
            dealings={join.author: join.body.dealing for join in joins if join.id in record.body.dealers},
            seen=seen,
            follows=succession.follows,
            is_fresh=succession.is_fresh,
            bases=attempt.bases,
            vacancies_before=frozenset(one.id for last in vacancies for one in (*ledger.earlier(last, Vacancy), last)),
            ledger=ledger,
        )

    @property
    def pot(self) -> dice.Pot | None:
        """None if a dealing is false."""

        def checked() -> dice.Pot | None:
            are_true = dice.are_dealings(self.dealings, self.attempt.id, self.keyholders)
            return dice.Pot(list(self.dealings.values()), self.keyholders, self.id) if are_true else None

        return self.ledger.check_once(self.record, checked)

    @property
    def is_rivalled(self) -> bool:
        """Another draw was decided in its succession, which takes forks by a third of the base."""
        return any(one.is_decided and one.draw is not self for one in self.attempt.succession.freezes)

    @property
    def locked_at(self) -> int:
        """By the base's clocks, since the convenor could date its freeze to suit itself."""
        base = self.attempt.succession.base
        return median_low([lock.clock for key, lock in self.backers.items() if key in base] or [self.record.clock])

    def has_true_dice(self) -> bool:
        return self.pot is not None

    def is_true_reveal(self, reveal: Record[Reveal]) -> bool:
        return self._share_in(reveal) is not None

    @property
    def seed(self) -> bytes | None:
        if self._seed is None and len(self.reveals) >= self.threshold and self.pot:
            shares: dict[bytes, bytes] = {}
            for reveal in self.reveals:
                if share := self._share_in(reveal):
                    shares[reveal.author] = share
                if len(shares) == self.threshold:
                    borrowed = [reveal.body.share[dice.SHARE_BYTES :]] if self.lender else []
                    self._seed = digest_of("seed", self.id, self.pot.secret(shares), *borrowed)
                    break
        return self._seed

    def electorate(self, shelf: Shelf) -> Electorate:
        return Electorate.of(self.graph, self.rosters, shelf)

    def _share_in(self, reveal: Record[Reveal]) -> bytes | None:
        """None if it is false. The lender's toss, if there is one, follows the opening."""
        opening, tossed = reveal.body.share[: dice.SHARE_BYTES], reveal.body.share[dice.SHARE_BYTES :]
        is_whole = is_toss(tossed, self.lender, reveal.author, self.id) if self.lender else not tossed
        return self.pot.share(reveal.author, opening) if self.pot and is_whole else None
