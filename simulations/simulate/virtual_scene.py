"""One scene, played by virtual nodes: the protocol's own code, with memory for disks and links."""

from collections.abc import Mapping, Sequence

from protocol.conduct.proposing import Wish
from simulations.simulate.scene_ends import check_agreement, has_drawn, has_informed
from simulations.simulate.staging import Act, Role, Scene
from simulations.virtual.metered import MeteredWorld
from simulations.virtual.peer import Peer


def enter(world: MeteredWorld, roles: Mapping[str, Role], known: Mapping[str, Peer]) -> dict[str, Peer]:
    """Start these nodes, making those that are new, with links along the edges that they have."""
    peers = {name: world.enter(known[name]) if name in known else _new(world, role) for name, role in roles.items()}
    for name, parent in peers.items():
        for child in (peers[one] for one in roles[name].children if one in peers):
            if parent.key in child.layers.parents:
                world.link(parent, child)
    return peers


def play(world: MeteredWorld, scene: Scene, peers: Mapping[str, Peer], method: str = "auto") -> None:
    nodes = {name: peer.layers for name, peer in peers.items()}
    last = nodes[scene.last]

    def federate(parents: Sequence[str]) -> None:
        edges = ((peers[name], peers[one]) for name in parents for one in scene.roles[name].children if one in peers)
        world.invite((parent, child) for parent, child in edges if parent.key not in child.layers.parents)

    def convene(name: str, wish: Wish) -> None:
        nodes[name].note_time(world.now)
        nodes[name].home.convenor.convene(wish)
        world.step(peers[name])

    if scene.act is not Act.INFORM:
        for name in (name for part in scene.parts for name in part):
            federate([name])
        federate(scene.path[:1])
    if scene.act is Act.DRAW:
        parts = [[peers[name] for name in part] for part in scene.convened_parts]
        world.until(lambda: all(map(_agree, parts)))
        for convenor in (part[-1] for part in parts if part[-1].sits_on is None):
            convene(convenor.name, Wish(method=method))
        world.until(lambda: all(has_drawn(part[-1].layers) and _agree(part) for part in parts))
        if scene.path:
            convene(scene.last, Wish())
            world.until(lambda: has_drawn(last))
    elif scene.act is Act.INFORM:
        world.until(lambda: has_informed(last, nodes.values()))
    if scene.is_final:
        for name, peer in peers.items():
            with world.charged_to(peer):
                nodes[name].tower.sitting()
        check_agreement(scene, nodes, world.now)
    for peer in peers.values():
        for other in list(world.links[peer].values()):
            world.unlink(peer, other)
        peer.step(world.now)


def _new(world: MeteredWorld, role: Role) -> Peer:
    charter = role.charter
    people = None if charter.federation else role.people()
    return world.add(charter.name, people, seats=charter.seats, no_overlap=charter.no_overlap)


def _agree(part: Sequence[Peer]) -> bool:
    return len({frozenset(one.archive.logs.tips()) for one in part}) == 1 and all(
        one.node.is_at_rest and not one.archive.blobs.wanted() for one in part
    )
