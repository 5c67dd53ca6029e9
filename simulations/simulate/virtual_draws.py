"""A federation file drawn many times over by virtual nodes, each time with new keys and so with new dice."""

import gc
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from node.system.parallel import map_on_all_cores
from selection import Assembly
from simulations.simulate.scene_ends import methods_in
from simulations.simulate.staging import Act, Script, person_numbered
from simulations.simulate.virtual_scene import enter, play
from simulations.sodium_memory import remember_answers
from simulations.virtual.metered import MeteredWorld
from simulations.virtual.peer import Peer
from simulations.virtual.world import EPOCH


@dataclass(frozen=True)
class Drawn:
    method: str
    # The top's.
    seed: str
    assemblies: dict[str, Assembly]


def virtual_draws(script: Script, method: str, count: int, seed: str) -> Iterator[Drawn]:
    return map_on_all_cores(partial(draw_once, script, method), [f"{seed}/{number}" for number in range(count)])


def draw_once(script: Script, method: str, seed: str) -> Drawn:
    """Each assembly is the one that its own node shows, so nothing need come back down."""
    remember_answers()
    gc.set_threshold(50_000)  # The collector's usual rounds would walk every ledger again and again.
    peers, now = dict[str, Peer](), EPOCH
    for number, scene in enumerate(one for wave in script.waves for one in wave if one.act is not Act.INFORM):
        world = MeteredWorld(f"{seed}/{number}", now)
        peers |= (cast := enter(world, scene.roles, peers))
        play(world, scene, cast, method)
        now = world.now
    rosters = (peer.members.everyone_ever for peer in peers.values() if peer.members)
    people = {member.hex(): person_numbered(number) for roster in rosters for member, number in roster.items()}
    lines = {name: sitting.line() for name, peer in peers.items() if (sitting := peer.node.history.sitting())}
    return Drawn(
        methods_in(lines.values()),
        lines[script.worlds[0][-1]]["seed"],
        {name: tuple(people[member] for member in lines[name]["assemblies"][name]) for name in script.roles},
    )
