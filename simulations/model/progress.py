"""Whether an honest convenor can still get a decision, with no help from any forker."""

from simulations.model import conduct
from simulations.model.agreement import decided, freezes_of, is_enough, reports_in
from simulations.model.rules import Rule
from simulations.model.state import Community, Draw, Freeze, Kind, State, Succession, World


def dead_end(world: World, state: State) -> str | None:
    """A base may be reduced to a fresh start only if stewards have taken some of it elsewhere."""
    draws = decided(world, state)
    finished = {draw.succession for draw in decided(world, state, forkers_sign=False)}
    logs = zip(world.honest, state.communities, strict=True)
    communities = {name: _informed(world, name, me, draws) for name, me in logs}
    for succession in world.successions:
        if succession.kind is Kind.FRESH or not succession.is_sound or succession in finished:
            continue
        if _can_decide(world, communities, succession):
            continue
        base = "".join(filter(str.islower, succession.base))
        if not any(_is_elsewhere(name, communities[name], succession, draws) for name in base):
            return f"no attempt can decide {succession.name}"
        if not _can_decide(world, communities, Succession("fresh", Kind.FRESH, base, ())):
            return f"neither {succession.name} nor a fresh start can be decided"
    return None


def _informed(world: World, name: str, me: Community, draws: list[Draw]) -> Community:
    return next(filter(None, (conduct.release(world, name, me, draw) for draw in draws)), me)


def _is_elsewhere(name: str, me: Community, succession: Succession, draws: list[Draw]) -> bool:
    if me.has_locked_fresh or me.seat is not (succession if succession.kind is Kind.NEXT else None):
        return True
    was_left_out = any(draw.succession is me.bound_to and name not in draw.graph for draw in draws)
    return me.bound_to not in (None, succession) and not was_left_out


def _can_decide(world: World, communities: dict[str, Community], succession: Succession) -> bool:
    """Plays one more attempt, above all the others, among the honest base."""
    rank = len(succession.attempts) + 1
    base = "".join(filter(str.islower, succession.base))
    joined = dict(communities)
    for name in base:
        me = communities[name]
        if succession.kind is not Kind.NEXT:
            me = conduct.with_approval(me, succession)
        joined[name] = conduct.join(world, name, me, True, succession, rank) or me
    reports = reports_in(world, [one.joins for one in joined.values()], succession, rank)
    freezes = freezes_of(world, reports, rank, [Draw(succession, rank, 0, base)], [], forkers_sign=False)
    return any(_gets_both_votes(world, {name: joined[name] for name in base}, freeze) for freeze in freezes)


def _gets_both_votes(world: World, voters: dict[str, Community], freeze: Freeze) -> bool:
    for vote in (conduct.ready, conduct.lock) if world.keeps(Rule.LOCK) else (conduct.ready,):
        voters = {name: after for name, me in voters.items() if (after := vote(world, name, me, True, freeze))}
        if not is_enough(world, voters, freeze, forkers_sign=False):
            return False
    return True
