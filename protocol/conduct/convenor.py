"""The convenor's part in a round: propose, gather the joins, freeze, and retry when an attempt falls through."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

from protocol.conduct.closing import closing_records, unclosed
from protocol.conduct.context import Context
from protocol.conduct.proposing import Request, next_slot, propose
from protocol.conduct.voter import patience
from protocol.format1.census import is_roster
from protocol.ledger import limits
from protocol.ledger.records import Blob, Cancel, Freeze, Join, Record
from protocol.ledger.wire import Malformed, pack
from protocol.people.electorate import Electorate, blobs_of
from protocol.rounds import rules
from protocol.rounds.attempts import Attempt, Slot, authors
from protocol.terms.outcomes import federation_for
from selection import Federation, Refusal, make_plan

SOLVER_SECONDS = 30
# Failing this often is no accident, so the steward has to ask again.
_ATTEMPTS_UNASKED = 8
_LONGEST_AUTOMATIC_WAIT = 24 * 3600


@dataclass(eq=False)
class PlanJob:
    """Solving can take a while, so whoever runs the node calls `solve` off its main thread."""

    draft: Freeze
    federation: Federation
    method: str
    insist_on_floors: bool
    result: bytes | Refusal | None = None

    def solve(self, progress: Callable[[float], None] | None = None) -> None:
        try:
            floors = self.insist_on_floors
            plan = make_plan(
                self.federation, self.method, budget=SOLVER_SECONDS, insist_on_floors=floors, progress=progress
            )
            packed = pack(plan.to_data())
            if len(packed) > limits.PLAN_BYTES:
                raise Refusal("The table is too large to send. Use `assembly draw --method ranked`.")
            self.result = packed
        except Refusal as refusal:
            self.result = refusal


class Convenor:
    def __init__(self, node: Context) -> None:
        self._node = node
        self.jobs: dict[bytes, PlanJob] = {}
        self._is_roster = cache(lambda blob: is_roster(node.ledger.blobs.shelf.read(blob)))

    def convene(self, request: Request) -> Slot:
        """Open the next round, unless it is already ours or past its freeze."""
        node = self._node
        node.require_may_sign()
        slot = next_slot(node, request)
        leading = node.history.leading(node.history.open_slots().get(slot, []))
        own = self._own_attempts().get(slot)
        is_as_asked = own and _request_of(own, request) == request and not self._barred(own)
        if leading and (leading.is_locked or (leading is own and (own.frozen or is_as_asked))):
            return slot
        self._replace(own, slot, request, "the steward asked for another attempt")
        return slot

    def cancel(self) -> None:
        own = [attempt for attempt in self._own_attempts().values() if not attempt.is_locked]
        if not own:
            raise Refusal(
                "This node has no round that it could call off. Once a community is ready, a round has to finish."
            )
        for attempt in own:
            self._node.write(Cancel(attempt.id, "Its convenor called it off."))

    def advance(self) -> None:
        own = self._own_attempts()
        self.jobs = {one.id: self.jobs[one.id] for one in own.values() if one.id in self.jobs and not one.frozen}
        for attempt in own.values():
            try:
                self._lead(attempt)
            except _Hopeless as hopeless:
                self._node.write(Cancel(attempt.id, str(hopeless)[:1000]))
        if self._node.charter.convenes:
            self._convene_if_due()

    def _own_attempts(self) -> dict[Slot, Attempt]:
        slots = self._node.history.open_slots()
        return {
            slot: one for slot in slots for one in slots[slot] if one.convenor == self._node.key and not one.cancels
        }

    def _convene_if_due(self) -> None:
        node = self._node
        term = node.history.current_term(node.graph)
        if term is None or not node.history.is_due(node.graph, node.now):
            return
        slot = Slot(node.history.last_term(node.graph) + 1)
        attempts = node.history.open_slots().get(slot, [])
        # After an attempt of ours was called off, it takes a steward to put things right.
        given_up = any(one.convenor == node.key and not one.proposal.early for one in attempts)
        if not given_up and not node.history.leading(attempts):
            wait = min(_LONGEST_AUTOMATIC_WAIT, max(2, node.graph.term_seconds // 50))
            try:
                self.convene(Request(wait=wait))
            except Refusal:
                return  # `status` gives the reason, and we try again when things change

    def _lead(self, attempt: Attempt) -> None:
        node = self._node
        attempts = node.history.open_slots()[attempt.slot]
        leading = node.history.leading(attempts)
        if leading is None:
            self._retry(attempt, "it could no longer finish")
        elif leading.is_locked:
            return
        elif leading is not attempt:
            # The other convenor gets all the time that it could need, so that the two do not outbid each other.
            has_quorum = len(authors(leading.joins)) >= leading.graph.quorum
            if has_quorum and node.waited("rival", leading.id) > 3 * patience(leading) + 2 * SOLVER_SECONDS:
                self._retry(attempt, "another convenor's attempt stalled")
        elif attempt.frozen is None and self._barred(attempt) and attempt.proposal.attempt % _ATTEMPTS_UNASKED:
            self._retry(attempt, "some communities had moved on to another that came to nothing")
        elif attempt.frozen is None:
            self._gather(attempt, attempts)
        elif _undealt(attempt) and node.waited("deals", attempt.id) > patience(attempt):
            self._retry(attempt, f"no deal came from {', '.join(attempt.graph.named(_undealt(attempt)))}")

    def _retry(self, attempt: Attempt, reason: str) -> None:
        if attempt.proposal.attempt % _ATTEMPTS_UNASKED == 0:
            raise _Hopeless(f"{_ATTEMPTS_UNASKED} attempts fell through. See why with `assembly history`.")
        request = _request_of(attempt, Request())
        if not attempt.slot.newcomer and attempt.slot.term <= self._node.history.last_term(self._node.graph):
            raise _Hopeless("A node that has joined since is in a later term. Run `assembly draw` again.")
        try:
            self._replace(attempt, attempt.slot, replace(request, early=attempt.proposal.early), reason)
        except Refusal as refusal:
            raise _Hopeless(refusal) from None

    def _replace(self, attempt: Attempt | None, slot: Slot, request: Request, reason: str) -> None:
        propose(self._node, slot, request)
        if attempt:
            self._node.write(Cancel(attempt.id, f"It was retried, as {reason}."[:1000]))

    def _barred(self, attempt: Attempt) -> set[bytes]:
        """Communities that can no longer be in an attempt, having left it or joined one of higher rank."""
        rivals = self._node.history.open_slots()[attempt.slot]
        moved_on = authors(join for other in rivals if other.rank > attempt.rank for join in other.joins)
        gone = (moved_on | authors(attempt.withdrawals)) - self._node.ledger.faults.keys()
        return gone.intersection(attempt.graph.communities)

    def _gather(self, attempt: Attempt, attempts: list[Attempt]) -> None:
        job, joins = self.jobs.get(attempt.id), self._usable_joins(attempt)
        if job and not {join.id for join in joins.values()}.issuperset(job.draft.joins):
            del self.jobs[attempt.id]
        elif job and isinstance(job.result, Refusal):
            raise _Hopeless(job.result)
        elif job and isinstance(job.result, bytes):
            self._freeze(job.draft, job.result)
        elif not job and len(joins) >= attempt.graph.quorum:
            awaited = set(attempt.graph.communities) - self._node.ledger.faults.keys() - joins.keys()
            # Those who have twice spoiled an attempt count as absent, worst first, for as long as the rest suffice.
            spoiled = Counter(key for other in attempts if other is not attempt for key in sorted(_spoilers(other)))
            for key in (key for key, times in spoiled.most_common() if times > 1):
                if key in joins and len(joins) == attempt.graph.quorum:
                    break
                awaited.discard(key)
                joins.pop(key, None)
            if not awaited or self._node.waited("joins", attempt.id) >= attempt.proposal.wait:
                self._draft(attempt, joins)

    def _freeze(self, draft: Freeze, plan: bytes) -> None:
        try:
            self._node.write(replace(draft, plan=self._node.ledger.blobs.add(plan)))
        except (rules.Broken, Malformed) as error:
            raise _Hopeless(f"Its freeze would not have been valid ({error}). Run `assembly draw` again.") from None

    def _usable_joins(self, attempt: Attempt) -> dict[bytes, Record[Join]]:
        ledger = self._node.ledger
        out = ledger.faults.keys() | authors(attempt.withdrawals)
        return {
            join.author: join
            for join in attempt.joins
            if join.author not in out
            and all(blob in ledger.blobs.shelf for blob in blobs_of([ledger.logs[join.body.roster]], [join]))
            and self._is_roster(ledger.logs[join.body.roster].body.ids)
        }

    def _are_closed(self, earlier: list[Attempt]) -> bool:
        return not any(unclosed(self._node, attempt) for attempt in earlier)

    def _draft(self, attempt: Attempt, joins: dict[bytes, Record[Join]]) -> None:
        """Does nothing while a roster, a sitting assembly or a withdrawal that the freeze needs has not arrived."""
        node, graph = self._node, attempt.graph
        earlier = list(dict.fromkeys(frozen.attempt for frozen in rules.once_ready_for(node.ledger, joins.values())))
        last = {key: node.ledger.blobs.last_roster(key) for key in graph.communities if key not in joins}
        absent = {key: roster for key, roster in last.items() if roster}
        children = sorted(graph.children[node.key]) if attempt.proposal.mid_term else []
        sitting = {child: node.history.sitting_draw(child) for child in children}
        bases = {child: draw for child, one in sitting.items() if one and (draw := node.history.draws.of(one))}
        if len(absent) < len(last) or len(bases) < len(children) or not self._are_closed(earlier):
            return
        rosters = absent | {key: node.ledger.logs[join.body.roster] for key, join in joins.items()}
        try:
            federation = federation_for(attempt, Electorate(graph, rosters, joins, node.ledger.blobs.shelf), bases)
        except Refusal as refusal:
            raise _Hopeless(refusal) from None
        draft = Freeze(
            attempt.id,
            tuple(joins[key].id for key in sorted(joins)),
            tuple(roster.id for roster in absent.values()),
            tuple(record.id for one in earlier for record in closing_records(node, one)),
            Blob.of(b""),
            tuple(base.frozen.id for base in bases.values()),
            tuple(dict.fromkeys(vacancy.id for base in bases.values() for vacancy in base.vacancies)),
        )
        method = "laminar" if bases else attempt.proposal.method
        self.jobs[attempt.id] = PlanJob(draft, federation, method, graph.insists_on_floors)


class _Hopeless(Exception):
    """Trying again would not help."""


def _request_of(attempt: Attempt, like: Request) -> Request:
    return replace(like, method=attempt.proposal.method, wait=attempt.proposal.wait)


def _undealt(attempt: Attempt) -> set[bytes]:
    return set(attempt.frozen.keyholders) - authors(attempt.frozen.deals.values()) if attempt.frozen else set()


def _spoilers(attempt: Attempt) -> set[bytes]:
    if attempt.frozen is None or not attempt.frozen.deals:
        return set()
    return _undealt(attempt) or authors(attempt.withdrawals[:1])
