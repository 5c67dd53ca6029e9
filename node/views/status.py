"""The node, its federation and its round, as they stand."""

from dataclasses import dataclass

from node.peers.running import RunningNode
from node.stored_node import StoredNode
from node.views.notes import Note, notes
from node.views.rounds import Approval, RoundState, TermDates, approval, round_state, term_dates
from protocol.conduct.progress import round_progress
from protocol.ledger.keys import fingerprint
from protocol.ledger.records import Charter
from protocol.words.findings import Finding, Names


@dataclass(frozen=True)
class NodeState:
    name: str
    fingerprint: str
    kind: str
    seats: int
    members: int | None
    parents: Names
    children: Names
    # None for a head that is further up than our parents.
    online: bool | None
    fault: Finding | None


@dataclass(frozen=True)
class Status:
    running: bool
    name: str
    key: str
    fingerprint: str
    kind: str
    charter: Charter
    addresses: list[str]
    # How many have each status.
    members: dict[str, int] | None
    connected: Names
    nodes: list[NodeState]
    term: TermDates | None
    round: RoundState | None
    phase: str | None
    waiting_for: Names
    approvals: list[Approval]
    notes: list[Note]


def status(node: StoredNode, running: RunningNode | None) -> Status:
    protocol, graph = node.protocol, node.layers.graph
    progress, sitting = next(filter(None, map(round_progress, (protocol, *node.layers.above))), None), node.sitting()
    faults = (sitting.faults() if sitting else {}) | protocol.history.faults()
    online, linked = (running.online, running.connected_members) if running else (set(), [])
    children = set(node.layers.children)
    near = {*protocol.graph.charters, *node.layers.parents}
    return Status(
        running=running is not None,
        name=graph.names[protocol.key],
        key=protocol.key.hex(),
        fingerprint=fingerprint(protocol.key),
        kind=_kind(protocol.charter),
        charter=protocol.charter,
        addresses=running.addresses if running else [],
        members=node.roster.counts() if node.roster else None,
        connected=graph.named(peer for peer in linked if peer in graph),
        nodes=[
            NodeState(
                name=graph.names[key],
                fingerprint=fingerprint(key),
                kind="federation" if key in children and node.tower.depth_of(key) else _kind(graph.charter(key)),
                seats=graph.charter(key).seats,
                members=node.roster_size(key),
                parents=graph.named(graph.parents[key]),
                children=graph.named(graph.children[key]),
                online=key in online or (False if key in near else None),
                fault=faults.get(key),
            )
            for key in sorted(graph.charters, key=graph.names.__getitem__)
        ],
        term=term_dates(protocol),
        round=round_state(progress, protocol) if progress else None,
        phase=progress.step.phase if progress else None,
        waiting_for=progress.step.awaited if progress else Names(),
        approvals=[approval(*one) for one in node.layers.requests()],
        notes=list(notes(node, running, faults)),
    )


def _kind(charter: Charter) -> str:
    return "federation" if charter.federation else "community"
