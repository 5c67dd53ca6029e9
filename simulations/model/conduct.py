"""What an honest community will sign, and where it will move. Each step gives the community after it, or None."""

from simulations.model.agreement import is_quorum
from simulations.model.rules import Rule
from simulations.model.state import Community, Draw, Freeze, Join, Kind, State, Succession, World


def approve(world: World, name: str, me: Community, succession: Succession) -> Community | None:
    # An approval given after a move is for the next change of term, which is beyond the search.
    if isinstance(me.seat, Draw) or (succession is world.home(name) and me.seat is not succession):
        return None
    return None if _is_approved(world, me, succession) else with_approval(me, succession)


def with_approval(me: Community, succession: Succession) -> Community:
    return me._replace(approvals=me.approvals | {(succession, me.seat)})


def join(world: World, name: str, me: Community, due: bool, succession: Succession, rank: int) -> Community | None:
    if any(one.succession is succession and one.rank == rank for one in me.joins):
        return None
    if not (_consents(world, me, due, succession) and _is_free(world, name, me, succession, rank)):
        return None
    votes = [freeze for freeze, _ in me.locks] if world.keeps(Rule.LOCK) else me.readies
    highest = max((one for one in votes if one.draw.succession is succession), key=lambda one: one.rank, default=None)
    return me._replace(joins=me.joins | {Join(succession, rank, highest)})


def ready(world: World, name: str, me: Community, due: bool, freeze: Freeze) -> Community | None:
    if freeze in me.readies or (world.keeps(Rule.ONE_READY) and any(_same_attempt(freeze, one) for one in me.readies)):
        return None
    return me._replace(readies=me.readies | {freeze}) if _may_vote(world, name, me, due, freeze) else None


def lock(world: World, name: str, me: Community, due: bool, freeze: Freeze) -> Community | None:
    succession = freeze.draw.succession
    if not world.keeps(Rule.LOCK) or any(_same_attempt(freeze, one) for one, _ in me.locks):
        return None
    is_aside = succession.kind is Kind.FRESH and world.keeps(Rule.FRESH_ASIDE)
    if me.bound_to not in (None, succession) and not is_aside and world.keeps(Rule.ONE_SUCCESSION):
        return None
    if not _may_vote(world, name, me, due, freeze):
        return None
    return me._replace(locks=me.locks | {(freeze, me.seat)}, bound_to=me.bound_to if is_aside else succession)


def may_move(world: World, state: State, name: str, me: Community, draw: Draw) -> bool:
    """For a draw that has been decided."""
    if name not in draw.graph or _has_given_up(world, name, me, draw.succession):
        return False
    if _is_second_first(world, me, draw.succession):
        return False
    if not world.keeps(Rule.GUARDED_MOVE) or me.has_locked(draw) or _is_approved(world, me, draw.succession):
        return True
    # This approval outlasts a move, or the order in which the two draws arrived would settle where it sits.
    if draw.succession.kind is Kind.FRESH and me.has_approved(draw.succession):
        return True
    lockers = [
        other
        for other, one in zip(world.honest, state.communities, strict=True)
        for freeze, seat in one.locks
        if freeze.draw == draw and (seat is me.seat or not world.keeps(Rule.SITTING_LOCKS))
    ]
    return isinstance(me.seat, Succession) and is_quorum(lockers, me.seat.base)


def release(world: World, name: str, me: Community, draw: Draw) -> Community | None:
    """On seeing the succession that it locked in decided without it."""
    if name in draw.graph or me.bound_to is not draw.succession or not world.keeps(Rule.RELEASE):
        return None
    return me._replace(bound_to=None, seat=None if me.seat is draw.succession else me.seat)


def is_replaced(world: World, name: str, succession: Succession) -> bool:
    """Whether a fresh start would take this succession's place for the community."""
    home = world.home(name)
    return succession is home if home else succession.kind is Kind.FIRST


def _may_vote(world: World, name: str, me: Community, due: bool, freeze: Freeze) -> bool:
    succession = freeze.draw.succession
    return (
        name in succession.base + freeze.draw.graph
        and (_consents(world, me, due, succession) or not world.keeps(Rule.CONSENT))
        and _is_free(world, name, me, succession, freeze.rank)
    )


def _consents(world: World, me: Community, due: bool, succession: Succession) -> bool:
    return (me.seat is succession and (due or not world.keeps(Rule.TERM))) or _is_approved(world, me, succession)


def _is_approved(world: World, me: Community, succession: Succession) -> bool:
    return (succession, me.seat) in me.approvals if world.keeps(Rule.APPROVALS_LAPSE) else me.has_approved(succession)


def _is_free(world: World, name: str, me: Community, succession: Succession, rank: int) -> bool:
    if _has_given_up(world, name, me, succession) or _is_second_first(world, me, succession):
        return False
    if succession.kind is Kind.FIRST and me.bound_to:
        is_own = me.bound_to is succession
        if (is_own and not world.keeps(Rule.OWN_RETRY)) or (not is_own and world.keeps(Rule.ONE_SUCCESSION)):
            return False
    votes = [*me.readies, *(freeze for freeze, _ in me.locks)]
    ranks = [one.rank for one in votes if one.draw.succession is succession]
    if world.keeps(Rule.PROMISE):
        ranks += [one.rank for one in me.joins if one.succession is succession]
    return rank >= max(ranks, default=0)


def _has_given_up(world: World, name: str, me: Community, succession: Succession) -> bool:
    by_locking = me.has_locked_fresh and world.keeps(Rule.FRESH_IS_FINAL)
    by_moving = me.sits_on_fresh and world.keeps(Rule.FRESH_WINS)
    return (by_locking or by_moving) and is_replaced(world, name, succession)


def _is_second_first(world: World, me: Community, succession: Succession) -> bool:
    return succession.kind is Kind.FIRST and me.seat is not None and world.keeps(Rule.NO_SECOND_FIRST)


def _same_attempt(freeze: Freeze, other: Freeze) -> bool:
    return freeze.rank == other.rank and freeze.draw.succession is other.draw.succession
