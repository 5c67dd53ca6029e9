"""A community's part in a round: join, ready, lock and reveal, each as soon as it is due and has consent."""

from collections import Counter
from collections.abc import Callable
from typing import Any

from protocol.conduct.citing import known_beyond
from protocol.conduct.consent import Consent, Request
from protocol.conduct.context import Context
from protocol.conduct.pace import StepPace
from protocol.conduct.patience import Patience
from protocol.ledger.envelope import Record, authors, ids, last_of_each
from protocol.ledger.records import Join, Lock, Propose, Ready, Reveal
from protocol.rounds import dice
from protocol.rounds.attempts import Attempt, Frozen, Succession


class Voter:
    def __init__(self, node: Context, is_prepared: Callable[[Attempt], bool], patience: Patience) -> None:
        """`is_prepared` says whether our roster, or our offer, is as it should be for an attempt."""
        self.consent = Consent(node)
        self._node = node
        self._is_prepared = is_prepared
        self._patience = patience
        self._pace = StepPace(node)

    def advance(self) -> None:
        # Of two first draws, the one that others have bound themselves to comes first.
        for succession in sorted(self._node.history.open_successions(), key=lambda one: -len(one.locks)):
            if succession not in self._node.history.open_successions():
                continue  # What we have just signed has moved us past it.
            if decided := succession.decided:
                self._reveal(decided)
            else:
                self._vote(succession)
                self._join(succession)
        # A draw that was opened while we slept moves us if we would have locked it.
        for draw in self._node.history.passed_by():
            self._vote(draw.attempt.succession, only=draw.attempt.succession.decided)

    def requests(self) -> list[Request]:
        """The draws that wait for our steward."""
        waiting = list(map(self.consent.request_to_move, self._node.history.passed_by()))
        for succession in self._node.history.open_successions():
            leading = None if succession.decided else self._patience.leading(succession)
            live = [one for one in succession.attempts if leading and self._is_wanted(one)]
            draws = [
                one.frozen.draw.attempt if one.frozen else one
                for one in sorted(live, key=lambda one: one is not leading)
            ]
            if not any(map(self.consent.is_given, draws)):
                waiting.append(next(filter(None, map(self.consent.request, draws)), None))
        return list(filter(None, waiting))

    def _is_wanted(self, attempt: Attempt) -> bool:
        """A convenor that has since asked for another draw, such as a fresh start, will not freeze this one."""
        is_latest = self._node.archive.signed(attempt.convenor, Propose)[-1] is attempt.record
        return (is_latest or bool(attempt.freezes)) and not self._patience.is_dead(attempt)

    def _reveal(self, frozen: Frozen) -> None:
        node, draw = self._node, frozen.draw
        toss = node.tosses.get(draw.id, b"")
        is_due = node.key in draw.keyholders and node.key not in authors(draw.reveals) and (toss or not draw.lender)
        # Our key outlives the draw, so it opens nothing but dealings that have been checked.
        if is_due and not self.consent.has_given_up(frozen.attempt.succession) and draw.pot:
            grounds = frozen.reveals[:1] or last_of_each(frozen.locks).values()
            node.write(Reveal(frozen.id, ids(grounds), draw.pot.open(node.identity) + toss))

    def _vote(self, succession: Succession, only: Frozen | None = None) -> None:
        node, promise = self._node, self._patience.promise(succession, self._node.key)
        open_to_us = (one for one in succession.freezes if one.attempt.rank >= promise and only in (None, one))
        for frozen in sorted(open_to_us, key=lambda one: (one.attempt.rank, len(one.readies), one.id), reverse=True):
            siblings = frozen.attempt.freezes
            if any(node.key in authors(one.locks) for one in siblings):
                return
            is_ready = any(node.key in authors(one.readies) for one in siblings)
            grounds: list[Record[Any]] = [*frozen.locks[:1]]
            if not grounds and frozen.is_quorum(frozen.readies):
                grounds += last_of_each(frozen.readies).values()
            if (
                (grounds or not is_ready)
                and self._accepts(frozen)
                and (grounds or not self._is_ready_elsewhere(succession))
                and not self._is_rushed(frozen, Lock if grounds else Ready)
            ):
                node.write(Lock(frozen.id, ids(grounds)) if grounds else Ready(frozen.id))
                return

    def _accepts(self, frozen: Frozen) -> bool:
        node, draw, outcomes = self._node, frozen.draw, self._node.history.outcomes
        follows = frozen.attempt.succession.follows
        # A quorum of our own draw has looked at the graph for us. Anyone else's word may be invented.
        is_vouched_for = (
            frozen.carries or node.key in draw.joins or (follows and follows is node.history.sitting_draw(node.key))
        )
        return (
            self.consent.is_given(draw.attempt)
            and bool(is_vouched_for or self.consent.knows_graph(draw.attempt))
            and outcomes.can_check(draw)
            and not outcomes.objection(draw)
        )

    def _is_rushed(self, frozen: Frozen, step: type[Ready | Lock]) -> bool:
        """Invented communities can freeze one attempt after another without our join, which would have set the pace."""
        is_joined = self._node.key in authors(frozen.attempt.joins)
        return not (is_joined or frozen.is_decided) and self._pace.is_hasty(frozen.attempt, step)

    def _is_ready_elsewhere(self, succession: Succession) -> bool:
        """Two first draws share no attempts, so locks that were split between them could never be brought together."""
        node, patience = self._node, self._patience
        rivals = (one for one in node.history.open_successions() if one.is_first and one is not succession)
        readied = (one.attempt for rival in rivals for one in rival.freezes if node.key in authors(one.readies))
        return succession.is_first and any(
            not patience.is_dead(one) and not patience.has_stalled(one) for one in readied
        )

    def _join(self, succession: Succession) -> None:
        node, attempt = self._node, self._offer(succession)
        if attempt is None or (node.key in attempt.graph and not self._is_prepared(attempt)):
            return
        deals = node.key in succession.keyholders and attempt.may_draw
        dealing = dice.deal(node.identity, attempt.id, succession.keyholders) if deals else b""
        node.write(Join(attempt.id, (*ids(attempt.lower_locks()), *known_beyond(node, attempt)), dealing))

    def _offer(self, succession: Succession) -> Attempt | None:
        """Joining gives up every lower attempt, so we leave a live one only once it has stalled."""
        node, patience = self._node, self._patience
        promise = patience.promise(succession, node.key)
        higher = [one for one in succession.attempts if one.rank > promise and not one.freezes]
        if not higher:
            return None
        held = next((one for one in succession.attempts if one.rank == promise), None)
        leading = patience.leading(succession)
        for attempt in (held, leading if leading and leading.freezes else None):
            if attempt and not patience.is_dead(attempt) and not patience.has_stalled(attempt):
                return None

        # Convenors take turns, so that one who never freezes cannot keep the round. Invented ones share a turn.
        def party(attempt: Attempt) -> bytes:
            return attempt.convenor if attempt.convenor in succession.origin else b""

        joins = [step for step in succession.steps.get(node.key, []) if isinstance(step.body, Join)]
        turns = Counter(party(node.archive.rounds.attempt_of(join)) for join in joins)
        for attempt in sorted(higher, key=lambda one: (-turns[party(one)], len(one.joins), one.rank), reverse=True):
            # Our join will cite a lower lock, and then only that draw can be frozen, whatever the graph is today.
            if (
                not patience.is_dead(attempt)
                and self.consent.is_given(attempt)
                and (attempt.lower_locks() or self.consent.knows_graph(attempt))
                and not self._pace.is_hasty(attempt, Join)
            ):
                return attempt
        return None
