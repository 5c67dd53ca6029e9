"""What must be true of every state that the rules can reach."""

from collections.abc import Iterator

from simulations.model import conduct
from simulations.model.agreement import decided, is_quorum
from simulations.model.progress import dead_end
from simulations.model.rules import Breach
from simulations.model.state import Community, Draw, Kind, State, Succession, World


def breaches(world: World, state: State) -> Iterator[tuple[Breach, str]]:
    draws = decided(world, state)
    for succession in world.successions:
        own = [draw for draw in draws if draw.succession is succession]
        if len(own) > 1 and succession.is_sound:
            yield Breach.TWO_SUCCESSORS, f"{own[0]} and {own[1]} are both decided"
    for name, me in zip(world.honest, state.communities, strict=True):
        yield from _wrongs_to(world, state, name, me, draws)
    if stuck := dead_end(world, state):
        yield Breach.DEAD_END, stuck


def _wrongs_to(world: World, state: State, name: str, me: Community, draws: list[Draw]) -> Iterator[tuple[Breach, str]]:
    home = world.home(name)
    movers = draws_that_move(world, state, name, me, draws)
    if home and not state.due:
        for draw in movers:
            if not me.has_approved(draw.succession) and not _stewards_approved(world, state, draw.succession, home):
                yield Breach.EARLY, f"{draw} can move {name} before the term has run"

    unchosen = [draw for draw in movers if not _is_chosen(world, state, name, me, draw.succession)]
    if len(unchosen) > 1:
        yield Breach.SECOND_DRAW, f"{unchosen[0]} and {unchosen[1]} can both move {name}"

    seen = [one for one in draws if name in one.graph and me.has_locked(one) and one.succession.kind is not Kind.FRESH]
    if len({draw.succession for draw in seen}) > 1:
        yield Breach.TWO_SEEDS, f"{name} has locked {' and '.join(map(str, seen))}, which are decided"

    if me.has_locked_fresh and isinstance(me.seat, Draw) and conduct.is_replaced(world, name, me.seat.succession):
        yield Breach.BACK_FROM_FRESH, f"{name} has locked a fresh start, and sits on {me.seat}"
    for draw in draws if me.sits_on_fresh else ():
        if conduct.is_replaced(world, name, draw.succession) and conduct.may_move(world, state, name, me, draw):
            yield Breach.BACK_FROM_FRESH, f"{name} can leave {me.seat} for {draw}"


def draws_that_move(world: World, state: State, name: str, me: Community, draws: list[Draw]) -> list[Draw]:
    """Also those that would have moved it, had it heard of them before it left its old draw."""
    views = me, me._replace(seat=world.home(name))
    return [one for one in draws if one == me.seat or any(conduct.may_move(world, state, name, v, one) for v in views)]


def _is_chosen(world: World, state: State, name: str, me: Community, succession: Succession) -> bool:
    """Whether stewards asked for this draw beside the regular one.

    A steward who approves joining another federation's draw gets that as well as its own successor: two bases decide
    the two, and neither needs this community's signature.
    """
    home = world.home(name)
    if succession.kind is Kind.FRESH:
        return _stewards_approved(world, state, succession, succession)
    return me.has_approved(succession) and (home is None or (succession.kind is Kind.NEXT and succession is not home))


def _stewards_approved(world: World, state: State, succession: Succession, among: Succession) -> bool:
    logs = zip(world.honest, state.communities, strict=True)
    return is_quorum([name for name, one in logs if one.has_approved(succession)], among.base)
