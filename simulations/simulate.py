"""A federation file played out by real nodes: invites, a round, and the record."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import networkx

from node.federation_files.reading import FederationFile
from protocol.ledger import limits
from selection import Federation, Person, Refusal
from simulations.cluster import Cluster

MOST_NODES = 250
MOST_MEMBERSHIPS = 2_000_000


@dataclass(frozen=True)
class Simulated:
    line: dict[str, Any]
    # One for each connected federation in the file, largest first.
    records: list[bytes]
    round_seconds: float


async def simulate(
    cluster: Cluster, file: FederationFile, method: str = "auto", tell: Callable[[str], None] = lambda news: None
) -> Simulated:
    federation = file.federation
    _check_size(federation)
    people = await populate(cluster, federation)
    tell(f"Started {len(federation.nodes)} nodes on loopback.")
    await cluster.federate(federation.children)
    tell(f"Made {sum(map(len, federation.children.values()))} edges by invite.")

    lines, records, seconds = [], [], 0.0
    for part in _connected_parts(federation):
        await cluster.settle(part)
        convenor, started = cluster[part[-1]], time.perf_counter()
        line = await convenor.draw(lambda progress: tell(f"Round: {progress.phase}"), method=method)
        await cluster.settle(part)
        seconds += time.perf_counter() - started
        if dissenters := [name for name in part if cluster[name].show()["assemblies"] != line["assemblies"]]:
            raise Refusal(f"{dissenters[0]} shows other assemblies than the convenor. This is a bug; please report it.")
        lines.append(line)
        records.append(convenor.export())
    tell(f"Every node shows the same assemblies, {seconds:.1f} s after the proposal.")

    assemblies = {
        name: [file.name_of(people[member]) for member in seated]
        for line in lines
        for name, seated in line["assemblies"].items()
    }
    method = "+".join(sorted({used for line in lines for used in line["method"].split("+")}))
    return Simulated({"method": method, "seed": lines[0]["seed"], "assemblies": assemblies}, records, seconds)


async def populate(cluster: Cluster, federation: Federation) -> dict[str, Person]:
    """Start a node for each assembly and fill its roster. Returns who is behind each member id."""
    people = {}
    for name in federation.nodes:
        is_federation = bool(federation.children[name])
        service = await cluster.add(name, federation=is_federation, seats=max(1, federation.seats(name)))
        if not is_federation:
            groups = federation.groups(name)
            numbers = (f"{group}.{place}" for group in groups for place in range(federation.sizes[group]))
            for member, number in service.roster.add_numbered(numbers, "simulation").items():
                people[member] = Person(*map(int, number.split(".")))
    return people


def _check_size(federation: Federation) -> None:
    memberships = sum(len(names) * size for names, size in zip(federation.classes, federation.sizes, strict=True))
    most_seats = max(map(federation.seats, federation.nodes))
    if len(federation.nodes) > MOST_NODES or memberships > MOST_MEMBERSHIPS or most_seats > limits.SEATS:
        raise Refusal(
            f"One process simulates at most {MOST_NODES} nodes, {MOST_MEMBERSHIPS:,} memberships and "
            f"{limits.SEATS:,} seats in an assembly. Draw this file without nodes, by `assembly select`."
        )


def _connected_parts(federation: Federation) -> list[list[str]]:
    """Each in the federation's own order, so that its last node has no parent."""
    parts = networkx.connected_components(networkx.Graph(dict(federation.children)))
    return sorted(([name for name in federation.nodes if name in part] for part in parts), key=len, reverse=True)
