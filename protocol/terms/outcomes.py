"""Checks a freeze's plan, and turns a freeze and its seed into a draw. Both are worked out once and remembered."""

from collections.abc import Mapping
from functools import lru_cache

from protocol.ledger.ledger import Ledger
from protocol.ledger.records import Blob
from protocol.ledger.wire import unpack
from protocol.people.electorate import Electorate, blobs_of
from protocol.rounds.attempts import Attempt, Frozen
from protocol.terms.mid_term import MidTermDraw, federation_over
from protocol.terms.outcome import Draw, FullDraw
from selection import Federation, Plan, Refusal

_REMEMBERED = 32


def federation_for(attempt: Attempt, electorate: Electorate, bases: Mapping[bytes, Draw]) -> Federation:
    if not attempt.proposal.mid_term:
        return electorate.federation
    for child, base in bases.items():
        if child not in base.drawn:
            raise Refusal(f"{attempt.graph.names[child]} has no assembly in the draw named for it.")
    return federation_over(attempt.convenor, bases, electorate)


def blobs_behind(frozen: Frozen) -> list[Blob]:
    return [frozen.record.body.plan, *blobs_of(frozen.rosters.values(), frozen.joins.values())]


class Draws:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._checkable: set[Frozen] = set()
        self._refusals: dict[Frozen, str] = {}
        self._prepare = lru_cache(_REMEMBERED)(self._prepare_anew)
        self._draw = lru_cache(_REMEMBERED)(self._draw_anew)

    def can_check(self, frozen: Frozen) -> bool:
        """Whether everything that the freeze names has arrived."""
        if frozen not in self._checkable and (
            all(blob in self._ledger.blobs.shelf for blob in blobs_behind(frozen))
            and all(self.of(self._ledger.freezes[base]) for base in frozen.record.body.bases)
        ):
            self._checkable.add(frozen)
        return frozen in self._checkable

    def objection(self, frozen: Frozen) -> str | None:
        """Why the convenor's plan is unfair, if it can be checked and is."""
        if frozen not in self._refusals and self.can_check(frozen):
            self._check(frozen)
        return self._refusals.get(frozen)

    def of(self, frozen: Frozen) -> Draw | None:
        if frozen.seed is None or frozen in self._refusals or not self.can_check(frozen):
            return None
        return self._draw(frozen, frozen.seed) if self._check(frozen) else None

    def _check(self, frozen: Frozen) -> bool:
        try:
            self._prepare(frozen)
        except Refusal as refusal:
            self._refusals[frozen] = str(refusal)
        return frozen not in self._refusals

    def _prepare_anew(self, frozen: Frozen) -> tuple[Electorate, Plan, list[Draw]]:
        shelf, body = self._ledger.blobs.shelf, frozen.record.body
        electorate = Electorate(frozen.graph, frozen.rosters, frozen.joins, shelf)
        bases = [draw for base in body.bases if (draw := self.of(self._ledger.freezes[base]))]
        children = sorted(frozen.graph.children[frozen.attempt.convenor])
        federation = federation_for(frozen.attempt, electorate, dict(zip(children, bases, strict=False)))
        plan = Plan.from_data(federation, unpack(shelf.read(body.plan), maps=1))
        if frozen.graph.insists_on_floors and plan.guarantees.floors != "exact":
            raise Refusal("A charter insists on floors, and the plan does not guarantee them.")
        if plan.guarantees.bias and frozen.attempt.proposal.method != "priority":
            raise Refusal("The plan does not give equal chances, and the proposal did not say so.")
        if bases and plan.method != "laminar":
            raise Refusal("A draw from sitting assemblies must use the laminar method.")
        return electorate, plan, bases

    def _draw_anew(self, frozen: Frozen, seed: bytes) -> Draw:
        kind = MidTermDraw if frozen.attempt.proposal.mid_term else FullDraw
        return kind(frozen, seed, *self._prepare(frozen))
