"""One scene, played by real nodes. Each starts from its own folder, and learns only through its own links."""

import asyncio
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from node.peers.listening import Listening
from node.storage.home import NodeHome
from node.stored_node import create_node
from node.views.assemblies import require_sitting
from protocol.terms.sitting import Line
from selection import Person, Refusal
from simulations.cluster import Cluster
from simulations.simulate.scene_ends import check_agreement, has_drawn, has_informed
from simulations.simulate.staging import Act, Role, Scene, person_numbered

# One process does the work of all, and each node takes in the records of every other.
_SECONDS_PER_PAIR = 0.05


@dataclass(frozen=True)
class Setting:
    folder: Path
    method: str
    # Each federation's, kept for it while it is off.
    ports: Mapping[str, int]


@dataclass
class Played:
    # Who is behind each member id.
    people: dict[str, Person] = field(default_factory=dict)
    # Of each ledger that is finished, under the name of its last node.
    lines: dict[str, Line] = field(default_factory=dict)
    records: dict[str, bytes] = field(default_factory=dict)
    round_seconds: float = 0.0


def play(setting: Setting, scene: Scene, tell: Callable[[str], None] = lambda news: None) -> Played:
    try:
        return asyncio.run(_play(setting, scene, tell))
    except Refusal as refusal:
        raise Refusal(str(refusal)) from None  # In a form that can leave a worker.


async def enter(
    cluster: Cluster, roles: Mapping[str, Role], ports: Mapping[str, int] | None = None
) -> dict[str, Person]:
    """Start these nodes, making those that are new. With `ports`, only those that have one listen."""
    people = {}
    for name, role in roles.items():
        path = cluster.folder / f"node-{role.number}"
        is_new = not path.exists()
        cluster.homes[name] = create_node(path, role.charter) if is_new else NodeHome.open(path)
        listen = None if ports is None else [f"/ip4/127.0.0.1/tcp/{ports[name]}"] if name in ports else []
        service = await cluster.start(name, Listening(listen))
        if is_new and role.groups:
            for member, number in service.roster.add_numbered(role.people(), "simulation").items():
                people[member] = person_numbered(number)
    return people


async def _play(setting: Setting, scene: Scene, tell: Callable[[str], None]) -> Played:
    async with Cluster(setting.folder) as cluster:
        # Parents first, so that a child's first dial is answered.
        roles = dict(reversed(list(scene.roles.items())))
        played = Played(await enter(cluster, roles, setting.ports if scene.path else None))
        tell(f"Started {len(roles)} nodes on loopback.")
        nodes = {name: cluster[name].node.layers for name in roles}
        last, patience = nodes[scene.last], 120 + _SECONDS_PER_PAIR * len(roles) ** 2

        async def federate(parents: Sequence[str]) -> None:
            present = {name: [one for one in roles[name].children if one in nodes] for name in parents}
            new = {
                name: [one for one in present[name] if nodes[name].key not in nodes[one].parents] for name in parents
            }
            await cluster.federate(new)
            tell(f"Made {sum(map(len, new.values()))} edges by invite.")

        if scene.act is not Act.INFORM:
            await federate([name for part in scene.parts for name in part])
            await federate(scene.path[:1])
        if scene.act is Act.DRAW:
            for part in scene.convened_parts:
                if cluster[part[-1]].node.sitting() is None:
                    played.round_seconds += await _draw_part(cluster, part, setting.method, tell)
            if scene.path:
                cluster[scene.last].convene()
                await cluster.until(lambda: has_drawn(last), patience)
        elif scene.act is Act.INFORM:
            await cluster.until(lambda: has_informed(last, nodes.values()), patience)
        if scene.is_final:
            check_agreement(scene, nodes, cluster.clock())
            for name in {scene.last, *(part[-1] for part in scene.parts)}:
                played.lines[name] = require_sitting(cluster[name].node).line()
                played.records[name] = cluster[name].export(alone=True)
        # A node would fetch again what came since its last step, but in its next scene its parent is off.
        for name in roles:
            cluster[name].node.save()
        return played


async def _draw_part(cluster: Cluster, part: Sequence[str], method: str, tell: Callable[[str], None]) -> float:
    await cluster.settle(part)
    started = time.perf_counter()
    await cluster[part[-1]].draw(lambda progress: tell(f"Round: {progress.phase}"), method=method)
    await cluster.settle(part)
    return time.perf_counter() - started
