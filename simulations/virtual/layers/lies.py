"""A federation tells its head something else than its own ledger says. It is refused, or those beneath can prove it."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from typing import Any

from protocol.evidence.from_below import doubts
from protocol.ledger.envelope import ids
from protocol.ledger.layer_records import Offer, Resignation, Summary, Update
from protocol.ledger.records import Propose
from protocol.terms.summaries import summary_of
from protocol.verify import examine, examine_together
from protocol.words.facts import Fact
from protocol.words.findings import Finding
from protocol.words.layers import Layer
from protocol.words.wording import Wording
from selection import Refusal
from simulations.virtual.cheat import Cheat
from simulations.virtual.layers.forging import friends, invented_panel, vouched_by
from simulations.virtual.layers.land import FEDERATIONS, Land
from simulations.virtual.peer import Peer
from simulations.virtual.setting import DAY, WAIT_SECONDS
from simulations.virtual.tactics import withhold

PANELS = "real keyholders", "invented at once", "invented later"


def _doubts_of(land: Land, peer: Peer, liar: Peer) -> list[Finding]:
    return [one for one in doubts(peer.layers.tower, land.world.now) if liar.name in one.values["who"]]


def _warned(land: Land, liar: Peer, kinds: Collection[Wording], what: str) -> Iterator[str]:
    """Every node beneath the liar must be, however deep."""
    land.settle()
    for peer in land.under(liar)[1:]:
        if not any(one.kind in kinds for one in _doubts_of(land, peer, liar)):
            yield f"{what}, and {peer.name} was not warned"


def _proved(land: Land, liar: Peer, what: str, *, by_path: bool = True) -> Iterator[str]:
    """To an auditor with the two records, and to anyone with the path of one community."""
    head, community = land.head_of(liar), land.under(liar)[-1]
    # Everyone beneath it has drawn as often as it has.
    term = offer.body.summary.term if (offer := land.offer_used(liar)) else None
    pair = [(head.name, land.record(head)), (liar.name, land.record(liar, term))]
    checks: dict[str, Callable[[], object]] = {"the two records": lambda: examine_together(pair, is_whole=False)}
    if by_path:
        checks["a path"] = lambda: examine(land.record(community, term, alone=False))
    for called, check in checks.items():
        try:
            check()
            yield f"{what}, and {called} passed"
        except Refusal as refusal:
            if liar.name not in str(refusal):
                yield f"{what}, and the liar is not named: {refusal}"


def _false_offer(land: Land, way: str, falsify: Callable[[Summary], Summary], kind: Layer, what: str) -> Iterator[str]:
    """With its real keyholders' signatures, or with those of a panel that it invents."""
    liar = land.suspect(FEDERATIONS)
    head, invents = land.head_of(liar), way != "real keyholders"
    yield from land.earlier_term(way == "invented later" if invents else 0.5)
    before = land.offer_used(liar)

    def lie(cheat: Cheat, body: Any) -> Any:
        if not isinstance(body, Offer):
            return body
        false = falsify(body.summary)
        forged = vouched_by(invented_panel(land.random), head.key, liar.key, false)
        return forged if invents else Offer(false, body.vouchers)

    liar.tactic = lie
    yield from land.wave(without=() if invents else land.under(liar))
    if not invents:
        if land.offer_used(liar) is not before or liar.key not in head.archive.faults:
            yield f"{what} without its keyholders, and was believed"
        return
    if before and Layer.BROKEN_CHAIN not in land.notes_on(liar):
        yield f"{what} with new keyholders, and its head's record does not say so"
    yield from _warned(land, liar, [kind], what)
    yield from _proved(land, liar, what)


def false_population(land: Land, way: str) -> Iterator[str]:
    def inflated(summary: Summary) -> Summary:
        return replace(summary, population=summary.population + land.random.choice([1, 10, 1000]))

    return _false_offer(land, way, inflated, Layer.FALSE_POPULATION, "a federation lied about its population")


def packed_assembly(land: Land, way: str) -> Iterator[str]:
    def packed(summary: Summary) -> Summary:
        kept = summary.members[land.random.randint(1, 3) :]
        # The order counts too, since the head draws places.
        others = (*friends(land.random, len(summary.members) - len(kept)), *kept)
        return replace(summary, members=land.random.choice([others, summary.members[::-1]]))

    return _false_offer(land, way, packed, Layer.FALSE_OFFER, "a federation lied about its assembly")


def false_refill(land: Land, way: str) -> Iterator[str]:
    """Having seen who sits above, it reports that they declined, and seats its friends. It may keep that from below."""
    what, liar = "a federation lied about its vacancies", land.suspect(FEDERATIONS)
    head = land.head_of(liar)
    yield from land.wave(is_stormy=False)
    land.decline(land.random.choice([one for one in land.under(liar) if one.members]))
    liar.tactic = withhold(Update)
    land.storm()
    land.settle()
    offer, sitting = land.offer_used(liar), liar.node.history.sitting()
    assert offer and sitting
    unseated = tuple(Resignation(member, "declined") for member in offer.body.summary.members)
    basis = ids(sitting.main.changes) or (land.random.randbytes(32),)
    upper = liar.twin(keep=land.children[liar]) if way == "hidden" else liar
    upper.tactic = liar.tactic
    upper.sign(Update(offer.id, 1, basis, unseated, friends(land.random, len(unseated))), upper.layers.tower[head.key])
    land.settle()
    if way == "hidden":
        land.pass_term()
        yield from land.wave(without=land.under(liar), wait=WAIT_SECONDS, is_stormy=False)
        land.world.skip(150 * DAY)
        yield from _warned(land, liar, [Layer.NO_DRAW_ABOVE], what)
        liar.learn(head.archive)
    yield from _warned(land, liar, [Layer.FALSE_UPDATE if sitting.main.changes else Layer.UNSEEN_BASIS], what)
    if sitting.main.changes:
        yield from _proved(land, liar, what)


def two_faces(land: Land, way: str) -> Iterator[str]:
    """It offers its head a draw that never was. Its children see that, or nothing, or a fork with the true one."""
    what, liar = "a federation showed two draws", land.suspect(FEDERATIONS)
    head, children = land.head_of(liar), land.children[liar]
    yield from land.earlier_term(0.5)
    upper = liar.twin(keep=children) if way != "open" else liar
    if way != "forked":
        liar.tactic = withhold(Offer)
    land.mark()
    land.convene(liar, wait=None)
    if not land.run_out(lambda: land.has_moved(liar)) or not (sitting := liar.node.history.sitting()):
        yield "the scheme did not get as far as a draw"
        return
    true = summary_of(sitting.main, liar.key)
    false = replace(true, draw=land.random.randbytes(32), members=friends(land.random, len(true.members)))
    upper.node.now = land.world.now
    offer = vouched_by(invented_panel(land.random), head.key, liar.key, false)
    upper.sign(offer, upper.layers.tower[head.key])
    upper.tactic = withhold(Offer, Propose)
    yield from land.wave(without=land.under(liar), wait=WAIT_SECONDS)
    used = land.offer_used(liar)
    if not (used and used.body == offer):
        yield "the scheme did not get as far as the head's draw"
    if way != "open":
        land.world.skip({"silent": 8, "forked": 200}[way] * DAY)
    kind = {"open": Layer.UNSEEN_DRAW, "silent": Layer.NO_NEWS, "forked": Layer.NO_DRAW_ABOVE}[way]
    yield from _warned(land, liar, [kind], what)
    yield from _proved(land, liar, what, by_path=way == "open")
    if way == "forked":
        # The only way to quiet them is to pass down the head's draw, which cites the other branch.
        liar.learn(head.archive)
        yield from _warned(land, liar, [Fact.AT_FAULT], "a federation forked its log in a circle")
