"""From an attempt's joins to its freeze: whom to wait for, which dealings to use, and the plan."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Protocol

from protocol.conduct.citing import known_beyond
from protocol.conduct.context import Context
from protocol.conduct.proposing import check_seats, offered
from protocol.conduct.waiting import absentees, awaited_children, wait_for_joins
from protocol.ledger import limits
from protocol.ledger.envelope import Record, authors, ids, last_of_each
from protocol.ledger.layer_records import Offer
from protocol.ledger.records import Freeze, Join, Roster
from protocol.ledger.wire import pack
from protocol.people.electorate import Electorate
from protocol.rounds import dice
from protocol.rounds.attempts import Attempt, shortfall
from protocol.terms.plan_checks import federation_for
from protocol.words.findings import Obstacle
from protocol.words.kinds import Action, Kind
from selection import Federation, Plan, Refusal

SOLVER_SECONDS = 30
# Without any roster a community's people have no chance at all, so it is awaited for much longer.
_ROSTER_WAIT_SECONDS = 7 * 24 * 3600
_LINGER_SECONDS = 20


class Planner(Protocol):
    """`selection.make_plan`, where there is a solver."""

    def __call__(
        self,
        federation: Federation,
        method: str,
        *,
        budget: float,
        insist_on_floors: bool,
        progress: Callable[[float], None] | None,
    ) -> Plan: ...


@dataclass(eq=False)
class PlanJob:
    """Solving can take a while, so whoever runs the node calls `solve` off its main thread."""

    draft: Freeze
    federation: Federation
    method: str
    insist_on_floors: bool
    result: bytes | Refusal | None = None

    def solve(self, make_plan: Planner, progress: Callable[[float], None] | None = None) -> None:
        try:
            floors = self.insist_on_floors
            plan = make_plan(
                self.federation, self.method, budget=SOLVER_SECONDS, insist_on_floors=floors, progress=progress
            )
            packed = pack(plan.to_data())
            if len(packed) > limits.PLAN_BYTES:
                raise Obstacle(Kind.TABLE_TOO_LARGE, Action.USE_RANKED)
            self.result = packed
        except Refusal as refusal:
            self.result = refusal


class Freezer:
    """For one attempt of our own."""

    def __init__(self, node: Context, attempt: Attempt) -> None:
        self.attempt = attempt
        self.job: PlanJob | None = None
        self._node = node
        self._false_dealings: set[bytes] = set()

    def advance(self) -> None:
        """Raises `Refusal` if no fair plan can be made."""
        node, attempt = self._node, self.attempt
        joins = list(last_of_each(attempt.joins).values())
        if locks := ids(attempt.lower_locks()):
            if not shortfall(authors(joins), [attempt.succession.base]):
                node.write(Freeze(attempt.id, ids(joins), locks))
        elif self.job is None and attempt.may_draw and not shortfall(authors(joins), attempt.electorates):
            self._gather(joins if node.archive.circle else list(filter(self._is_usable, joins)))
        elif self.job and isinstance(self.job.result, Refusal):
            raise self.job.result
        elif self.job and isinstance(self.job.result, bytes):
            node.write(replace(self.job.draft, plan=node.archive.blobs.add(self.job.result)))

    def _is_usable(self, join: Record[Join]) -> bool:
        """A freeze must use the rosters that its joins cite, so we need them all."""
        archive = self._node.archive
        return all(map(archive.rosters.is_usable, self.attempt.latest(archive.valid(join.body.seen, Roster)).values()))

    def _gather(self, joins: list[Record[Join]]) -> None:
        node, attempt = self._node, self.attempt
        joined = authors(joins)
        if shortfall(joined, attempt.electorates):
            return
        awaited = absentees(node, attempt, joined)
        if node.archive.circle:
            if awaited_children(node, attempt):
                return
            wait = wait_for_joins(attempt)
        else:
            wait = attempt.proposal.wait if all(map(node.archive.rosters.last, awaited)) else _ROSTER_WAIT_SECONDS
        waited = node.waited("joins", attempt)
        # If the quorum was slow, the absent have had their time, and whoever completed it may still be here.
        is_overdue = waited >= _LINGER_SECONDS and node.now - attempt.record.clock >= wait + _LINGER_SECONDS
        if (not awaited or is_overdue or waited >= wait) and (dealers := self._dealers(joins)):
            self._draft(joins, dealers)

    def _dealers(self, joins: list[Record[Join]]) -> list[Record[Join]] | None:
        holders = self.attempt.succession.keyholders

        def are_true(some: list[Record[Join]]) -> bool:
            return dice.are_dealings({one.author: one.body.dealing for one in some}, self.attempt.id, holders)

        while True:
            offered = [join for join in joins if join.author in holders and join.id not in self._false_dealings]
            chosen = offered[: dice.threshold(len(holders))]
            if len(chosen) < dice.threshold(len(holders)):
                return None
            if are_true(chosen):
                return chosen
            self._false_dealings.update(join.id for join in chosen if not are_true([join]))

    def _draft(self, joins: list[Record[Join]], dealers: list[Record[Join]]) -> None:
        """Does nothing while a sitting assembly or a roster that the freeze needs has not arrived."""
        node, attempt, graph = self._node, self.attempt, self.attempt.graph
        archive, bases = node.archive, list(filter(None, map(node.history.outcomes.of, attempt.bases)))
        cited = tuple(one for join in joins for one in join.body.seen)
        seen = known_beyond(node, attempt, cited)
        known = (*attempt.proposal.seen, *cited, *seen)
        rosters, offers = attempt.latest(archive.valid(known, Roster)), attempt.latest(archive.valid(known, Offer))
        if len(bases) < len(attempt.bases) or not all(map(archive.rosters.is_usable, rosters.values())):
            return
        if archive.circle:
            check_seats(graph, {key: offered(one) for key, one in offers.items()})
        federation = federation_for(Electorate.of(graph, rosters, archive.blobs.shelf), attempt.record, offers, bases)
        method = "laminar" if bases or archive.circle else attempt.proposal.method
        draft = Freeze(attempt.id, ids(joins), seen, ids(dealers))
        self.job = PlanJob(draft, federation, method, graph.insists_on_floors)
