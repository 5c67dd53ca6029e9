"""Layers in which everyone is honest, and only the world goes wrong."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from protocol.evidence.from_below import doubts
from protocol.words.findings import sentences
from protocol.words.layers import Layer
from simulations.virtual.layers import judging
from simulations.virtual.layers.land import SHAPES, Land
from simulations.virtual.peer import Peer
from simulations.virtual.setting import DAY, WAIT_SECONDS


def _declines_soon(land: Land, how_many: int) -> None:
    for community in land.random.choices(land.honest_communities, k=how_many):
        land.world.after(land.random.uniform(0, 4), partial(land.decline, community))


def _switch_off(land: Land, peers: list[Peer]) -> None:
    for peer in peers:
        land.world.crash(peer)
    land.world.lost.update(peers)


def _switch_on(land: Land) -> None:
    peers, land.world.lost = land.world.lost, set()
    for peer in (one for one in land.world.peers if one in peers):
        land.world.restart(peer)


def stormy_layers(land: Land, way: str) -> Iterator[str]:
    """Wrong clocks, a region that is days late, a head in a hurry, and declines all the while."""
    world, random = land.world, land.random
    land.lay_out()
    for peer in world.peers:
        peer.clock_error = random.choice([0, 0, -DAY, DAY])
    yield from land.earlier_term(0.5)
    if way == "one late":
        _switch_off(land, land.under(random.choice(land.under(land.top)[1:])))
        world.after(random.uniform(2, 30), partial(world.skip, random.choice([1, 10, 40]) * DAY))
        world.after(random.uniform(30, 40), partial(_switch_on, land))
    yield from land.wave(wait=random.choice([None, WAIT_SECONDS]))
    _declines_soon(land, random.randint(1, 6))
    land.storm()


def changing_layers(land: Land, way: str) -> Iterator[str]:
    """While the wave moves, regions join, leave, are dropped or change their charters."""
    land.lay_out()
    yield from land.earlier_term(0.5)
    # One that joins after its head has drawn is not reminded until the next term.
    newcomers: list[Peer] = []
    for change in (way, *land.random.sample(["join", "leave", "drop", "amend"], land.random.randint(0, 2))):
        land.world.after(land.random.uniform(0, 3), partial(_change_tree, land, change, newcomers))
    yield from land.wave(without=newcomers)
    if newcomers:
        land.pass_term()
        yield from land.wave(is_stormy=False)


def _change_tree(land: Land, change: str, newcomers: list[Peer]) -> None:
    random = land.random
    head = random.choice([one for one in land.under(land.top) if one.archive.circle])
    child = random.choice(land.children[head])
    if not (head.is_up and child.is_up):
        return
    one, other = (head, child) if change == "drop" else (child, head)
    one.layers.note_time(land.world.now)
    if change == "join":
        land.federate(head, newcomer := land.grow(random.choice(SHAPES[:3])))
        newcomers += land.under(newcomer)
    elif change == "amend" or len(land.children[head]) < 3:
        child.layers.amend(replace(child.node.charter, seats=3, convenes=not child.node.charter.convenes))
    else:
        one.layers.part(other.key.hex(), parents=True, children=True)
        land.children[head].remove(child)
    one.store()


def silent_region(land: Land, way: str) -> Iterator[str]:
    """A region, or only its own federation, is off for a whole term. The rest draw, and it takes part in the next."""
    land.lay_out()
    silent = land.random.choice([one for one in land.under(land.top)[1:] if land.head_of(one).archive.circle])
    yield from land.earlier_term(way == "later term")
    had_sat, region = silent.sits_on is not None, land.under(silent)
    _switch_off(land, land.random.choice([region, [silent]]))
    yield from (f"silence stopped others: {one}" for one in land.wave(without=region))
    if not land.has_moved(land.top):
        return
    if (Layer.LATE if had_sat else Layer.NO_OFFER) not in land.notes_on(silent):
        yield "a region was silent, and the record does not say so"
    land.pass_term()
    _switch_on(land)
    yield from land.wave()
    offer = land.offer_used(silent)
    if not (offer and silent.sits_on and offer.body.summary.draw == silent.sits_on.id):
        yield "a region that came back was not drawn from"


def years_in_layers(land: Land, way: str) -> Iterator[str]:
    """Terms pass, with declines and an absence or a redraw in each, and nodes restart from their last two."""
    random = land.random
    land.lay_out(SHAPES[:3])
    children = [one for one in land.under(land.top)[1:] if land.head_of(one).archive.circle]
    for term in range(random.randint(4, 5)):
        if term:
            land.given_up.clear()
            land.pass_term()
        absent = land.under(random.choice(children)) if way == "absences" and random.random() < 0.7 else []
        _switch_off(land, absent)
        yield from land.wave(without=absent, is_stormy=random.random() < 0.3)
        _switch_on(land)
        land.settle()
        if way == "redraws":
            land.draw_alone(random.choice([one for one in children if one.members]), early=True)
        _declines_soon(land, 2)
        land.world.run(5)
        for peer in land.honest if term else ():
            yield from _restarts_alike(land, peer)
        land.settle()
        yield from judging.same_assemblies(land)
    for one in land.world.peers:
        one.layers.recall()


def _restarts_alike(land: Land, peer: Peer) -> Iterator[str]:
    def shown() -> object:
        tower = peer.layers.tower
        return [one.sitting.line() for one in tower.stacks()], sentences(doubts(tower, land.world.now))

    peer.layers.recall()
    whole = shown()
    land.world.restart_from_horizon(peer)
    if peer.layers.recalling(shown) != whole:
        yield f"{peer.name} shows something else from its last two terms than from all"
