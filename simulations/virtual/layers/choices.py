"""A child or a head has seen a result, and wants another. It gets none, or the head's record names what it did."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, cast

from protocol.ledger.envelope import ids, sign_record
from protocol.ledger.keys import fingerprint
from protocol.ledger.layer_records import Offer
from protocol.ledger.records import Freeze, Propose
from protocol.verify import examine
from protocol.words.layers import Layer
from simulations.virtual.cheat import Cheat, honestly
from simulations.virtual.layers.land import SHAPES, Land
from simulations.virtual.peer import Peer
from simulations.virtual.setting import DAY
from simulations.virtual.tactics import withhold

MOMENTS = "after the draw", "before the freeze", "in mid-term", "over sitting villages"
_REDRAWS = Layer.DREW_EARLY, Layer.DREW_OFTEN, Layer.BROKEN_CHAIN, Layer.UNOFFERED, Layer.OWN_DICE


def _draws(land: Land, child: Peer) -> bytes:
    """The draw that is due, with every layer beneath it."""
    land.mark()
    land.convene(child, wait=None)
    land.run_out(lambda: land.has_moved(child))
    assert child.sits_on is not None
    return child.sits_on.id


def timed_redraw(land: Land, way: str) -> Iterator[str]:
    """A child draws again, before its head draws or after. A village can also start over from a copy of its folder."""
    child = land.suspect(SHAPES[1:3] if way == "asking" else SHAPES[:3] if way == "afterwards" else ["village"])
    head = land.head_of(child)
    yield from land.earlier_term(0.5)
    first = _rerun_from_a_copy(land, child) if way == "copy" else _draws(land, child)
    if way == "afterwards":
        yield from land.wave()
    above = head.node.history.sitting()
    seated = above and above.assemblies()[head.key]
    if way != "copy" and not land.draw_alone(child, early=way != "fresh", fresh=way == "fresh"):
        for one in land.children[child]:
            for _ in one.layers.requests()[:1]:
                one.layers.approve()
        if not land.run_out(lambda: land.has_moved(child)):
            yield "the scheme did not get as far as a second draw"
    elif not child.members:
        yield "a federation drew early, and its children were not asked"
    if way == "afterwards":
        land.settle()
        if seated != ((above := head.node.history.sitting()) and above.assemblies()[head.key]):
            yield "a child changed its head's assembly by drawing again"
        land.pass_term()
        _draws(land, child)
    yield from land.wave()
    used = land.offer_used(child)
    if used and used.body.summary.draw != first and land.notes_on(child).keys().isdisjoint(_REDRAWS):
        yield "a child drew again after a look, and the record does not say so"


def _rerun_from_a_copy(land: Land, village: Cheat) -> bytes:
    """It sees a result, and then puts back its home ledger as it was."""
    home = [one for one in village.stored if one.circle is None]
    village.tactic = withhold(Offer)
    first = _draws(land, village)
    village.stored = [*home, *(one for one in village.stored if one.circle)]
    land.world.skip(1)
    village.is_up = False
    land.world.restart(village)
    _draws(land, village)
    village.tactic = honestly
    return first


def chosen_offer(land: Land, way: str) -> Iterator[str]:
    """A head knows two assemblies of a child, and draws from the one that it likes."""
    child = land.lay_out(SHAPES[:3], top=Cheat)
    head = cast(Cheat, land.top)
    yield from land.earlier_term()
    old = head.archive.offers.last(child.key)
    assert old is not None
    if way == "uncited":
        _draws(land, child)
        newer = ids(head.archive.offers.of(child.key)[-1:])

        def cite_the_old(cheat: Cheat, body: Any) -> Any:
            if not isinstance(body, Propose | Freeze):
                return body
            return replace(body, seen=tuple(sorted({*body.seen, old.id} - {*newer})))

        head.tactic = cite_the_old
        yield from land.wave(is_stormy=False)
        if (used := land.offer_used(child)) and used.id == old.id:
            yield "a head used an older offer than a join had cited"
    elif way == "unheard":
        yield from _not_hearing(land, head, child, Layer.LATE)
    else:
        # It lets the child's term run out once more before it convenes.
        first = _draws(land, child)
        land.pass_term()
        yield from land.wave()
        used = land.offer_used(child)
        if used and used.body.summary.draw != first and Layer.DREW_SINCE_DUE not in land.notes_on(child):
            yield "a head waited for another assembly, and the record does not say so"


def _not_hearing(land: Land, head: Cheat, child: Peer, kind: Layer) -> Iterator[str]:
    """It takes nothing from the child, and backdates its proposal so as to seem to have waited."""
    land.world.unlink(head, child)
    began, head.clock_error = land.world.now, -10 * DAY
    head.node.now = began - 10 * DAY
    head.propose(head.sits_on, method="laminar", seen=ids(head.archive.offers.last_of(head.node.graph.communities)))
    head.clock_error = 0
    yield from land.wave(without=land.under(child), wait=2)
    note = land.notes_on(child).get(kind)
    if note is None:
        yield "a head passed over a child's assembly, and the record does not say so"
    elif note.values["span"].seconds > land.world.now - began:
        yield "a head made its record say that it had waited longer than it did"
    land.world.link(head, child)


def unwanted_child(land: Land, way: str) -> Iterator[str]:
    """A head sees a newcomer's assembly before it draws. It drops that child, or never passes on that it joined."""
    child = land.lay_out(SHAPES[:3], top=Cheat)
    head = cast(Cheat, land.top)
    if way == "unheard":
        yield from _not_hearing(land, head, child, Layer.NO_OFFER)
        return
    yield from land.earlier_term(0.5)
    newcomer = land.grow("village")
    if way == "hidden":
        head.node.edges.admit(newcomer.key)
    else:
        land.federate(head, newcomer)
        _draws(land, newcomer)
        head.layers.part(newcomer.name, parents=False, children=True)
        land.children[head].remove(newcomer)
    yield from land.wave()
    called = {newcomer.name, fingerprint(newcomer.key)}
    if all(called.isdisjoint(one.values.get("who", ())) for one in examine(land.record(head)).cautions):
        yield "a head left out a child whose assembly it had seen, and the record does not say so"


def changed_flag(land: Land, way: str) -> Iterator[str]:
    """A federation becomes a head after its draw, or just before the freeze, to have a throw in each ledger."""
    world, is_drawn = land.world, way == "after the draw"
    villages = [land.grow("village") for _ in range(land.random.randint(3, 4))]
    for village in villages if way in ("in mid-term", "over sitting villages") else ():
        land.draw_alone(village)
    land.top = head = cast(Cheat, land.add("top", None, Cheat))
    land.federate(head, *villages)
    world.run(2)
    frozen: list[Freeze] = []

    def pocket_the_freeze(cheat: Cheat, body: Any) -> Any:
        if isinstance(body, Freeze):
            frozen.append(body)
            return None
        return body

    if not is_drawn:
        head.tactic = pocket_the_freeze
    if way == "over sitting villages":
        head.propose(term=2, seen=head.node.keyring.hand_to_all())
    else:
        land.convene(head, method="ranked")
    world.run_until_quiet()
    # With a copy of its folder it can play the head, and keep the old ledger as it stands.
    land.top = twin = head.twin(keep=())
    land.children[twin] = land.children.pop(head)
    charter = replace(head.node.charter, no_overlap=True)
    twin.stored += [twin.sign(charter), sign_record(twin.identity, None, charter, world.now, twin.key)]
    twin.is_up = False
    twin.tactic = lambda cheat, body: None if isinstance(body, Propose) and not twin.archive.links.edges else body
    world.restart(twin)
    land.settle()
    if is_drawn:
        if twin.node.graph.edges:
            yield "children followed a federation that had drawn into a ledger where it had not"
        land.top = head
        return
    yield from land.wave()
    # Each village is shown the old freeze, and not that its fellows have left.
    freeze = head.sign(frozen[-1])
    old = head.archive.rounds.freezes[freeze.id]
    for village in villages * 4:
        village.learn(head.archive, old.attempt.steps())
        village.think(world.now)
        head.learn(village.archive, village.archive.rounds.freezes[freeze.id].attempt.succession.records())
    if old.draw.seed:
        yield "a federation had one throw with overlap, and another without"
