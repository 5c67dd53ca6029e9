"""One seeded round: a random federation, bad weather for a while, and a plot. Then calm, and the verdict."""

from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

from protocol.conduct.proposing import Request
from protocol.graph.graph import DEFAULT_TERM_SECONDS
from selection import Refusal
from simulations.virtual import oracle
from simulations.virtual.cheat import Cheat
from simulations.virtual.peer import Peer
from simulations.virtual.tactics import PLOTS, Plot
from simulations.virtual.world import Weather, World

_DAY = 24 * 3600
_WAIT_SECONDS = 5
_QUIET_SECONDS = 40
_LONGEST_SECONDS = 900


@dataclass(frozen=True)
class Outcome:
    seed: int
    plot: str
    finished: bool
    violations: list[str]
    # Every record that the honest nodes hold, hashed: equal if and only if the run went the same way.
    trace: str


def play(seed: int) -> Outcome:
    name = list(PLOTS)[seed % len(PLOTS)]
    plot, world = PLOTS[name], World(seed)
    convenors = _build(world, plot)
    term = 1
    if plot.needs_earlier_term:
        convenors[0].node.convenor.convene(Request())
        world.run(60, lambda: all(peer.node.history.sitting() for peer in world.peers))
        world.skip(DEFAULT_TERM_SECONDS + 2 * _DAY)
        term = 2
    for cheat in (peer for peer in world.peers if isinstance(peer, Cheat)):
        cheat.tactic = (plot.community if cheat.members else plot.convenor) or cheat.tactic
    for convenor in convenors:
        world.after(world.random.uniform(0, 2), partial(_convene, world, convenor, plot))
    world.run(_brew_storm(world))
    _calm(world)
    finished = _run_out(world, term, _QUIET_SECONDS if plot.may_stop else _LONGEST_SECONDS)
    violations = oracle.safety(world) + oracle.progress(world, term, may_stop=plot.may_stop)
    return Outcome(seed, name, finished, violations, oracle.trace(world))


def _build(world: World, plot: Plot) -> list[Peer]:
    """Returns those who will convene."""
    random = world.random
    size = random.choice([4, 4, 5, 7] if plot.forks else [3, 3, 4, 5, 6])
    quorum = -(-2 * size // 3)
    # The rest must make a quorum. Cheats who fork must also be too few to be all that two quorums share.
    most = min(size - quorum, 2 * quorum - size - 1 if plot.forks else size)
    cheats = random.randint(1, most) if plot.community else 0
    overlap = random.choice([0, 0, 2])
    communities = []
    for number in range(size):
        people = [f"p{10 * number + place}" for place in range(random.randint(3, 10) if not overlap else 10 + overlap)]
        communities.append(world.add(f"c{number}", people, Cheat if number < cheats else Peer, seats=3))
    is_with_them = plot.convenor and not (plot.community and plot.may_stop and random.random() < 0.3)
    federations = [world.add("f0", kind=Cheat if is_with_them else Peer, seats=3)]
    for peer in world.peers:
        if isinstance(peer, Cheat):
            peer.world = world
    world.federate(federations[0], *communities)
    if plot.two_convenors or random.random() < 0.2:
        federations.append(world.add("f1", seats=3))
        world.federate(federations[1], *random.sample(communities, 2))
        federations[0].learn_from(federations[1])
    for peer in world.peers:
        peer.learn_from(federations[0])
        peer.clock_error = random.choice([0, 0, -_DAY, _DAY])
    for one, other in pairwise(communities):
        if random.random() < 0.6:
            world.link(one, other)
    return federations if plot.two_convenors else federations[:1]


def _convene(world: World, convenor: Peer, plot: Plot) -> None:
    if not convenor.is_up:
        world.after(1, partial(_convene, world, convenor, plot))
        return
    convenor.node.now = world.now + convenor.clock_error
    with suppress(Refusal):  # The other convenor has finished already.
        convenor.node.convenor.convene(Request(method=plot.method, wait=_WAIT_SECONDS))
    world.step(convenor)


def _brew_storm(world: World) -> float:
    """Returns how long it lasts."""
    random, seconds = world.random, world.random.choice([4, 10, 20, 40])
    world.weather = Weather(random.choice([0, 0.05, 0.2]), random.choice([0, 0.1]), random.choice([0.05, 0.5, 3]))
    honest = oracle.honest(world)
    for _ in range(random.choice([0, 1, 2, 4])):
        peer, start = random.choice(honest), seconds * random.random() ** 2
        world.after(start, partial(world.crash, peer))
        world.after(start + random.expovariate(1 / 4), partial(world.restart, peer))
    for _ in range(random.choice([0, 0, 1, 2])):
        side, start = set(random.sample(world.peers, random.randint(1, 2))), seconds * random.random() ** 2
        world.after(start, partial(world.partitions.append, side))
        world.after(start + random.expovariate(1 / 10), side.clear)
    return seconds


def _calm(world: World) -> None:
    world.weather = Weather()
    world.partitions.clear()
    for peer in world.peers:
        world.restart(peer)


def _run_out(world: World, term: int, quiet_seconds: float) -> bool:
    """Until every honest node has seated its assembly, or nothing has happened for a long time."""
    records, since = 0, world.now

    def is_over() -> bool:
        nonlocal records, since
        held = sum(len(peer.stored) for peer in world.peers)
        if held != records:
            records, since = held, world.now
        elif world.partitions and world.now - since > _QUIET_SECONDS / 2:
            world.partitions.clear()  # One that a cheat made in the calm.
            since = world.now
        return oracle.all_seated(world, term) or world.now - since > quiet_seconds

    world.run(_LONGEST_SECONDS, is_over)
    return oracle.all_seated(world, term)
