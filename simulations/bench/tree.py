"""A term in a tree of virtual nodes, with what each node did. They are on a circle at a time, and on disk between."""

import gc
import pickle
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache, partial
from pathlib import Path

from node.system.parallel import cores, workers
from protocol.evidence.paths import export_path
from protocol.ledger.envelope import parse_record
from protocol.ledger.keys import Identity
from protocol.ledger.records import Blob
from protocol.verify import verify_record
from selection import Federation, Refusal
from simulations.simulate.staging import Act, Role, Scene, Script
from simulations.simulate.virtual_scene import enter, play
from simulations.sodium_memory import remember_answers
from simulations.virtual.members import ListedMembers
from simulations.virtual.metered import Cost, MeteredWorld
from simulations.virtual.peer import Peer
from simulations.virtual.world import EPOCH

CHILDREN, SEATS, MEMBERS = 10, 10, 100
_WAVE_SECONDS = 60
# Siblings hold the same records.
_parsed = lru_cache(2_000)(parse_record)


@dataclass(frozen=True)
class Tally:
    cost: Cost
    # Of the records and blobs that it holds in the end.
    held_bytes: int
    # Of its path, if that was exported and verified.
    proof_bytes: int = 0


@dataclass(frozen=True)
class _Folder:
    secret: bytes
    members: ListedMembers | None
    records: list[bytes]
    blobs: dict[Blob, bytes]
    cost: Cost


def children_in(layers: int, each: int = CHILDREN) -> dict[str, list[str]]:
    children, level = dict[str, list[str]](), ["world"]
    for _ in range(layers):
        children |= {name: [f"{name}.{number}" for number in range(each)] for name in level}
        level = [child for name in level for child in children[name]]
    return children | {name: [] for name in level}


def play_tree(folder: Path, children: dict[str, list[str]]) -> dict[str, Tally]:
    people = {frozenset([name]): MEMBERS for name, below in children.items() if not below}
    federation = Federation(children, people, dict.fromkeys(children, SEATS))
    script, tallies = Script(federation, set(filter(children.get, children))), dict[str, Tally]()
    folder.mkdir()
    with workers(cores()) as pool:
        for number, wave in enumerate(script.waves):
            for played in pool.map(partial(_play_scene, folder, EPOCH + number * _WAVE_SECONDS), wave):
                tallies |= played
    return tallies


def _play_scene(folder: Path, now: float, scene: Scene) -> dict[str, Tally]:
    remember_answers()
    gc.set_threshold(50_000)  # The collector's usual rounds would walk every ledger again and again.
    world = MeteredWorld(f"{scene.act} {scene.last}", now)
    files = {name: folder / str(role.number) for name, role in scene.roles.items()}
    kept: dict[str, _Folder] = {name: pickle.loads(file.read_bytes()) for name, file in files.items() if file.exists()}
    peers = enter(world, scene.roles, {name: _started(one, scene.roles[name], now) for name, one in kept.items()})
    play(world, scene, peers)
    proofs, tallies = dict(_proof_in(scene, peers)), {}
    for name, peer in peers.items():
        cost = world.costs[peer] + (kept[name].cost if name in kept else Cost())
        records, blobs = [one.raw for one in peer.stored], peer.shelf.contents
        tallies[name] = Tally(cost, sum(map(len, [*records, *blobs.values()])), proofs.get(name, 0))
        if scene.act is Act.INFORM and peer.members:
            files[name].unlink()  # It has no further scene.
        else:
            files[name].write_bytes(pickle.dumps(_Folder(peer.identity.secret, peer.members, records, blobs, cost)))
    return tallies


def _started(folder: _Folder, role: Role, now: float) -> Peer:
    peer = Peer(Identity(folder.secret), role.charter, folder.members, now)
    peer.stored, peer.shelf.contents = list(map(_parsed, folder.records)), folder.blobs
    peer.boot(now)
    return peer


def _proof_in(scene: Scene, peers: dict[str, Peer]) -> Iterator[tuple[str, int]]:
    """One community's, in each circle at the bottom that is the first under its own head."""
    name = min(peers.keys() - {scene.last})
    peer = peers[name]
    is_chosen = scene.act is Act.INFORM and name.endswith(".0.0") and peer.members
    if is_chosen and (sitting := peer.layers.tower.sitting()):
        proof = export_path(peer.identity, peer.layers.tower, sitting)
        if not verify_record(proof).line["assemblies"].keys() >= {name, *scene.path}:
            raise Refusal(f"The proof of {name} does not reach the top. This is a bug; please report it.")
        yield name, len(proof)
