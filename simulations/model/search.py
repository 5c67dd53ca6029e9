"""The states of a world in which communities agree on a draw, and the steps between them."""

from collections.abc import Callable, Hashable, Iterator
from functools import lru_cache, partial

from simulations.model import conduct
from simulations.model.agreement import decided, offered, with_lockable
from simulations.model.promises import breaches
from simulations.model.rules import Breach
from simulations.model.state import Community, Freeze, State, World
from simulations.model.walk import Event, Finding, Trail, first_breach, walk


def search(world: World, only: Breach | None = None) -> Finding:
    key_of, judged = _symmetry(world), set()

    def new_breaches(state: State) -> Iterator[tuple[Breach, str]]:
        summary = state.summary()
        if (key := key_of(summary)) not in judged:
            judged.add(key)
            yield from breaches(world, summary)

    return first_breach(reachable(world), new_breaches, only)


def reachable(world: World) -> Iterator[tuple[State, Trail]]:
    start = with_lockable(world, State(tuple(Community(world.home(name)) for name in world.honest)))
    return walk(start, partial(_next_states, world), _symmetry(world))


def _next_states(world: World, state: State) -> Iterator[tuple[Event, State]]:
    if not state.due:
        yield ("the term runs out",), state._replace(due=True)
    freezes, draws = offered(world, state), decided(world, state)
    for index, (name, me) in enumerate(zip(world.honest, state.communities, strict=True)):
        for event, rank, after in _steps(world, name, me, state.due, freezes, state.lockable):
            if rank < state.lowest_rank:
                continue
            changed = state.changed(index, after)
            if world.in_order and rank > state.lowest_rank:
                closed = state.summary()._replace(lowest_rank=rank)
                new_joins, new_readies = after.joins - me.joins, after.readies - me.readies
                changed = closed.changed(index, after._replace(joins=new_joins, readies=new_readies))
            yield event, with_lockable(world, changed)
        for succession in world.successions:
            if name in succession.stewards and (approved := conduct.approve(world, name, me, succession)):
                yield (f"{name}'s steward approves", succession.name), state.changed(index, approved)
        for draw in draws:
            if draw != me.seat and conduct.may_move(world, state, name, me, draw):
                yield (name, "moves to", draw), state.changed(index, me._replace(seat=draw, bound_to=None))
            if freed := conduct.release(world, name, me, draw):
                yield (name, "sees that it is left out of", draw), state.changed(index, freed)


@lru_cache(maxsize=100_000)
def _steps(
    world: World, name: str, me: Community, due: bool, freezes: tuple[Freeze, ...], lockable: frozenset[Freeze]
) -> list[tuple[Event, int, Community]]:
    tried: list[tuple[Event, int, Community | None]] = [
        ((name, "joins attempt", rank, "at", one.name), rank, conduct.join(world, name, me, due, one, rank))
        for one in world.successions
        if name in one.communities
        for rank in range(1, len(one.attempts) + 1)
    ]
    tried += [((name, "is ready for", one), one.rank, conduct.ready(world, name, me, due, one)) for one in freezes]
    for one in sorted(lockable, key=str):
        tried.append(((name, "locks", one), one.rank, conduct.lock(world, name, me, due, one)))
    return [(event, rank, after) for event, rank, after in tried if after]


def _symmetry(world: World) -> Callable[[State], Hashable]:
    """Communities that are in just the same bases, graphs and lists of stewards can swap logs unnoticed."""
    groups = [group for one in world.successions for group in (one.base, one.stewards, *" ".join(one.attempts).split())]
    memberships = [[name in group for group in groups] for name in world.honest]
    roles = [memberships.index(own) for own in memberships]
    numbers: dict[tuple[int, Community], int] = {}
    shared: dict[Hashable, int] = {}

    def key_of(state: State) -> Hashable:
        logs = sorted([numbers.setdefault(pair, len(numbers)) for pair in zip(roles, state.communities, strict=True)])
        return shared.setdefault(state[1:], len(shared)), *logs

    return key_of
