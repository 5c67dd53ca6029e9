"""The convenor's part in a round: propose, see the attempt to its freeze, and retry when that would help."""

from contextlib import suppress
from dataclasses import replace

from protocol.conduct.consent import EXACT_ATTEMPTS, Consent
from protocol.conduct.context import Context
from protocol.conduct.freezing import Freezer, PlanJob
from protocol.conduct.keyring import Keyring
from protocol.conduct.patience import Patience
from protocol.conduct.proposing import Intent, Wish, next_draw, next_term, propose, propose_to_carry, wait_for
from protocol.conduct.waiting import stage_seconds
from protocol.ledger.envelope import authors
from protocol.ledger.records import Approve, Cancel, Propose
from protocol.rounds.attempts import Attempt, Succession, shortfall
from protocol.rounds.draw import Draw
from protocol.words.findings import Finding, Obstacle
from protocol.words.kinds import Action, Kind
from selection import Refusal

_LONGEST_AUTOMATIC_WAIT = 24 * 3600
# Shorter than any community's patience, so that it has our attempt to turn to when that runs out.
_STANDBY_SECONDS = 30


class Convenor:
    def __init__(self, node: Context, patience: Patience, keyring: Keyring) -> None:
        self._node = node
        self._patience = patience
        self._keyring = keyring
        self._freezer: Freezer | None = None
        # Why we called off an attempt in this run. The log has it only in English.
        self.obstacles: dict[Attempt, Finding] = {}

    @property
    def job(self) -> PlanJob | None:
        """A plan that is waiting to be solved."""
        job = self._freezer and self._freezer.job
        return job if job and job.result is None else None

    def convene(self, wish: Wish) -> Succession:
        """Open the next round, unless it is already ours or past its freeze."""
        self._node.require_may_sign()
        intent, own = next_draw(self._node, wish), self.own_attempt()
        leading = intent.succession and self._patience.leading(intent.succession)
        is_as_asked = own and (own.proposal.method, own.proposal.wait) == (wish.method, wait_for(self._node, wish))
        if leading and (leading.freezes or (leading is own and is_as_asked and not self._is_outdated(leading))):
            return leading.succession
        return self._propose(intent, wish).succession

    def cancel(self) -> None:
        own = self.own_attempt()
        if own is None or not own.may_draw:
            raise Obstacle(Kind.NOTHING_TO_CANCEL, Action.SEE_STATUS)
        if own.freezes or own.succession.locks:
            raise Obstacle(Kind.TOO_LATE_TO_CANCEL, Action.FRESH_IF_STUCK)
        self._node.write(Cancel(own.id))

    def own_attempt(self) -> Attempt | None:
        """Our last proposal stands for what the steward wants, until it is met or called off."""
        last = self._last_attempt()
        is_wanted = last and not last.cancels and last.succession in self._node.history.open_successions()
        return last if is_wanted else None

    def advance(self) -> None:
        node, own = self._node, self.own_attempt()
        if own and node.key in node.history.faults():
            return  # Nobody would join our retries.
        if own is None or own.freezes or own.succession.decided:
            self._freezer = None
        try:
            for succession in node.history.open_successions():
                if not succession.decided and (succession.freezes or (own and own.succession is succession)):
                    self._lead(succession, own if own and own.succession is succession else None)
        except Refusal as refusal:
            if own and own is self.own_attempt() and not own.freezes:
                node.write(Cancel(own.id, str(refusal)[:1000]))
                if isinstance(refusal, Obstacle):
                    self.obstacles[own] = refusal.finding
        if node.charter.convenes and (term := node.history.current_term(node.graph)) and node.now >= term.ends:
            self._convene_unasked(term)

    def heed_reminder(self) -> None:
        """A head wants our next assembly. That starts nothing early, and never a fresh start."""
        node, term = self._node, self._node.history.current_term(self._node.graph)
        if term is None or node.now >= term.ends or not node.history.sitting_draw(node.key):
            self._convene_unasked(term)

    def _last_attempt(self) -> Attempt | None:
        proposals = self._node.archive.signed(self._node.key, Propose)
        return self._node.archive.rounds.attempts[proposals[-1].id] if proposals else None

    def _convene_unasked(self, term: Draw | None) -> None:
        node, last = self._node, self._last_attempt()
        if self.own_attempt():
            return
        # After an attempt of ours was called off, it takes a steward to put things right.
        if last and last.cancels and not last.proposal.early and last.succession in node.history.open_successions():
            return
        stage = stage_seconds(term.term_seconds) if term else None
        wish = Wish(wait=stage if node.archive.circle or not stage else min(_LONGEST_AUTOMATIC_WAIT, stage))
        with suppress(Refusal):  # The checklist gives the reason, and we try again when things change.
            intent = next_draw(node, wish)
            leading = intent.succession and self._patience.leading(intent.succession)
            if not intent.fresh and (not leading or self._patience.has_stalled(leading)):
                self.convene(wish)

    def _lead(self, succession: Succession, own: Attempt | None) -> None:
        patience = self._patience
        if own and not own.freezes and not patience.is_dead(own):
            if self._needs_replacing(own):
                self._retry(own)
                return
            if self._freezer is None or self._freezer.attempt is not own:
                self._freezer = Freezer(self._node, own)
            self._freezer.advance()
            return
        leading = patience.leading(succession)
        if self._node.charter.federation and own:
            if leading is None or self._is_worth_retrying(leading, is_rival=leading is not own):
                self._retry(own)
        elif self._may_rescue(succession, leading):
            frozen = max(succession.freezes, key=lambda one: one.attempt.rank)
            if succession.locks:
                propose_to_carry(self._node, succession)
            elif self._node.charter.federation and succession.newcomer in (None, self._node.key):
                with suppress(Refusal):
                    self._retry(frozen.attempt)

    def _needs_replacing(self, own: Attempt) -> bool:
        """Before its freeze. A graph that never stops changing is followed only so far."""
        if not own.may_draw or own.succession.locks:
            return bool(self._patience.barred(own)) and self._is_quiet(own)
        if not self._is_outdated(own):
            is_short = shortfall(authors(own.joins), own.electorates)
            return bool(is_short and self._patience.barred(own)) and self._is_quiet(own)
        if self._tries_in_a_row(own) < EXACT_ATTEMPTS:
            return True
        return bool(shortfall(authors(own.joins), own.electorates)) and self._is_quiet(own)

    def _is_worth_retrying(self, leading: Attempt, *, is_rival: bool) -> bool:
        """Another attempt cannot bring back the absent. It helps only if some will not or cannot sign this one."""
        patience, frozen = self._patience, leading.frozen
        if frozen is None:
            turns = sum(bool(one.joins) and not one.freezes for one in leading.succession.attempts)
            return turns > EXACT_ATTEMPTS or patience.quiet_for(leading) > _STANDBY_SECONDS
        is_refused = not frozen.locks and (is_rival or self._is_outdated(leading))
        return bool(patience.barred(leading) or is_refused) and self._is_quiet(leading)

    def _may_rescue(self, succession: Succession, leading: Attempt | None) -> bool:
        """A round that is past a freeze does not depend on its convenor: others take it up if that has gone."""
        node, patience = self._node, self._patience
        frozen = max(succession.freezes, key=lambda one: (bool(one.locks), one.attempt.rank), default=None)
        if frozen is None or node.key not in frozen.draw.graph or (self.own_attempt() and node.charter.federation):
            return False
        # Its convenor could keep the blobs of its freeze to itself. Then nobody can be ready, or find fault with it.
        is_withheld = not frozen.locks and not node.history.outcomes.can_check(frozen.draw)
        if leading and leading.freezes and not patience.barred(leading) and not is_withheld:
            return False
        last = succession.highest
        signed = len(succession.base & succession.steps.keys() & node.graph.communities)
        is_real = 3 * signed > len(node.graph.communities) and (succession.locks or not last.cancels)
        return bool(is_real) and all(
            patience.quiet_for(one) > 2 * patience.allowance(one) for one in (last, leading) if one
        )

    def _is_quiet(self, attempt: Attempt) -> bool:
        own = [one.record.clock for one in attempt.succession.attempts if one.convenor == self._node.key]
        spent = max(own) - min(own) if own else 0
        return self._patience.quiet_for(attempt) > _STANDBY_SECONDS + attempt.proposal.wait / 2 + spent / 2

    def _is_outdated(self, attempt: Attempt) -> bool:
        node, proposal = self._node, attempt.proposal
        has_other_bases = proposal.mid_term and node.history.bases_under(node.graph, node.key) != attempt.bases
        missed = node.archive.links.missed_by(attempt.graph, only_below=proposal.mid_term)
        return has_other_bases or bool(missed)

    def _tries_in_a_row(self, own: Attempt) -> int:
        """Over any successions, since a first draw on a changed graph is a new one."""
        rounds, tries = self._node.archive.rounds, 0
        for proposal in reversed(self._node.archive.signed(self._node.key, Propose)):
            if rounds.attempts[proposal.id].cancels or proposal.body.term != own.proposal.term:
                break
            tries += 1
        return tries

    def _retry(self, attempt: Attempt) -> None:
        succession, proposal = attempt.succession, attempt.proposal
        node, wish = self._node, Wish(early=proposal.early, fresh=proposal.fresh)
        # Another convenor's choices must not appear under our name.
        if attempt.convenor == node.key:
            wish = replace(wish, method=proposal.method, wait=proposal.wait)
        term = proposal.term if proposal.mid_term else max(proposal.term, next_term(node))
        intent = Intent(term, succession.follows, proposal.fresh, proposal.mid_term, proposal.early, succession)
        # Until a freeze, a first draw on a changed graph begins anew, unless that keeps happening. Even then it must
        # if some have left, since they would count in the base and are not sent the round.
        base, today = succession.base, node.graph.communities
        is_settled = self._tries_in_a_row(attempt) >= EXACT_ATTEMPTS and base <= today and 2 * len(base) > len(today)
        goes_on = succession.freezes or succession.is_fresh or succession.follows or is_settled
        if succession.locks:
            propose_to_carry(node, succession)
        elif len(succession.base) > 1 and goes_on:
            self._propose(intent, wish)
        else:
            self._propose(next_draw(node, wish), wish)

    def _propose(self, intent: Intent, wish: Wish) -> Attempt:
        node = self._node
        attempt = propose(node, intent, wish, self._keyring.hand_to_all())
        # A community on its own is its own convenor, so its steward has already said yes.
        if not node.charter.federation and Consent(node).request(attempt):
            node.write(Approve(attempt.id))
        return attempt
