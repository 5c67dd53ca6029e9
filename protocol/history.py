"""Terms, as one node sees them: which draws have happened, which assemblies sit, and what is still open."""

from collections import Counter

from protocol.attempts import Attempt, Frozen, Slot, authors
from protocol.draws import Draws
from protocol.graph import Graph
from protocol.ledger import Ledger
from protocol.sitting import Sitting

# Joining this much early lets a round go ahead between clocks that are a day fast and a day slow.
_CLOCK_GRACE_SECONDS = 2 * 24 * 3600


def nodes_drawn(attempt: Attempt) -> list[bytes]:
    return [attempt.convenor] if attempt.proposal.mid_term else list(attempt.graph.charters)


class History:
    def __init__(self, ledger: Ledger, viewer: bytes) -> None:
        self.draws = Draws(ledger)
        self._ledger = ledger
        self._viewer = viewer
        self._recognised: dict[Frozen, bool] = {}
        self._records_seen = 0
        self._completed: list[Frozen] = []
        self._sitting: dict[bytes, Frozen] = {}

    def completed(self) -> list[Frozen]:
        self._refresh()
        return self._completed

    def sitting_draw(self, key: bytes) -> Frozen | None:
        self._refresh()
        return self._sitting.get(key)

    def sitting(self, term: int | None = None) -> Sitting | None:
        """Our assemblies in the present term or a past one, if we hold all that is needed to work them out."""
        own = self.sitting_draw(self._viewer)
        if own and term not in (None, own.term):
            ours = (one for one in self._completed if self._viewer in nodes_drawn(one.attempt))
            own = next((one for one in ours if one.term == term), None)
        main = own and self.draws.of(own)
        if not main:
            return None
        related = {main.frozen.id, *(root.frozen.id for root in main.roots)}
        later = []
        for frozen in self._completed:
            if related.intersection(frozen.record.body.bases) and (draw := self.draws.of(frozen)):
                related.add(frozen.id)
                later.append(draw)
        return Sitting([main, *later])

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

    def open_slots(self) -> dict[Slot, list[Attempt]]:
        """The attempts that we are in, at draws that have not happened."""
        own = self.sitting_draw(self._viewer)
        slots: dict[Slot, list[Attempt]] = {}
        for attempt in self._ledger.attempts.values():
            slot = attempt.slot
            is_open = not self.sitting_draw(slot.newcomer) if slot.newcomer else not own or slot.term > own.term
            if is_open and self._viewer in attempt.graph:
                slots.setdefault(slot, []).append(attempt)
        return slots

    def is_current(self, attempt: Attempt) -> bool:
        """Whether an attempt is for the federation as it is today, and for a term that none of it has drawn."""
        today = self._ledger.component(self._viewer)
        if attempt.proposal.mid_term:
            return attempt.convenor in today and today.subgraph(attempt.convenor).record_ids == attempt.graph.record_ids
        return today.record_ids == attempt.graph.record_ids and attempt.proposal.term > self.last_term(today)

    def leading(self, attempts: list[Attempt]) -> Attempt | None:
        """Of one slot's attempts, the one that can still finish and that the communities gather in."""
        faults, today = self.faults(), self._ledger.component(self._viewer)
        viable = [
            one
            for one in attempts
            if one.is_locked
            or (
                one.is_alive
                and one.convenor not in faults
                and one.convenor in today
                and (one.frozen or self.is_current(one))
            )
        ]
        return max(viable, key=lambda one: (one.is_locked, one.rank), default=None)

    def faults(self) -> dict[bytes, str]:
        """Nodes that have provably broken a rule, or that put an unfair plan to a round that is still open."""
        freezes = (frozen for attempts in self.open_slots().values() for one in attempts for frozen in one.freezes)
        unfair = {
            frozen.attempt.convenor: f"froze an unfair plan. {objection}"
            for frozen in freezes
            if (objection := self.draws.objection(frozen))
        }
        return unfair | self._ledger.faults

    def _refresh(self) -> None:
        if self._records_seen == len(self._ledger.logs.journal):
            return
        self._records_seen = len(self._ledger.logs.journal)
        completed = [one for one in self._ledger.freezes.values() if one.seed and self._recognises(one)]
        if completed == self._completed:
            return
        self._completed = completed

        def precedence(frozen: Frozen, key: bytes) -> tuple[int, bool, bool, bytes]:
            # Two draws of one term take a fork or a split. A node then stays with the one it has signed for.
            return frozen.term, key in authors(frozen.seats), key in frozen.ready_nodes, frozen.id

        for frozen in completed:
            for key in nodes_drawn(frozen.attempt):
                held = self._sitting.setdefault(key, frozen)
                if held.term != frozen.term:
                    self._sitting[key] = max(held, frozen, key=lambda one: one.term)
                elif held is not frozen:
                    self._sitting[key] = max(held, frozen, key=lambda one: precedence(one, key))

    def _recognises(self, frozen: Frozen) -> bool:
        """Guards against a few cheats who draw among themselves on a graph cut down until they are two thirds of it.

        Those who join check the graph. Everyone else asks that the joiners be a majority of the federation as it
        stood when the proposal arrived.
        """
        if frozen not in self._recognised:
            attempt = frozen.attempt
            then = self._ledger.graph(before=attempt.record)
            if attempt.proposal.mid_term:
                communities = then.subgraph(attempt.convenor).communities
            else:
                communities = then.component(
                    self._viewer if self._viewer in frozen.graph else attempt.convenor
                ).communities
            took_part = self._viewer == attempt.convenor or self._viewer in frozen.joins
            self._recognised[frozen] = took_part or 2 * len(frozen.joins.keys() & communities) > len(communities)
        return self._recognised[frozen]
