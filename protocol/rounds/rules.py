"""The steps of a round, and what each requires.

    propose -> join -> freeze -> ready -> lock -> reveal -> seat

This is the two-vote agreement of PBFT, for one value: the draw. Attempts in a succession are ranked, and a community
never signs for a lower one than before. A draw is decided once a quorum of the base has locked one freeze. Any later
freeze rests on a quorum of joins, so on one by an honest community that had locked, and must carry the highest lock's
draw. A lock rests on a quorum of readies, and nobody is ready twice in an attempt, so that draw is the decided one.
Only then are shares revealed: nobody sees a seed that could still be exchanged for another.

Each rule reads the author's own log, so it can only be got round by a fork. None reads a clock. What an honest
community refuses although it would be valid is in `conduct.consent`.
"""

from collections.abc import Hashable
from typing import Any

from protocol.graph.graph import Graph
from protocol.graph.links import Links
from protocol.ledger import limits
from protocol.ledger.envelope import Record, authors
from protocol.ledger.ledger import Ledger, require
from protocol.ledger.records import Approve, Cancel, Freeze, Join, Lock, Propose, Ready, Reveal, Roster, Seat, Vacancy
from protocol.rounds import dice
from protocol.rounds.attempts import Attempt, DealtDraw, Frozen, Succession, shortfall
from protocol.rounds.draw import Draw

_ORDER: dict[type, int] = {Join: 0, Ready: 1, Lock: 2}


class Rounds:
    def __init__(self, ledger: Ledger, links: Links) -> None:
        self.successions: dict[Hashable, Succession] = {}
        self.attempts: dict[bytes, Attempt] = {}
        self.freezes: dict[bytes, Frozen] = {}
        # Of every format.
        self.draws: dict[bytes, Draw] = {}
        self.vacancies = 0
        self._ledger = ledger
        self._links = links
        ledger.rules |= {
            Propose: self._propose, Cancel: self._cancel, Approve: self._approve, Join: self._join,
            Freeze: self._freeze, Ready: self._ready, Lock: self._lock, Reveal: self._reveal,
            Seat: self._seat, Vacancy: self._vacancy,
        }  # fmt: skip

    def attempt_of(self, record: Record[Any]) -> Attempt:
        if isinstance(record.body, Ready | Lock | Reveal):
            return self._frozen(record.body.freeze).attempt
        return self.attempts[self._ledger.cited(record.body.propose, Propose).id]

    def draw(self, freeze_id: bytes) -> Draw:
        require(freeze_id in self.draws, "cites something else in place of a draw")
        return self.draws[freeze_id]

    def highest_lock(self, attempt: Attempt, joins: list[Record[Join]], seen: tuple[bytes, ...]) -> Frozen | None:
        """What a freeze must carry. Any lock that it or a join cites counts, and a joiner's own cannot be hidden."""
        cited = (*seen, *(one for join in joins for one in join.body.seen))
        locks = [*self._ledger.valid(cited, Lock), *(one for join in joins for one in self._ledger.earlier(join, Lock))]
        locked = (self.freezes[lock.body.freeze] for lock in locks)
        lower = (one for one in locked if one.attempt.succession is attempt.succession)
        lower = (one for one in lower if one.attempt.rank < attempt.rank)
        return max(lower, key=lambda one: (one.attempt.rank, one.id), default=None)

    def _propose(self, record: Record[Propose]) -> None:
        body, graph = record.body, self._links.cited_graph(record.body.charters, record.body.edges)
        after = self.attempts[self._ledger.cited(body.after, Propose).id] if body.after else None
        name, succession = (None, after.succession) if after else self._succession_opened_by(record, graph)
        follows = succession.follows
        purpose = follows and follows.id, succession.is_fresh, bool(succession.newcomer)
        require((body.follows, body.fresh, body.mid_term) == purpose, "is for another draw than the one it retries")

        head = succession.newcomer or next(iter(graph.charters))
        whole = head in graph and (graph.subgraph(head) if body.mid_term else graph.component(head))
        require(whole is graph, "covers nodes that are not federated with one another")
        require(len(succession.base) > 1 or graph.communities == succession.base, "leaves the dice to one community")
        require(body.term_seconds >= graph.stated_seconds, "is for a shorter term than a charter allows")
        bases = self._checked_bases(body, graph, succession)
        if circle := self._ledger.circle:
            require(circle in graph and not body.mid_term, "is not for its circle")
        require(not body.lender or len(graph.charters) == 1, "borrows dice for several nodes")

        may_draw = record.author in graph and (graph.charter(record.author).federation or len(graph.charters) == 1)
        may_draw = may_draw and succession.newcomer in (None, record.author)
        is_party = record.author in graph or record.author in succession.base
        require(may_draw or (after and is_party), "only a federation in it may sign")
        attempt = Attempt(record, succession, after, after.number + 1 if after else 1, graph, bases, may_draw)
        if name:
            self.successions[name] = succession
        succession.attempts.append(attempt)
        self.attempts[record.id] = attempt
        self._pin(attempt, body.seen)

    def _succession_opened_by(self, record: Record[Propose], graph: Graph) -> tuple[Hashable, Succession]:
        """Two convenors who begin the same draw unaware of each other are in one succession."""
        body, follows = record.body, None
        require(bool(body.follows) + body.fresh + body.mid_term <= 1, "is for two kinds of draw")
        name: Hashable = record.id if body.fresh else (graph.communities, record.author * body.mid_term)
        if body.follows:
            name, follows = body.follows, self.draw(body.follows)
            require(not follows.bases, "follows a mid-term draw")
            require(follows.is_opened_by(body.opening), "does not show the seed of the draw that it follows")
        new = Succession(
            follows.graph if follows else graph, follows, body.fresh, record.author * body.mid_term or None
        )
        return name, self.successions.get(name, new)

    def _checked_bases(self, body: Propose, graph: Graph, succession: Succession) -> list[Draw]:
        """With the term's number, which comes from them if there are any."""
        children = sorted(graph.children[succession.newcomer]) if succession.newcomer else []
        require(len(body.bases) == len(children) >= body.mid_term, "does not name each child's sitting assembly")
        bases = list(map(self.draw, body.bases))
        for child, base in zip(children, bases, strict=True):
            require(child in base.graph, "draws on an assembly that is not its child's")
            require(base.depth < limits.MID_TERM_DEPTH, "stacks too many mid-term draws")
        if bases:
            require(body.term == max(one.term for one in bases), "is not in its children's term")
        else:
            before = succession.follows.term if succession.follows else 0
            require(0 < body.term - before <= limits.TERM_STEP, "is wrongly numbered")
        return bases

    def _cancel(self, record: Record[Cancel]) -> None:
        self._convened(record).cancels.append(record)

    def _convened(self, record: Record[Any]) -> Attempt:
        attempt = self.attempt_of(record)
        require(attempt.convenor == record.author, "is for another convenor's attempt")
        closing = [*attempt.cancels, *(frozen.record for frozen in attempt.freezes)]
        require(not self._ledger.logs.before(record, closing), "is for an attempt that it had frozen or called off")
        return attempt

    def _approve(self, record: Record[Approve]) -> None:
        attempt = self.attempt_of(record)
        require(record.author in attempt.voters, "is for a round that it is not in")
        attempt.succession.approvals.append(record)

    def _join(self, record: Record[Join]) -> None:
        attempt = self.attempt_of(record)
        self._take_step(record, attempt, attempt.voters)
        attempt.joins.append(record)
        self._pin(attempt, record.body.seen)

    def _take_step(self, record: Record[Any], attempt: Attempt, voters: frozenset[bytes]) -> None:
        succession, logs = attempt.succession, self._ledger.logs
        require(record.author in voters, "is for a round that it is not in")
        if succession.is_fresh:
            approvals = (one for one in succession.approvals if one.author == record.author)
            require(logs.before(record, approvals), "is for a fresh start that its steward has not approved")
        for last in logs.before(record, succession.steps.get(record.author, []))[-1:]:
            passed = self.attempt_of(last).rank, _ORDER[type(last.body)]
            require(passed < (attempt.rank, _ORDER[type(record.body)]), "goes back on its word, or gives it twice")
        succession.steps.setdefault(record.author, []).append(record)

    def _freeze(self, record: Record[Freeze]) -> None:
        attempt, body = self._convened(record), record.body
        joins = [self._ledger.cited(join, Join) for join in body.joins]
        require(all(join.body.propose == attempt.id for join in joins), "uses another attempt's joins")
        require(len(authors(joins)) == len(joins), "counts a community twice")
        locked = self.highest_lock(attempt, joins, body.seen)
        electorates = [attempt.succession.base] if locked else attempt.electorates
        require(not shortfall(authors(joins), electorates), "has fewer than two thirds of the communities")
        if locked:
            require(body.plan is None and not body.dealers, "makes a new draw, though an earlier one was locked")
            draw = locked.draw
        else:
            self._check_new_draw(record, attempt, joins)
            draw = self.draws[record.id] = DealtDraw.made_by(record, attempt, self._ledger)
            self._ledger.blobs.pin([draw.plan], record.author)
            self._pin(attempt, draw.seen)
        frozen = self.freezes[record.id] = Frozen(record, attempt, draw)
        attempt.freezes.append(frozen)
        attempt.succession.freezes.append(frozen)

    def _check_new_draw(self, record: Record[Freeze], attempt: Attempt, joins: list[Record[Join]]) -> None:
        ledger, succession, body = self._ledger, attempt.succession, record.body
        require(attempt.may_draw and body.plan, "carries a draw that nobody had locked")
        require(body.plan and body.plan.size <= limits.PLAN_BYTES, "has a plan over the size limit")
        dealers = [join for join in joins if join.id in body.dealers and join.author in succession.keyholders]
        needed = dice.threshold(len(succession.keyholders))
        require(len(body.dealers) == len(dealers) == needed, "does not have dealings from most of the keyholders")
        if succession.newcomer:
            others = (self.attempt_of(one).succession for one in ledger.earlier(record, Freeze))
            has_had_one = any(one.newcomer == record.author and one is not succession for one in others)
            require(not has_had_one and not ledger.earlier(record, Seat), "is for a second draw in mid-term")

    def _ready(self, record: Record[Ready]) -> None:
        frozen = self._frozen(record.body.freeze)
        self._take_step(record, frozen.attempt, frozen.voters)
        frozen.readies.append(record)

    def _lock(self, record: Record[Lock]) -> None:
        frozen = self._frozen(record.body.freeze)
        require(self._is_grounded(record, Ready), "comes before a quorum was ready")
        self._take_step(record, frozen.attempt, frozen.voters)
        frozen.locks.append(record)
        backers = frozen.draw.backers
        backers[record.author] = min(backers.get(record.author, record), record, key=lambda one: one.place)

    def _reveal(self, record: Record[Reveal]) -> None:
        frozen = self._frozen(record.body.freeze)
        require(record.author in frozen.draw.keyholders, "only a keyholder may sign")
        require(self._is_grounded(record, Lock), "comes before a quorum had locked")
        own = (one for one in frozen.draw.reveals if one.author == record.author)
        require(not self._ledger.logs.before(record, own), "is its second for one draw")
        frozen.reveals.append(record)
        frozen.draw.reveals.append(record)

    def _is_grounded(self, record: Record[Any], vote: type[Ready | Lock]) -> bool:
        """On a quorum of the step before, or on another's record of this step, which was."""

        def cited(kind: type[Any]) -> list[Record[Any]]:
            return [one for one in self._ledger.valid(record.body.grounds, kind) if one.body.freeze == frozen.id]

        frozen = self.freezes[record.body.freeze]
        return bool(cited(type(record.body))) or frozen.is_quorum(cited(vote))

    def _seat(self, record: Record[Seat]) -> None:
        draw = self.draw(record.body.draw)
        require(record.author in draw.graph, "is for a round that it is not in")
        draw.seats.append(record)

    def _vacancy(self, record: Record[Vacancy]) -> None:
        draw = self.draw(record.body.draw)
        require(record.author in draw.rosters, "is for a round that it has no roster in")
        own = self._ledger.logs.before(record, (one for one in draw.vacancies if one.author == record.author))
        require(len(own) < limits.VACANCIES, f"is past the limit of {limits.VACANCIES:,} in a term")
        draw.vacancies.append(record)
        self.vacancies += 1

    def _frozen(self, freeze_id: bytes) -> Frozen:
        return self.freezes[self._ledger.cited(freeze_id, Freeze).id]

    def _pin(self, attempt: Attempt, seen: tuple[bytes, ...]) -> None:
        for community, roster in attempt.latest(self._ledger.valid(seen, Roster)).items():
            self._ledger.blobs.pin(roster.body.blobs, community)
