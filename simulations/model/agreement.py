"""Which freezes, locks and decisions the honest communities' steps make valid, with every forker's help."""

from collections.abc import Collection, Iterator, Sequence
from functools import lru_cache

from simulations.model.rules import Rule
from simulations.model.state import Draw, Freeze, Join, State, Succession, World


def is_quorum(signers: Collection[str], among: str, *, forkers_sign: bool = True) -> bool:
    return 3 * sum(name in signers or (forkers_sign and name.isupper()) for name in among) >= 2 * len(among)


def is_enough(world: World, signers: Collection[str], freeze: Freeze, *, forkers_sign: bool = True) -> bool:
    base, graph = freeze.draw.succession.base, freeze.draw.graph
    if not world.keeps(Rule.BASE_QUORUM):
        base = graph
    if not world.keeps(Rule.LEAVERS_COUNT):
        base = "".join(name for name in base if name in graph)
    bodies = [base] if freeze.carries and world.keeps(Rule.BASE_ALONE) else [base, graph]
    return all(is_quorum(signers, body, forkers_sign=forkers_sign) for body in bodies)


def freezes_of(
    world: World,
    reports: dict[str, Freeze | None],
    rank: int,
    new_draws: Sequence[Draw],
    citable: Sequence[Freeze],
    *,
    forkers_sign: bool = True,
) -> Iterator[Freeze]:
    """The convenor picks the joins that it cites, so a freeze is valid if the joins that do not forbid it suffice."""
    unlocked = [name for name, lock in reports.items() if lock is None or not world.keeps(Rule.CARRYING)]
    choices = [(Freeze(rank, draw, carries=False), unlocked) for draw in new_draws]
    if world.keeps(Rule.CARRYING):
        for highest in {*citable, *filter(None, reports.values())}:
            no_higher = [name for name, lock in reports.items() if lock is None or lock.rank <= highest.rank]
            choices.append((Freeze(rank, highest.draw, carries=True), no_higher))
    return (freeze for freeze, joiners in choices if is_enough(world, joiners, freeze, forkers_sign=forkers_sign))


def offered(world: World, state: State) -> tuple[Freeze, ...]:
    return _offered(world, tuple(one.joins for one in state.communities), state.lockable)


@lru_cache(maxsize=100_000)
def _offered(world: World, joins: tuple[frozenset[Join], ...], lockable: frozenset[Freeze]) -> tuple[Freeze, ...]:
    freezes: set[Freeze] = set()
    for succession in world.successions:
        for rank, graphs in enumerate(succession.attempts, 1):
            new_draws = [Draw(succession, rank, fork, graph) for fork, graph in enumerate(graphs.split())]
            # A forker can lock whatever has its readies, so all of that can be cited.
            citable = [one for one in lockable if one.draw.succession is succession and one.rank < rank]
            freezes.update(freezes_of(world, reports_in(world, joins, succession, rank), rank, new_draws, citable))
    return tuple(sorted(freezes, key=str))


def reports_in(
    world: World, joins: Sequence[frozenset[Join]], succession: Succession, rank: int
) -> dict[str, Freeze | None]:
    return {
        name: join.reported
        for name, own in zip(world.honest, joins, strict=True)
        for join in own
        if join.succession is succession and join.rank == rank
    }


def with_lockable(world: World, state: State) -> State:
    """Repeats, because an invented base readies and carries with no honest step in between."""
    readies = tuple(one.readies for one in state.communities)
    while gained := _readied(world, readies, offered(world, state)) - state.lockable:
        state = state._replace(lockable=state.lockable | gained)
    return state


@lru_cache(maxsize=100_000)
def _readied(world: World, readies: tuple[frozenset[Freeze], ...], freezes: tuple[Freeze, ...]) -> frozenset[Freeze]:
    logs = list(zip(world.honest, readies, strict=True))
    return frozenset(one for one in freezes if is_enough(world, [name for name, own in logs if one in own], one))


def decided(world: World, state: State, *, forkers_sign: bool = True) -> list[Draw]:
    draws = set()
    for freeze in state.lockable:
        logs = zip(world.honest, state.communities, strict=True)
        lockers = [name for name, one in logs if any(locked == freeze for locked, _ in one.locks)]
        if not world.keeps(Rule.LOCK) or is_enough(world, lockers, freeze, forkers_sign=forkers_sign):
            draws.add(freeze.draw)
    return sorted(draws, key=str)
