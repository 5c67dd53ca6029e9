"""Rounds among communities that only look in now and then, under a parent that is always on."""

from dataclasses import dataclass

from protocol.conduct.proposing import DEFAULT_WAIT_SECONDS, Wish
from simulations.virtual.peer import Peer
from simulations.virtual.setting import DAY
from simulations.virtual.world import World

_VISIT_SECONDS = 60
_LOSS_DAYS = 4
_LONGEST_DAYS = 60


@dataclass(frozen=True)
class Habits:
    communities: int
    # The chance of a visit on any one day.
    daily_chance: float = 1.0
    # How many are gone for good, each from a random moment in the first days.
    lost: int = 0


DAILY = Habits(6)
RARELY = Habits(12, 0.5, lost=3)


def days_to_draw(habits: Habits, seed: int) -> float:
    """From `draw`, at a random time of day, until the parent has the seed. Infinite if it never does."""
    world = World(seed)
    random, parent = world.random, world.add("parent", seats=3)
    people = ([f"p{10 * number + place}" for place in range(5)] for number in range(habits.communities))
    communities = [world.add(f"c{number}", members, seats=3) for number, members in enumerate(people)]
    world.federate(parent, *communities)
    for community in communities:
        world.unlink(parent, community)
        community.is_up = False

    started, midnight = world.now, world.now - random.uniform(0, DAY)
    lost_at = {one: started + random.uniform(0, _LOSS_DAYS * DAY) for one in random.sample(communities, habits.lost)}
    parent.node.convenor.convene(Wish())
    for day in range(_LONGEST_DAYS):
        visitors = [one for one in communities if random.random() < habits.daily_chance]
        moments = {one: midnight + (day + random.random()) * DAY for one in visitors}
        for visitor in sorted(visitors, key=moments.__getitem__):
            if started <= moments[visitor] < lost_at.get(visitor, float("inf")):
                world.skip(max(0, moments[visitor] - world.now))
                _visit(world, parent, visitor)
                if parent.sits_on:
                    return (world.now - started) / DAY
    return float("inf")


def _visit(world: World, parent: Peer, visitor: Peer) -> None:
    """It starts afresh. Time in which nothing happens is skipped."""
    world.restart(visitor)
    world.link(parent, visitor)
    world.step(parent)
    world.step(visitor)
    leaves_at = world.now + _VISIT_SECONDS
    world.run_until_quiet(1, longest=10)
    world.skip(_VISIT_SECONDS / 2)
    world.step(parent)
    world.run_until_quiet(1, longest=leaves_at - world.now)
    world.unlink(parent, visitor)
    visitor.is_up = False
    world.skip(DEFAULT_WAIT_SECONDS)
    world.step(parent)
