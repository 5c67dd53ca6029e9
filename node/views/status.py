"""The node, its federation and its round, as they stand."""

from dataclasses import asdict
from typing import Any

from node.network.running import RunningNode
from node.stored_node import StoredNode
from node.views.common import request_facts, roster_size, round_facts, term_facts
from node.views.notes import notes
from protocol.conduct.progress import round_progress
from protocol.ledger.keys import fingerprint


def status(node: StoredNode, running: RunningNode | None) -> dict[str, Any]:
    protocol, graph = node.protocol, node.protocol.graph
    progress, sitting = round_progress(protocol), protocol.history.sitting()
    faults = (sitting.faults() if sitting else {}) | protocol.history.faults()
    online, linked = (running.online, running.connected_members) if running else (set(), [])
    return {
        "running": running is not None,
        "name": graph.names[protocol.key],
        "key": protocol.key.hex(),
        "fingerprint": fingerprint(protocol.key),
        "kind": "federation" if node.home.is_federation else "community",
        "charter": asdict(protocol.charter),
        "addresses": running.addresses if running else [],
        "members": node.roster.counts() if node.roster else None,
        "connected": list(graph.named(peer for peer in linked if peer in graph)),
        "nodes": [
            {
                "name": graph.names[key],
                "fingerprint": fingerprint(key),
                "kind": "federation" if graph.charter(key).federation else "community",
                "seats": graph.charter(key).seats,
                "members": roster_size(node, key),
                "parents": list(graph.named(graph.parents[key])),
                "children": list(graph.named(graph.children[key])),
                "online": key in online,
                "fault": str(faults[key]) if key in faults else None,
            }
            for key in sorted(graph.charters, key=graph.names.__getitem__)
        ],
        "term": term_facts(protocol),
        "round": round_facts(progress) if progress else None,
        "phase": progress.step.phase if progress else None,
        "waiting_for": list(progress.step.awaited) if progress else [],
        "approvals": [request_facts(protocol, one) for one in protocol.requests()],
        "notes": list(notes(node, running, faults)),
    }
