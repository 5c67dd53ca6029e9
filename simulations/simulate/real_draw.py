"""A federation file played out by real nodes: invites, the rounds, and their records."""

import socket
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from node.system.descriptors import allow_files
from node.system.parallel import cores, workers
from protocol.conduct.participant import check_charter
from protocol.ledger import limits
from selection import Person, Refusal
from simulations.simulate.real_scene import Played, Setting, play
from simulations.simulate.scene_ends import methods_in
from simulations.simulate.staging import Act, Script

MOST_AT_ONCE = 250
MOST_NODES = 20_000
MOST_MEMBERSHIPS = 2_000_000
# A scene spends much of its time waiting, for the disk or a peer's next pulse.
_WORKERS_PER_CORE = 3


@dataclass(frozen=True)
class Simulated:
    line: dict[str, Any]
    # One for each ledger, under the name of a node in it that has no parent there.
    records: dict[str, bytes]
    round_seconds: float


def simulate(
    folder: Path,
    script: Script,
    name_of: Callable[[Person], str],
    method: str = "auto",
    tell: Callable[[str], None] = lambda news: None,
) -> Simulated:
    whole = Played()
    for played in (_in_layers if script.heads else _at_once)(Setting(folder, method, {}), script, tell):
        whole.people |= played.people
        whole.lines |= played.lines
        whole.records |= played.records
        whole.round_seconds += played.round_seconds
    tell(f"Every node shows the same assemblies, {whole.round_seconds:.1f} s after the proposal.")

    seated = {name: members for line in whole.lines.values() for name, members in line["assemblies"].items()}
    assemblies = {name: [name_of(whole.people[member]) for member in seated[name]] for name in script.roles}
    method = methods_in(whole.lines.values())
    seed = whole.lines[next(name for name in reversed(script.worlds[0]) if name in whole.lines)]["seed"]
    return Simulated({"method": method, "seed": seed, "assemblies": assemblies}, whole.records, whole.round_seconds)


def check_size(script: Script) -> None:
    roles = script.roles.values()
    if (
        len(roles) > MOST_NODES
        or sum(sum(role.groups.values()) for role in roles) > MOST_MEMBERSHIPS
        or max(role.charter.seats for role in roles) > limits.SEATS
    ):
        raise Refusal(
            f"A simulation takes at most {MOST_NODES:,} nodes, {MOST_MEMBERSHIPS:,} memberships and "
            f"{limits.SEATS:,} seats in an assembly. Draw this file without nodes, by `assembly select`."
        )
    for scene in (one for wave in script.waves for one in wave if len(one.roles) > MOST_AT_ONCE):
        raise Refusal(
            f"The round of {scene.last} needs {len(scene.roles):,} nodes on at once, and a simulation takes at most "
            f'{MOST_AT_ONCE}. Split it into layers with "no_overlap", or draw it without nodes, by `assembly select`.'
        )
    for role in roles:
        check_charter(role.charter)


def _at_once(setting: Setting, script: Script, tell: Callable[[str], None]) -> Iterator[Played]:
    return (play(setting, scene, tell) for wave in script.waves for scene in wave)


def _in_layers(setting: Setting, script: Script, tell: Callable[[str], None]) -> Iterator[Played]:
    count = min(_WORKERS_PER_CORE * cores(), max(map(len, script.waves)))
    with (
        _reserved_ports(script) as ports,
        workers(count, preload=["simulations.simulate.real_scene", "node.system.libp2p.transport"]) as pool,
    ):
        for wave in script.waves:
            started = time.perf_counter()
            for played in pool.map(partial(play, replace(setting, ports=ports)), wave):
                yield replace(played, round_seconds=0.0)
            seconds = time.perf_counter() - started
            tell(f"{sum(len(scene.roles) for scene in wave):,} nodes {wave[0].act.value}, in {seconds:.1f} s.")
            yield Played(round_seconds=seconds * (wave[0].act is not Act.LINK))


@contextmanager
def _reserved_ports(script: Script) -> Iterator[dict[str, int]]:
    """Others dial a federation while it is off, so no other program may be given its port meanwhile."""
    federations = [name for name, role in script.roles.items() if role.children]
    allow_files(len(federations))
    with ExitStack() as held:
        ports = {}
        for name in federations:
            holder = held.enter_context(socket.socket())
            holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            holder.bind(("127.0.0.1", 0))
            ports[name] = holder.getsockname()[1]
        yield ports
