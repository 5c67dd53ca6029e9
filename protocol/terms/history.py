"""Terms, as one node sees them: which draws have happened, which assemblies sit, and what is still open."""

from collections import Counter

from protocol.graph.graph import Graph
from protocol.ledger.ledger import Ledger
from protocol.rounds.attempts import Attempt, Frozen, Slot, authors
from protocol.terms.outcomes import Draws
from protocol.terms.sitting import Sitting

# Joining this much early lets a round go ahead between clocks that are a day fast and a day slow.
_CLOCK_GRACE_SECONDS = 2 * 24 * 3600


def nodes_drawn(attempt: Attempt) -> set[bytes]:
    return {attempt.convenor} if attempt.proposal.mid_term else set(attempt.graph.charters)


def _vouching_for(frozen: Frozen) -> set[bytes]:
    return {frozen.attempt.convenor, *frozen.joins, *authors(frozen.seats)}


class History:
    """We hold that a node sits on a draw if it took part in it or signed its result, or if we did or would."""

    def __init__(self, ledger: Ledger, viewer: bytes) -> None:
        self.draws = Draws(ledger)
        self._ledger = ledger
        self._viewer = viewer
        self._plausible: dict[Frozen, bool] = {}
        self._records_seen = 0
        self._completed: list[Frozen] = []
        self._seats_seen: dict[Frozen, int] = {}
        self._draws_of: dict[bytes, dict[int, Frozen]] = {}
        self._sitting: dict[bytes, Frozen] = {}
        self._open: dict[Slot, list[Attempt]] = {}
        self._faults: tuple[tuple[int, int], dict[bytes, str]] = (0, 0), {}

    def completed(self) -> list[Frozen]:
        self._refresh()
        return self._completed

    def sitting_draw(self, key: bytes) -> Frozen | None:
        self._refresh()
        return self._sitting.get(key)

    def sitting(self, term: int | None = None) -> Sitting | None:
        """Our assemblies in the present term or a past one, if we hold all that is needed to work them out."""
        own = self.sitting_draw(self._viewer)
        if own and term is not None:
            own = self._draws_of[self._viewer].get(term)
        main = own and self.draws.of(own)
        return Sitting.around(main, self._completed, self.draws.of) if main else None

    def last_term(self, graph: Graph) -> int:
        return max((frozen.term for key in graph.charters if (frozen := self.sitting_draw(key))), default=0)

    def current_term(self, graph: Graph) -> Frozen | None:
        """The draw that most communities sit on. A newcomer's own term does not postpone the federation's next."""
        sitting = Counter(frozen for key in graph.communities if (frozen := self.sitting_draw(key)))
        return max(sitting, key=lambda frozen: (sitting[frozen], frozen.ends, frozen.id), default=None)

    def is_due(self, graph: Graph, now: float, *, with_grace: bool = False) -> bool:
        term = self.current_term(graph)
        grace = min(_CLOCK_GRACE_SECONDS, term.graph.term_seconds // 4) if term and with_grace else 0
        return term is None or now >= term.ends - grace

    def is_in_turn(self, attempt: Attempt, now: float) -> bool:
        """Whether an attempt needs nobody's approval, as far as the calendar goes."""
        is_next = attempt.proposal.term == self.last_term(attempt.graph) + 1
        return attempt.proposal.mid_term or (is_next and self.is_due(attempt.graph, now, with_grace=True))

    def open_slots(self) -> dict[Slot, list[Attempt]]:
        """The attempts that we are in, at draws that have not happened."""
        self._refresh()
        return self._open

    def is_current(self, attempt: Attempt) -> bool:
        """Whether an attempt is for the federation as it is today, and for a term that none of it has drawn."""
        today = self._ledger.component(self._viewer)
        if attempt.proposal.mid_term:
            return attempt.convenor in today and today.subgraph(attempt.convenor).record_ids == attempt.graph.record_ids
        return today.record_ids == attempt.graph.record_ids and attempt.proposal.term > self.last_term(today)

    def leading(self, attempts: list[Attempt]) -> Attempt | None:
        """Of one slot's attempts, the one that can still finish and that the communities gather in."""
        faults, today = self.faults(), self._ledger.component(self._viewer)

        def is_viable(attempt: Attempt) -> bool:
            is_led = attempt.is_alive and attempt.convenor not in faults and attempt.convenor in today
            return attempt.is_locked or (is_led and (attempt.frozen is not None or self.is_current(attempt)))

        return max(filter(is_viable, attempts), key=lambda one: (one.is_locked, one.rank), default=None)

    def faults(self) -> dict[bytes, str]:
        """Nodes that have provably broken a rule, or that put an unfair plan to a round that is still open."""
        held = len(self._ledger.logs.journal), self._ledger.blobs.arrivals
        if self._faults[0] != held:
            freezes = (frozen for attempts in self.open_slots().values() for one in attempts for frozen in one.freezes)
            objections = ((frozen.attempt.convenor, self.draws.objection(frozen)) for frozen in freezes)
            unfair = {convenor: f"froze an unfair plan. {objection}" for convenor, objection in objections if objection}
            self._faults = held, unfair | self._ledger.faults
        return self._faults[1]

    def _refresh(self) -> None:
        if self._records_seen == len(self._ledger.logs.journal):
            return
        self._records_seen = len(self._ledger.logs.journal)
        self._completed = [frozen for frozen in self._ledger.freezes.values() if frozen.seed]
        for frozen in self._completed:
            if self._seats_seen.get(frozen) != len(frozen.seats):
                self._seats_seen[frozen] = len(frozen.seats)
                drawn = nodes_drawn(frozen.attempt)
                for key in drawn if self._is_ours(frozen) else drawn & _vouching_for(frozen):
                    self._seat(key, frozen)
        self._open = {}
        for attempt in filter(self._is_open, self._ledger.attempts.values()):
            self._open.setdefault(attempt.slot, []).append(attempt)

    def _seat(self, key: bytes, frozen: Frozen) -> None:
        def precedence(one: Frozen) -> tuple[int, bool, bool, bytes]:
            # Two draws of one term take a fork or a split. A node then stays with the one it has signed for.
            return one.term, key in authors(one.seats), key in one.ready_nodes, one.id

        terms = self._draws_of.setdefault(key, {})
        if terms.setdefault(frozen.term, frozen) is not frozen:
            terms[frozen.term] = max(terms[frozen.term], frozen, key=precedence)
        self._sitting[key] = terms[max(terms)]

    def _is_open(self, attempt: Attempt) -> bool:
        slot, own = attempt.slot, self._sitting.get(self._viewer)
        if slot.newcomer in self._sitting or (own and 0 < slot.term <= own.term) or self._viewer not in attempt.graph:
            return False
        return self._viewer in authors(attempt.joins) or (
            attempt.convenor in self._ledger.component(self._viewer)
            and (attempt.frozen is None or self._is_ours(attempt.frozen))
        )

    def _is_ours(self, frozen: Frozen) -> bool:
        if self._viewer not in frozen.graph:
            return False
        if frozen not in self._plausible:
            self._plausible[frozen] = self._viewer in _vouching_for(frozen) or self._is_plausible(frozen)
        return self._plausible[frozen] or self._viewer in authors(frozen.seats)

    def _is_plausible(self, frozen: Frozen) -> bool:
        """Guards against a few cheats who draw among themselves on a graph cut down until they are two thirds of it.

        Those who join check the graph. Anyone else asks that the joiners be a majority of the communities that belong
        in it: those under its federations, and those of our last draw, as things stood when the proposal arrived.
        """
        attempt = frozen.attempt
        then = self._ledger.graph(before=attempt.record).component(self._viewer)
        belonging = then.below(key for key in frozen.graph.charters if key in then).intersection(then.communities)
        earlier = [one for term, one in self._draws_of.get(self._viewer, {}).items() if term < frozen.term]
        if earlier and not attempt.proposal.mid_term:
            belonging.update(set(max(earlier, key=lambda one: one.term).graph.communities) & then.charters.keys())
        return attempt.convenor in then and 2 * len(belonging & frozen.joins.keys()) > len(belonging)
