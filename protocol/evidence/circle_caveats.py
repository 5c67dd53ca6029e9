"""Whatever a head or a child could choose in a circle's draw, named from the circle's own ledger.

An honest node can be the cause of any of them, so none is worded as a fault.
"""

from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise

from protocol.ledger.layer_records import Summary
from protocol.ledger.records import Admit
from protocol.rounds.attempts import DealtDraw
from protocol.rounds.offers import continues
from protocol.terms.archive import Archive
from protocol.terms.borrowing import offered_by, tosses_since
from protocol.terms.circle import CircleOutcome
from protocol.words.findings import Finding, Span, found
from protocol.words.layers import Layer
from protocol.words.phrases import DAY, HOUR


def circle_caveats(archive: Archive, draw: DealtDraw, outcome: CircleOutcome) -> Iterator[Finding]:
    graph, head = draw.graph, outcome.head
    yield found(Layer.DECLARED)
    locked_at = draw.locked_at
    waited = _rounded(locked_at - _waiting_since(draw))
    if admitted := _admitted_in_vain(archive, draw):
        yield found(Layer.ADMITTED, who=archive.links.named(admitted))
    if absent := graph.communities - draw.offers.keys():
        yield found(Layer.NO_OFFER, who=graph.named(absent), span=waited)
    noted: dict[Layer, list[bytes]] = {}
    for child in draw.offers:
        for kind in _about_child(archive, draw, child, locked_at):
            noted.setdefault(kind, []).append(child)
    yield from (found(kind, who=graph.named(set(children)), span=waited) for kind, children in noted.items())
    if unoffered := [child for child in graph.communities if _has_unoffered_toss(archive, draw, child)]:
        yield found(Layer.UNOFFERED, who=graph.named(unoffered))
    for child, offer in draw.offers.items():
        now, *before = (one.population for one in reversed(_run(archive, draw, child)))
        if before and not 2 * before[-1] <= 3 * now <= 4.5 * before[-1]:
            yield found(Layer.POPULATION_CHANGED, who=graph.named([offer.author]), now=now, before=before[-1])
    if sharing := outcome.sharing_children():
        yield found(Layer.SEATED_TWICE, who=graph.named(sharing))
    if outcome.seats(head) < min(graph.charter(head).seats, outcome.population(head)):
        offered = {child: one.body.summary for child, one in draw.offers.items() if one.body.summary.population}
        child = min(offered, key=lambda one: Fraction(len(offered[one].members), offered[one].population))
        limit = {"child": graph.named([child]), "has": len(offered[child].members), "size": offered[child].population}
        yield found(Layer.FEWER_SEATS, who=graph.named([head]), seats=outcome.seats(head), **limit)


def _waiting_since(draw: DealtDraw) -> int:
    """When a third of the base had joined. The head could date its proposal as it liked."""
    base, steps = draw.attempt.succession.base, draw.attempt.succession.steps
    joined = sorted(min(one.clock for one in steps[key]) for key in base & steps.keys())
    return joined[(len(base) - 1) // 3]


def _admitted_in_vain(archive: Archive, draw: DealtDraw) -> set[bytes]:
    """By the head's own log, since it need not pass on that a child has joined. The base is named elsewhere."""
    since, left_out = draw.follows.record.position if draw.follows else -1, set()
    for admit in archive.earlier(draw.record, Admit):
        cut = archive.links.unlinks.get(admit.id)
        if not cut or (cut.author == draw.convenor and cut.position > since):
            left_out.add(admit.body.child)
    return left_out - draw.attempt.voters


def _about_child(archive: Archive, draw: DealtDraw, child: bytes, locked_at: int) -> Iterator[Layer]:
    offer, run = draw.offers[child], _run(archive, draw, child)
    used, due = offer.body.summary, draw.follows.ends if draw.follows else draw.began
    if used.ends <= draw.began:
        yield Layer.LATE
    elif draw.follows and draw.follows.offers.get(child) is offer and draw.began >= due - slack(draw.term_seconds):
        yield Layer.KEPT
    if any(one.position > offer.position and one.clock < locked_at for one in archive.offers.of(child)):
        yield Layer.NEWER_OFFER
    if len(used.panel) == 1 and not (used.lender == draw.head and used.draw in archive.loans.tosses.get(child, {})):
        yield Layer.OWN_DICE
    # A child dates its own draws, and could make each look due. It cannot hide how many there were.
    if len(run) > 1 + bool(draw.follows and child in draw.follows.offers):
        yield Layer.DREW_OFTEN
    for earlier, later in pairwise(run):
        if not continues(later, earlier):
            yield Layer.BROKEN_CHAIN
        if later.began < earlier.ends - slack(earlier.term_seconds):
            yield Layer.DREW_EARLY
        elif earlier.ends > due + slack(earlier.term_seconds):
            yield Layer.DREW_SINCE_DUE


def _run(archive: Archive, draw: DealtDraw, child: bytes) -> list[Summary]:
    """A child's offers from the one that the followed draw used, so that a second offer cannot hide the first."""
    last = draw.follows.offers.get(child) if draw.follows else None
    offers = (one for one in archive.offers.of(child) if one.place <= draw.offers[child].place)
    run = [one.body.summary for one in offers if last is None or one.place >= last.place]
    return run or [draw.offers[child].body.summary]


def _has_unoffered_toss(archive: Archive, draw: DealtDraw, child: bytes) -> bool:
    """By the head's own log, since the community could date its asks as it liked."""
    tosses, offered = tosses_since(archive, draw.follows, child), offered_by(archive, draw, child)
    return any(one.position < draw.record.position and asked not in offered for asked, one in tosses.items())


def slack(term_seconds: int) -> int:
    """How much before its end a term may be redrawn without a word."""
    return min(HOUR, term_seconds // 4)


def _rounded(seconds: int) -> Span:
    unit = next((unit for unit in (DAY, HOUR, 60) if seconds >= 2 * unit), 1)
    return Span(max(1, seconds // unit) * unit)
