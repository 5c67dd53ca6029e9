"""What a community signs by itself, what it asks its steward about, and what it will not sign.

A convenor can invent federations and communities, and with them any number of valid rounds. These guards leave it
one that moves anybody.
"""

from dataclasses import dataclass

from protocol.conduct.context import Context
from protocol.ledger.records import Approve, Lock
from protocol.rounds.attempts import Attempt, DealtDraw, Succession
from protocol.rounds.draw import Draw
from protocol.terms.moves import APPROVAL_SECONDS
from protocol.words.findings import Date, Finding, Span, found
from protocol.words.kinds import Kind

# After this many attempts, a graph that keeps changing no longer keeps a community from joining.
EXACT_ATTEMPTS = 3


@dataclass(frozen=True)
class Request:
    """A draw that waits for the steward, and why."""

    attempt: Attempt
    reasons: list[Finding]


class Consent:
    def __init__(self, node: Context) -> None:
        self._node = node

    def is_given(self, attempt: Attempt) -> bool:
        """To a step for the draw that an attempt proposes. The same holds for a join, a ready and a lock."""
        return self._could_sign(attempt) and (self._is_approved(attempt) or not self._reasons_to_ask(attempt))

    def request(self, attempt: Attempt) -> Request | None:
        reasons = self._could_sign(attempt) and not self._is_approved(attempt) and self._reasons_to_ask(attempt)
        return Request(attempt, reasons) if reasons else None

    def request_to_move(self, draw: DealtDraw) -> Request | None:
        """For a draw that a federation above us sits on, but that neither we nor a quorum of our own agreed to."""
        node, moves, succession = self._node, self._node.history.moves, draw.attempt.succession
        # A first draw over those who sit has to call itself a fresh start.
        is_barred = succession.is_first and moves.is_tied(moves.path(node.key), draw.graph, None)
        if is_barred or self.has_given_up(succession):
            return None
        is_above = any(node.history.sitting_draw(above) is draw for above in node.graph.above(node.key))
        return (
            Request(draw.attempt, [found(Kind.ASKS_TO_MOVE), *self._reasons_to_ask(draw.attempt)]) if is_above else None
        )

    def has_given_up(self, succession: Succession) -> bool:
        """After locking a fresh start, nothing more for what it replaces, or a convenor could pick the better."""
        moves = self._node.history.moves
        path = moves.path(self._node.key)
        is_replaced = succession.is_first or (succession.follows is not None and succession.follows is path.last)
        return is_replaced and any(one.is_fresh for one in moves.locks_since_moving(path))

    def _could_sign(self, attempt: Attempt) -> bool:
        node, succession = self._node, attempt.succession
        if node.key not in attempt.voters or self.has_given_up(succession) or not self._is_ours(attempt):
            return False
        if not (succession.follows or _has_most_of_base(attempt)) or self._has_gone_into_circle(attempt):
            return False
        if succession.is_fresh:
            return True
        moves = node.history.moves
        path = moves.path(node.key)
        pending = [
            one for one in moves.locks_since_moving(path) if one is not succession and not (one.opened or one.is_fresh)
        ]
        if succession.newcomer:
            return self._fits_mid_term(attempt, pending)
        if pending or node.history.unfinished_old_round(node.key):
            return False
        return not (succession.is_first and moves.is_tied(path, attempt.graph, None))

    def _has_gone_into_circle(self, attempt: Attempt) -> bool:
        """A federation over us has since become a head, and would have a throw in each ledger."""
        said, graph = self._node.archive.heads.said, attempt.graph
        if not said or self._node.archive.circle or self._node.key not in graph or attempt.succession.locks:
            return False
        ours = graph.above(self._node.key)
        moves = ((said.get(edge.child, {}).get(edge.parent), edge) for edge in graph.edges if edge.child in ours)
        return any(above and above.position > edge.accept.position for above, edge in moves)

    def _is_ours(self, attempt: Attempt) -> bool:
        """It is our federation's, or else we have left a base, and most of the rest of it is there."""
        node, succession = self._node, attempt.succession
        if attempt.convenor in node.graph or succession.locks:
            return attempt.convenor in node.graph or node.key in succession.base
        if node.key not in succession.base or not (succession.follows or succession.freezes):
            return False
        theirs = node.archive.links.component(attempt.convenor).communities & attempt.graph.communities
        there, here = (len(succession.base & side) for side in (theirs, node.graph.communities))
        return there > here or (there == here and not node.graph.edges)

    def knows_graph(self, attempt: Attempt) -> bool:
        """Whether an attempt has every change that we had heard of before it. What it lacks, our join cites."""
        archive = self._node.archive
        since = attempt.after if attempt.after and attempt.number > EXACT_ATTEMPTS else attempt
        missed = archive.links.missed_by(attempt.graph, only_below=attempt.proposal.mid_term)
        return all(archive.logs.index[change.id] > archive.logs.index[since.id] for change in missed)

    def _fits_mid_term(self, attempt: Attempt, pending: list[Succession]) -> bool:
        node, newcomer = self._node, attempt.succession.newcomer or b""
        locked = (node.archive.rounds.attempt_of(lock).succession for lock in node.archive.signed(node.key, Lock))
        if any(one.newcomer == newcomer and one is not attempt.succession for one in locked):
            return False
        if any(newcomer in frozen.draw.graph for one in pending for frozen in one.freezes):
            return False
        return node.history.bases_under(attempt.graph, newcomer) == attempt.bases

    def _reasons_to_ask(self, attempt: Attempt) -> list[Finding]:
        node, succession, length = self._node, attempt.succession, attempt.proposal.term_seconds
        reasons = [found(Kind.ASKS_BY_CHARTER) if node.charter.asks_first else None]
        if not succession.newcomer:
            reasons.append(found(Kind.ASKS_FRESH) if succession.is_fresh else self._reason_not_to_move(attempt))
            if length < (agreed := node.history.agreed_seconds(node.key)):
                reasons.append(found(Kind.ASKS_SHORTER, length=Span(length), agreed=Span(agreed)))
        return list(filter(None, reasons))

    def _reason_not_to_move(self, attempt: Attempt) -> Finding | None:
        node, follows, graph = self._node, attempt.succession.follows, attempt.graph
        path = node.history.moves.path(node.key)
        sat, is_new_here = path.last, node.history.moves.has_federated_for(path, graph, follows)
        if follows is not sat and path.is_bound and not is_new_here:
            return found(Kind.ASKS_OTHER_DRAW)
        if follows and follows is not sat:
            if node.key not in graph:
                return found(Kind.ASKS_OTHER_DRAW)
            is_inherited = any(above in follows.graph for above in graph.above(node.key))
            is_few = 3 * len(follows.graph.communities & graph.communities) <= len(graph.communities)
            if (is_few and not is_inherited) or not _has_most_of_base(attempt):
                return found(Kind.ASKS_OTHER_DRAW)
        if attempt.succession.is_first and 2 * len(attempt.succession.base) < len(attempt.voters):
            return found(Kind.ASKS_OTHER_DRAW)
        for draw in (follows, None if is_new_here and not attempt.proposal.early else sat):
            if draw and node.now < (end := self._end_of(draw)):
                return found(Kind.ASKS_EARLY, term=draw.term, ends=Date(end, draw.term_seconds))
        return None

    def _end_of(self, draw: Draw) -> float:
        own = (seat.clock for seat in draw.seats if seat.author == self._node.key)
        known = (clock for clock in (self._node.now, draw.took_effect, *own) if clock is not None)
        return draw.ends_if_seated_at(min(known))

    def _is_approved(self, attempt: Attempt) -> bool:
        """An approval covers a succession's retries, and lapses when we move."""
        node, succession = self._node, attempt.succession
        seated_at = node.seated_at
        for approval in node.archive.signed(node.key, Approve):
            approved = node.archive.rounds.attempt_of(approval)
            stands = succession.locks or not (approved.cancels or node.now - approval.clock > APPROVAL_SECONDS)
            is_no_shorter = attempt.proposal.term_seconds >= approved.proposal.term_seconds
            if approved.succession is succession and approval.position > seated_at and stands and is_no_shorter:
                return True
        return False


def _has_most_of_base(attempt: Attempt) -> bool:
    """Or else the dice would be held by communities that nobody here has seen."""
    base = attempt.succession.base
    return 2 * len(base & attempt.graph.communities) > len(base)
