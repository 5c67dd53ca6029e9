"""Checks a draw's plan, and turns a draw and its seed into an outcome. Both are worked out once and remembered."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

from protocol.ledger.envelope import Record
from protocol.ledger.layer_records import Offer
from protocol.ledger.wire import unpack
from protocol.people.electorate import Electorate
from protocol.rounds.draw import Draw
from protocol.rounds.forebear import BygoneDraw
from protocol.terms.archive import Archive
from protocol.terms.circle import CircleOutcome, federation_of
from protocol.terms.mid_term import MidTermOutcome, federation_over
from protocol.terms.outcome import FullOutcome, Outcome
from protocol.words.findings import Finding, Obstacle, Quote, found
from protocol.words.kinds import Kind
from selection import Federation, Plan, Refusal

_REMEMBERED = 32


def federation_for(
    electorate: Electorate, record: Record[Any], offers: Mapping[bytes, Record[Offer]], outcomes: Sequence[Outcome]
) -> Federation:
    """What a plan must be for. `record` is its freeze or proposal, and `outcomes` are those of the bases."""
    if record.circle:
        return federation_of(electorate.graph, record.circle, offers)
    convenor = record.author
    bases = dict(zip(sorted(electorate.graph.children[convenor]), outcomes, strict=False))
    for child, base in bases.items():
        if child not in base.drawn:
            raise Obstacle(Kind.NOT_IN_BASE, who=electorate.graph.named([child]))
    return federation_over(convenor, bases, electorate) if bases else electorate.federation


class Outcomes:
    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        self._checkable: set[Draw] = set()
        self._objections: dict[Draw, Finding | None] = {}
        self._prepare = lru_cache(_REMEMBERED)(self._prepare_anew)
        self._outcome = lru_cache(_REMEMBERED)(self._outcome_anew)

    def can_check(self, draw: Draw) -> bool:
        """Whether everything that the freeze names has arrived."""
        if isinstance(draw, BygoneDraw):
            return False
        if draw not in self._checkable and self._archive.blobs.hold(draw.blobs()) and all(map(self.of, draw.bases)):
            self._checkable.add(draw)
        return draw in self._checkable

    def objection(self, draw: Draw) -> Finding | None:
        """Why a draw is unfair, if it can be checked and is."""
        return self._check(draw) if self.can_check(draw) else None

    def of(self, draw: Draw) -> Outcome | None:
        if draw.seed is None or not self.can_check(draw) or self._check(draw):
            return None
        return self._outcome(draw, draw.seed)

    def _check(self, draw: Draw) -> Finding | None:
        if draw not in self._objections:
            try:
                self._prepare(draw)
                self._objections[draw] = None
            except Obstacle as obstacle:
                self._objections[draw] = Finding(obstacle.finding.kind, obstacle.finding.values)
            except Refusal as refusal:
                self._objections[draw] = found(Kind.PLAN_FAILS, reason=Quote(str(refusal)))
        return self._objections[draw]

    def _prepare_anew(self, draw: Draw) -> tuple[Electorate, Plan, list[Outcome]]:
        archive, graph = self._archive, draw.graph
        if not draw.has_true_dice():
            raise Obstacle(Kind.FALSE_DEALING)
        if disorderly := [key for key, roster in draw.rosters.items() if not archive.rosters.is_in_order(roster)]:
            raise Obstacle(Kind.ROSTER_OUT_OF_ORDER, who=graph.named(disorderly))
        electorate, bases = draw.electorate(archive.blobs.shelf), list(filter(None, map(self.of, draw.bases)))
        federation = federation_for(electorate, draw.record, draw.offers, bases)
        plan = Plan.from_data(federation, unpack(archive.blobs.shelf.read(draw.plan), maps=1))
        if graph.insists_on_floors and plan.guarantees.floors != "exact":
            raise Obstacle(Kind.LACKS_FLOORS)
        if plan.guarantees.bias and draw.method != "priority":
            raise Obstacle(Kind.BIASED_UNASKED)
        if (bases or draw.head) and plan.method != "laminar":
            raise Obstacle(Kind.NOT_LAMINAR)
        return electorate, plan, bases

    def _outcome_anew(self, draw: Draw, seed: bytes) -> Outcome:
        electorate, plan, bases = self._prepare(draw)
        if draw.head:
            return CircleOutcome(draw, seed, electorate, plan, self._archive.offers)
        return (MidTermOutcome if draw.bases else FullOutcome)(draw, seed, electorate, plan, bases)
