"""When a step of a round in format 1 was valid."""

from statistics import median_high
from typing import Any

from nacl.bindings import crypto_scalarmult_base

from protocol.format1 import feldman
from protocol.format1.attempts import OldAttempt, OldDraw, Slot
from protocol.format1.census import TAG_BYTES
from protocol.format1.records import Cancel, Deal, Freeze, Join, Propose, Ready, Reveal, Withdraw
from protocol.graph.links import Links
from protocol.ledger import limits
from protocol.ledger.envelope import Record, authors
from protocol.ledger.keys import digest_of, is_key
from protocol.ledger.ledger import Ledger, require
from protocol.ledger.records import Roster, Vacancy
from protocol.people.rosters import size_of
from protocol.rounds.attempts import quorum
from protocol.rounds.rules import Rounds
from protocol.words.facts import Fact
from protocol.words.findings import found

_KEYHOLDERS = 32
# The step that a community must have taken last, before each step. Only keyholders dealt.
_FOLLOWS: dict[type, tuple[type, ...]] = {
    Deal: (Join,),
    Ready: (Join, Deal),
    Reveal: (Ready,),
    Withdraw: (Join, Deal, Ready),
}


class OldRounds:
    def __init__(self, ledger: Ledger, links: Links, rounds: Rounds) -> None:
        self.attempts: dict[bytes, OldAttempt] = {}
        self.draws: dict[bytes, OldDraw] = {}
        self._steps: dict[tuple[bytes, Slot], list[Record[Any]]] = {}
        self._ledger = ledger
        self._links = links
        self._rounds = rounds
        ledger.rules |= {
            Propose: self._propose, Cancel: self._cancel, Join: self._join, Withdraw: self._withdraw,
            Freeze: self._freeze, Deal: self._deal, Ready: self._ready, Reveal: self._reveal,
        }  # fmt: skip

    def last_ready(self, community: bytes) -> Record[Ready] | None:
        """Unless it was withdrawn. If its draw was never opened, someone may still have seen the seed."""
        readies = (one for one in self._ledger.signed(community, Ready) if not self.draws[one.body.freeze].bases)
        ready = max(readies, key=lambda one: one.place, default=None)
        return ready if ready and community not in authors(self._attempt_of(ready).withdrawals) else None

    def _attempt_of(self, record: Record[Any]) -> OldAttempt:
        if isinstance(record.body, Deal | Ready | Reveal):
            return self._draw(record.body.freeze).attempt
        return self.attempts[self._ledger.cited(record.body.propose, Propose).id]

    def _draw(self, freeze_id: bytes) -> OldDraw:
        return self.draws[self._ledger.cited(freeze_id, Freeze).id]

    def _steps_before(self, record: Record[Any]) -> list[Record[Any]]:
        return self._ledger.logs.before(record, self._steps.get((record.author, self._attempt_of(record).slot), []))

    def _file_step(self, record: Record[Any]) -> None:
        self._steps.setdefault((record.author, self._attempt_of(record).slot), []).append(record)

    def _last_step(self, record: Record[Any]) -> Record[Any]:
        steps = self._steps_before(record)
        is_next = steps and isinstance(steps[-1].body, _FOLLOWS[type(record.body)])
        require(is_next and self._attempt_of(steps[-1]) is self._attempt_of(record), "is out of turn")
        return steps[-1]

    def _continued(self, record: Record[Deal | Ready | Reveal]) -> tuple[OldDraw, Record[Any]]:
        draw, last = self._draw(record.body.freeze), self._last_step(record)
        same = last is draw.joins.get(record.author) if isinstance(last.body, Join) else last.body.freeze == draw.id
        require(same, "is for a freeze that it has no part in")
        return draw, last

    def _propose(self, record: Record[Propose]) -> None:
        proposal, graph = record.body, self._links.cited_graph(record.body.charters, record.body.edges)
        require(record.author in graph, "has an impossible graph")
        covered = graph.subgraph(record.author) if proposal.mid_term else graph.component(record.author)
        require(covered is graph, "covers nodes that are not its own federation's")
        is_alone = len(graph.charters) == 1 and not proposal.mid_term
        require(graph.charter(record.author).federation or is_alone, "no community may convene")
        require(len(proposal.match_keys) == len(graph.communities), "lacks a matching key for some community")
        attempt = OldAttempt(record, graph)
        earlier = [self.attempts[self._ledger.cited(one, Propose).id] for one in proposal.earlier]
        require(proposal.term <= 1 + max((one.proposal.term for one in earlier), default=0), "skips a term")
        tried = max((one.proposal.attempt for one in earlier if one.slot == attempt.slot), default=0)
        require(proposal.attempt == tried + 1, "is wrongly numbered")
        self.attempts[record.id] = attempt

    def _cancel(self, record: Record[Cancel]) -> None:
        attempt = self._attempt_of(record)
        require(attempt.record.author == record.author, "is for another convenor's attempt")
        attempt.cancels.append(record)

    def _join(self, record: Record[Join]) -> None:
        attempt, roster, tags = (
            self._attempt_of(record),
            self._ledger.cited(record.body.roster, Roster),
            record.body.tags,
        )
        require(record.author in attempt.graph.communities, "is for a round that it is not in")
        require(roster.author == record.author, "brings another's roster")
        require(not tags or tags.size == size_of(roster) * TAG_BYTES, "does not match its roster")
        require(feldman.is_box_key(record.body.box_key), "has an unusable key")
        for last in self._steps_before(record)[-1:]:
            require(isinstance(last.body, Withdraw), "is for a retry, though it never left the attempt before")
            require(self._attempt_of(last).rank < attempt.rank, "goes back to an attempt that it had passed")
        self._file_step(record)
        attempt.joins.append(record)
        self._ledger.blobs.pin(filter(None, [roster.body.ids, tags]), record.author)

    def _withdraw(self, record: Record[Withdraw]) -> None:
        last, secret = self._last_step(record), record.body.box_secret
        if record.body.deal is not None:
            deal = self._ledger.cited(record.body.deal, Deal)
            draw = self.draws[deal.body.freeze]
            require(
                isinstance(last.body, Deal)
                and last.body.freeze == draw.id
                and secret is not None
                and crypto_scalarmult_base(secret) == draw.joins[record.author].body.box_key
                and draw.is_bad_deal(deal, record.author, secret),
                "falsely accuses a dealer",
            )
            self._ledger.faults.setdefault(deal.author, found(Fact.BAD_DEALING))
        self._file_step(record)
        self._attempt_of(record).withdrawals.append(record)

    def _freeze(self, record: Record[Freeze]) -> None:
        ledger, attempt, body = self._ledger, self._attempt_of(record), record.body
        graph, proposal = attempt.graph, attempt.proposal
        joins = [ledger.cited(join, Join) for join in body.joins]
        rosters = [ledger.cited(one, Roster) for one in (*(join.body.roster for join in joins), *body.absent_rosters)]
        has_each = sorted(roster.author for roster in rosters) == sorted(graph.communities)
        require(has_each, "does not have exactly one roster for each community")
        require(attempt.record.author == record.author, "is for another convenor's attempt")
        require(not ledger.logs.before(record, [one.record for one in attempt.draws]), "is its second for one attempt")
        require(all(join.body.propose == attempt.record.id for join in joins), "uses another attempt's joins")
        require(len(joins) >= quorum(graph.communities), "has fewer than two thirds of the communities")
        require(body.plan.size <= limits.PLAN_BYTES, "has a plan over the size limit")
        closing = [ledger.logs[one] for one in body.closing]
        steps = (step for join in joins for step in self._steps_before(join))
        for earlier in {self.draws[step.body.freeze] for step in steps if isinstance(step.body, Ready)}:
            require(self._is_closed(earlier, closing), "retries an attempt whose result may have been seen")
        children = sorted(graph.children[record.author]) if proposal.mid_term else []
        require(len(body.bases) == len(children), "does not name each child's sitting assembly")
        bases = list(map(self._draw, body.bases))
        for child, base in zip(children, bases, strict=True):
            require(child in base.graph, "draws on an assembly that is not its child's")
            require(base.depth < limits.MID_TERM_DEPTH, "stacks too many mid-term draws")
        require(not bases or proposal.term == max(one.term for one in bases), "is not in its children's term")
        draw = OldDraw(
            record=record,
            attempt=attempt,
            graph=graph,
            term=proposal.term,
            term_seconds=graph.term_seconds,
            began=median_high(join.body.clock for join in joins),
            method=proposal.method,
            plan=body.plan,
            rosters={one.author: one for one in rosters},
            joins={one.author: one for one in joins},
            keyholders=sorted(authors(joins), key=lambda key: digest_of("keyholder", proposal.term, key))[:_KEYHOLDERS],
            bases=bases,
            vacancies_before=frozenset(ledger.cited(one, Vacancy).id for one in body.vacancies),
            backers={one.author: one for one in joins},
        )
        self.draws[record.id] = self._rounds.draws[record.id] = draw
        attempt.draws.append(draw)
        ledger.blobs.pin([body.plan], record.author)
        for roster in rosters:
            ledger.blobs.pin([roster.body.ids], roster.author)

    def _is_closed(self, earlier: OldDraw, closing: list[Record[Any]]) -> bool:
        """Each keyholder has withdrawn, or is a proven cheat, whose promise would be worthless."""
        ledger = self._ledger
        withdrawals = [one for one in closing if isinstance(one.body, Withdraw) and one.id not in ledger.void]
        promised = authors(one for one in withdrawals if one.body.propose == earlier.attempt.record.id)
        cheats = authors(ledger.logs[one.body.deal] for one in withdrawals if one.body.deal)
        cheats |= authors(one for one in closing if one.id in ledger.void)
        places: dict[tuple[bytes, int], bytes] = {}
        cheats |= authors(one for one in closing if places.setdefault((one.author, one.position), one.id) != one.id)
        return (promised | cheats).issuperset(earlier.keyholders)

    def _deal(self, record: Record[Deal]) -> None:
        (draw, join), deal = self._continued(record), record.body
        require(record.author in draw.keyholders, "only a keyholder may sign")
        require((len(deal.commitments), len(deal.shares)) == (draw.threshold, len(draw.keyholders)), "is incomplete")
        pledge = digest_of("pledge", draw.attempt.record.id, record.author, deal.commitments[0])
        require(join.body.pledge == pledge, "is not what it pledged")
        require(all(map(is_key, deal.commitments)), "has an unusable commitment")
        self._file_step(record)
        draw.deals[record.id] = record

    def _ready(self, record: Record[Ready]) -> None:
        draw, last = self._continued(record)
        require(isinstance(last.body, Deal) or record.author not in draw.keyholders, "comes before its own deal")
        dealers = [draw.deals[deal].author if deal in draw.deals else None for deal in record.body.deals]
        require(dealers == draw.keyholders, "does not rest on every keyholder's deal")
        self._file_step(record)
        draw.readies[record.id] = record

    def _reveal(self, record: Record[Reveal]) -> None:
        draw, own = self._continued(record)
        require(record.author in draw.keyholders, "only a keyholder may sign")
        readies = [self._ledger.cited(ready, Ready) for ready in record.body.readies]
        require(all(ready.body == own.body for ready in readies), "mixes different deals")
        require(draw.suffices(authors(readies)), "comes before all were ready")
        self._file_step(record)
        draw.reveals.append(record)
