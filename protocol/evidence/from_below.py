"""What a node can tell of the word that each federation over it has given above, whether or not a draw has used it."""

from collections.abc import Iterator

from protocol.graph.graph import DEFAULT_TERM_SECONDS
from protocol.ledger.records import Admit
from protocol.terms.history import History
from protocol.terms.summaries import summary_of, untruths, witnesses_to
from protocol.terms.tower import Storey, Tower
from protocol.words.facts import Fact
from protocol.words.findings import Date, Finding, found, name
from protocol.words.layers import Layer

_LONGEST_SILENCE_SECONDS = 7 * 24 * 3600
_SHORTEST_DELAY_SECONDS = 3600


def doubts(tower: Tower, now: float) -> Iterator[Finding]:
    for storey in _witnessed_storeys(tower):
        parties = {"who": name(tower.name(storey.child)), "head": name(tower.name(storey.head))}
        below, circle = tower.histories[storey.below], tower.histories.get(storey.head)
        offers = circle.archive.offers.of(storey.child) if circle else []
        used = (draw := tower.sitting_draw(storey.head)) and draw.offers.get(storey.child)
        # What was kept from us last term comes down with this term's offer, so we look back as far as that.
        left_out = below.archive.bygone.offered if below.archive.bygone else set()
        known = left_out | below.archive.rounds.draws.keys()
        real = [place for place, one in enumerate(offers) if one.body.summary.draw in known]
        for offer in dict.fromkeys([*([used] if used else []), *offers[real[-2] if real[1:] else 0 :]]):
            cited = below.archive.rounds.draws.get(offer.body.summary.draw)
            if outcome := cited and below.outcomes.of(cited):
                updates = tower[storey.head].offers.updates_to(offer)
                yield from (found(kind, **parties) for kind in untruths(outcome, offer, updates))
            elif offer.body.summary.draw not in left_out:
                yield found(Layer.UNSEEN_DRAW, term=offer.body.summary.term, **parties)
        # A federation could keep a lie from us by showing us only the start of the circle.
        sitting = below.sitting_draw(storey.child)
        if (
            sitting
            and all(one.body.summary.draw != sitting.id for one in offers)
            and (outcome := below.outcomes.of(sitting))
        ):
            summary = summary_of(outcome, storey.child)
            since = [one.clock for one in witnesses_to(below.archive.heads, summary, storey.child, storey.head)[-1:]]
            if since and now - since[0] > min(_LONGEST_SILENCE_SECONDS, max(60, sitting.term_seconds // 50)):
                yield found(Layer.NO_NEWS, date=Date(since[0], sitting.term_seconds), **parties)
        # Or it could show us a true fork of its log, and keep back the head's draws, which cite the other.
        if circle and storey.child != tower.key and storey.head in below.archive.heads.over(storey.child):
            if fault := circle.archive.faults.get(storey.child):
                yield found(Fact.AT_FAULT, who=parties["who"], fault=fault)
            elif due := _overdue_since(circle, storey, now):
                yield found(Layer.NO_DRAW_ABOVE, date=due, **parties)


def _overdue_since(circle: History, storey: Storey, now: float) -> Date | None:
    """By what the child cannot forge. A head waits for its children for up to a quarter of a term."""
    admits = (one for one in circle.archive.signed(storey.head, Admit) if one.body.child == storey.child)
    admitted, last = min((one.clock for one in admits), default=now), circle.sitting_draw(storey.head)
    due, term = (max(admitted, last.ends), last.term_seconds) if last else (admitted, DEFAULT_TERM_SECONDS)
    return Date(due, term) if now - due > max(_SHORTEST_DELAY_SECONDS, term // 3) else None


def _witnessed_storeys(tower: Tower) -> list[Storey]:
    """With any that a federation has disowned since: its keyholders' signatures would still count there."""
    lower = dict.fromkeys([(key, tower.home) for key in tower[tower.home].links.graph.above(tower.key)])
    lower |= dict.fromkeys((one.head, one.head) for one in tower.storeys if one.head in tower.histories)
    return [Storey(key, head, at) for key, at in lower for head in sorted(tower[at].heads.said.get(key, {}))]
