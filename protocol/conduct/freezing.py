"""From an attempt's joins to its freeze: whom to wait for, which dealings to use, and the plan."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Protocol

from protocol.conduct.citing import known_beyond
from protocol.conduct.context import Context
from protocol.conduct.proposing import check_seats
from protocol.conduct.waiting import awaited_children, wait_for_joins
from protocol.ledger import limits
from protocol.ledger.envelope import Record, authors, ids, last_of_each
from protocol.ledger.records import Freeze, Join
from protocol.ledger.wire import pack
from protocol.people.electorate import Electorate
from protocol.rounds import dice
from protocol.rounds.attempts import Attempt, shortfall
from protocol.terms.circle import federation_of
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
        return all(map(archive.rosters.is_usable, archive.rounds.rosters_for(self.attempt, join.body.seen).values()))

    def _gather(self, joins: list[Record[Join]]) -> None:
        node, attempt = self._node, self.attempt
        joined = authors(joins)
        if shortfall(joined, attempt.electorates):
            return
        awaited = attempt.graph.communities - joined - node.archive.faults.keys()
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
        outcomes = [node.history.outcomes.of(node.archive.rounds.draws[base]) for base in attempt.proposal.bases]
        if not all(outcomes):
            return
        bases = dict(zip(sorted(graph.children[node.key]), filter(None, outcomes), strict=False))
        cited = tuple(one for join in joins for one in join.body.seen)
        seen = known_beyond(node, attempt, cited)
        known = (*attempt.proposal.seen, *cited, *seen)
        rosters = node.archive.rounds.rosters_for(attempt, known)
        if not all(map(node.archive.rosters.is_usable, rosters.values())):
            return
        if node.archive.circle:
            offers = node.archive.rounds.offers_for(attempt, known)
            summaries = {key: one.body.summary for key, one in offers.items()}
            sizes = {key: one.population for key, one in summaries.items()}
            check_seats(graph, sizes, {key: len(one.members) for key, one in summaries.items()})
            federation = federation_of(graph, node.key, offers)
        else:
            federation = federation_for(node.key, Electorate.of(graph, rosters, node.archive.blobs.shelf), bases)
        method = "laminar" if bases or node.archive.circle else attempt.proposal.method
        draft = Freeze(attempt.id, ids(joins), seen, ids(dealers))
        self.job = PlanJob(draft, federation, method, graph.insists_on_floors)
