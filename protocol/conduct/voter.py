"""A community's part in a round: join, deal, ready and reveal, or withdraw. See `attempts` for why this is safe."""

from typing import Any

from protocol.conduct.closing import bound_terms
from protocol.conduct.context import Context
from protocol.format1 import sharing
from protocol.format1.tags import Members, list_ids, list_ids_and_tags, match_key_hash, match_key_occasion
from protocol.ledger.keys import box_key_of_node, box_key_of_secret, seal, unseal
from protocol.ledger.records import Deal, Join, Ready, Record, Reveal, Roster, Withdraw
from protocol.rounds.attempts import Attempt, Frozen, Slot, pledge

# A roster that is being edited is published once it has been still for this long.
_SETTLE_SECONDS = 1.0
_APPROVAL_SECONDS = 7 * 24 * 3600


def patience(attempt: Attempt) -> float:
    """How long the steps after a freeze may take before a retry is better. It grows, so that slow nodes get there."""
    return max(attempt.proposal.wait, 10 * attempt.proposal.attempt)


class Community:
    def __init__(self, node: Context, members: Members) -> None:
        self._node = node
        self._members = members
        self._published_version: int | None = None
        self._approved: set[bytes] = set()

    def advance(self) -> None:
        node, version = self._node, self._members.version()
        if (
            version != self._published_version
            and node.graph.edges
            and node.waited("roster", version) >= _SETTLE_SECONDS
        ):
            self.publish_roster()
        for slot, attempts in node.history.open_slots().items():
            self._take_step(slot, attempts)

    def publish_roster(self) -> None:
        version = self._members.version()
        if version != self._published_version:
            self._roster_record(list_ids(self._members))
            self._published_version = version

    def approve(self, attempt: Attempt) -> None:
        self._approved.add(attempt.id)

    def awaiting_approval(self) -> list[Attempt]:
        slots = self._node.history.open_slots()
        offers = (self._offer(attempts, self._last_step(slot)) for slot, attempts in slots.items())
        return [one for one in offers if one and not self._may_join_unasked(one) and not self._is_approved(one)]

    def _last_step(self, slot: Slot) -> Record[Any] | None:
        return next(reversed(self._node.ledger.steps.get((self._node.key, slot), [])), None)

    def _take_step(self, slot: Slot, attempts: list[Attempt]) -> None:
        last = self._last_step(slot)
        offer = self._offer(attempts, last)
        if offer and not (self._may_join_unasked(offer) or self._is_approved(offer)):
            offer = None
        if last is None or isinstance(last.body, Withdraw):
            if offer and self._leave_other_terms(offer):
                self._join(offer)
        elif isinstance(last.body, Ready):
            self._finish(self._node.ledger.freezes[last.body.freeze], last.body)
        elif not isinstance(last.body, Reveal):
            self._prepare(last, attempts, offer)

    def _offer(self, attempts: list[Attempt], last: Record[Any] | None) -> Attempt | None:
        """An attempt that we could move to."""
        best = self._node.history.leading(attempts)
        if best is None or best.frozen or (last and self._node.ledger.attempt_of(last).rank >= best.rank):
            return None
        # A term that is given up must be outnumbered by the next, or it could still finish and displace that.
        return best if best.proposal.mid_term or best.proposal.term >= self._bound_term() else None

    def _bound_term(self) -> int:
        return bound_terms(self._node, [self._node.key]).get(self._node.key, 0)

    def _leave_other_terms(self, offer: Attempt) -> bool:
        """One term at a time, or a convenor could keep our join to one in its pocket while it looks at another."""
        node = self._node
        for slot, attempts in node.history.open_slots().items() if offer.slot.term else ():
            last = self._last_step(slot)
            if slot.term and slot != offer.slot and last and isinstance(last.body, Join | Deal):
                attempt = node.ledger.attempt_of(last)
                is_preferred = self._is_approved(offer) and offer.slot.term > slot.term
                has_stalled = attempt.frozen and node.waited("frozen", attempt.frozen.id) > patience(attempt)
                if node.history.leading(attempts) is attempt and not (is_preferred or has_stalled):
                    return False
                node.write(Withdraw(attempt.id, "a round for another term replaces it"))
        return True

    def _may_join_unasked(self, attempt: Attempt) -> bool:
        node = self._node
        gives_up_a_term = 0 < self._bound_term() < attempt.slot.term
        is_routine = not node.charter.asks_first and not gives_up_a_term and node.history.is_in_turn(attempt, node.now)
        return is_routine or attempt.convenor == node.key

    def _is_approved(self, attempt: Attempt) -> bool:
        """An approval covers its convenor's prompt retries, once the round that it was given for has been frozen."""
        node = self._node
        joins = [step for step in node.ledger.steps.get((node.key, attempt.slot), []) if isinstance(step.body, Join)]
        if attempt.id in self._approved or not joins:
            return attempt.id in self._approved
        given, before = joins[-1].body, node.ledger.attempt_of(joins[-1])
        is_prompt = node.now - given.clock < _APPROVAL_SECONDS + 2 * before.proposal.wait
        return given.approved and is_prompt and before.frozen is not None and before.convenor == attempt.convenor

    def _join(self, attempt: Attempt) -> None:
        node, match_key = self._node, self._match_key(attempt)
        version = self._members.version()
        ids, tags = list_ids_and_tags(self._members, match_key) if match_key else (list_ids(self._members), None)
        join = Join(
            attempt.id,
            self._roster_record(ids).id,
            None if tags is None else node.ledger.blobs.add(tags),
            pledge(attempt.id, node.key, sharing.commit(self._secret(attempt))),
            box_key_of_secret(self._box_secret(attempt)),
            int(node.now),
            self._is_approved(attempt),
        )
        node.write(join)
        self._published_version = version

    def _match_key(self, attempt: Attempt) -> bytes | None:
        """None if we do not match, or were sent a key other than everyone's. The record then shows us unmatched."""
        node, proposal = self._node, attempt.proposal
        if not node.charter.matches or len(attempt.graph.communities) == 1:
            return None
        sealed = proposal.match_keys[attempt.graph.communities.index(node.key)]
        occasion = match_key_occasion(proposal.match_key_hash, node.key)
        key = unseal(node.identity.box_secret, box_key_of_node(attempt.convenor), occasion, sealed)
        return key if key and match_key_hash(key) == proposal.match_key_hash else None

    def _roster_record(self, ids: bytes) -> Record[Roster]:
        blobs = self._node.ledger.blobs
        roster, last = Roster(blobs.add(ids)), blobs.rosters.get(self._node.key, [])[-1:]
        return last[0] if last and last[0].body == roster else self._node.write(roster)

    def _prepare(self, last: Record[Join | Deal], attempts: list[Attempt], offer: Attempt | None) -> None:
        """The steps before `ready`, from any of which we are free to leave."""
        node, attempt = self._node, self._node.ledger.attempt_of(last)
        frozen = node.ledger.freezes[last.body.freeze] if isinstance(last.body, Deal) else attempt.frozen
        if frozen is None or node.key not in frozen.joins:
            if offer:
                node.write(Withdraw(attempt.id, "a later attempt replaces it"))
        elif not attempt.is_alive:
            node.write(Withdraw(attempt.id, "it can no longer finish"))
        elif objection := self._objection(frozen, attempts, has_dealt=isinstance(last.body, Deal)):
            node.write(Withdraw(attempt.id, objection[:1000]))
        elif offer and node.waited("frozen", frozen.id) > patience(attempt):
            node.write(Withdraw(attempt.id, "it stalled"))
        elif node.history.draws.can_check(frozen):
            if isinstance(last.body, Join) and node.key in frozen.keyholders:
                self._deal(frozen)
            else:
                self._check_deals(frozen)

    def _objection(self, frozen: Frozen, attempts: list[Attempt], *, has_dealt: bool) -> str | None:
        ledger, history, names = self._node.ledger, self._node.history, frozen.graph.names
        if objection := history.draws.objection(frozen):
            return f"the plan is unfair. {objection}"
        if any(other.reveals for attempt in attempts for other in attempt.freezes if other is not frozen):
            return "someone has revealed for another attempt"
        if has_dealt:
            return None
        is_unasked = not frozen.joins[self._node.key].body.approved and frozen.attempt.convenor != self._node.key
        if is_unasked and not history.is_in_turn(frozen.attempt, self._node.now):
            return "another term has been drawn since it joined"
        if frozen.readies:
            return None
        if frozen.attempt.convenor in ledger.faults:
            return "its convenor is at fault"
        for community, used in frozen.rosters.items():
            latest = ledger.blobs.last_roster(community) or used
            if community not in frozen.joins and community not in ledger.faults and latest.position > used.position:
                return f"it uses an old roster of {names[community]}"
        children = sorted(frozen.graph.children[frozen.attempt.convenor])
        for child, base in zip(children, frozen.record.body.bases, strict=False):
            if history.draws.can_check(frozen) and history.sitting_draw(child) is not ledger.freezes[base]:
                return f"it draws on an assembly of {names[child]} that is not sitting"
        return None

    def _deal(self, frozen: Frozen) -> None:
        node, secret = self._node, self._box_secret(frozen.attempt)
        slopes = (node.identity.derive("coefficient", frozen.id, power) for power in range(1, frozen.threshold))
        coefficients = [self._secret(frozen.attempt), *map(sharing.to_scalar, slopes)]
        shares = tuple(
            seal(
                secret,
                frozen.joins[holder].body.box_key,
                frozen.share_occasion(node.key, holder),
                sharing.to_bytes(sharing.share_of(coefficients, index)),
            )
            for index, holder in enumerate(frozen.keyholders)
        )
        node.write(Deal(frozen.id, tuple(map(sharing.commit, coefficients)), shares))

    def _check_deals(self, frozen: Frozen) -> None:
        node, secret = self._node, self._box_secret(frozen.attempt)
        # A dealer who forked has several deals. Going by someone else's choice lets the round finish all the same.
        agreed = next(
            (ready.body.deals for ready in frozen.readies.values() if ready.author not in node.ledger.faults), ()
        )
        by_dealer = {deal.author: deal for deal in (*frozen.deals.values(), *map(frozen.deals.__getitem__, agreed))}
        if len(by_dealer) < len(frozen.keyholders):
            return
        deals = [by_dealer[dealer] for dealer in frozen.keyholders]
        if node.key in frozen.keyholders:
            share, commitments = self._sum_of_shares(frozen, deals), [deal.body.commitments for deal in deals]
            holder = frozen.keyholders.index(node.key)
            if share is None or not sharing.is_share(share, holder, sharing.add_commitments(commitments)):
                bad = next(deal for deal in deals if frozen.is_bad_deal(deal, node.key, secret))
                node.write(Withdraw(frozen.attempt.id, "it was dealt a bad share", bad.id, secret))
                return
        node.write(Ready(frozen.id, tuple(deal.id for deal in deals)))

    def _finish(self, frozen: Frozen, own: Ready) -> None:
        node = self._node
        readies = {ready.author: ready.id for ready in frozen.readies.values() if ready.body == own}
        if frozen.suffices(set(readies)):
            deals = [frozen.deals[deal] for deal in own.deals]
            if node.key in frozen.keyholders and (share := self._sum_of_shares(frozen, deals)) is not None:
                node.write(Reveal(frozen.id, tuple(readies.values()), sharing.to_bytes(share)))
        elif frozen.is_doomed:
            node.write(Withdraw(frozen.attempt.id, "it can no longer finish"))

    def _sum_of_shares(self, frozen: Frozen, deals: list[Record[Deal]]) -> int | None:
        secret = self._box_secret(frozen.attempt)
        shares = [frozen.open_share(deal, self._node.key, secret) for deal in deals]
        return None if None in shares else sum(filter(None, shares))

    def _secret(self, attempt: Attempt) -> int:
        return sharing.to_scalar(self._node.identity.derive("secret", attempt.id))

    def _box_secret(self, attempt: Attempt) -> bytes:
        return self._node.identity.derive("box", attempt.id)[:32]
