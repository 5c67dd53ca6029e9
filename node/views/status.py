"""The node, its federation, and whatever needs a steward's attention."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

from node.network.running import RunningNode
from node.stored_node import StoredNode
from node.views.common import roster_size, term_facts
from protocol.conduct.participant import Participant
from protocol.conduct.progress import round_progress
from protocol.graph.graph import Edge
from protocol.ledger.keys import fingerprint
from protocol.words.phrases import day, listed


def status(node: StoredNode, running: RunningNode | None) -> dict[str, Any]:
    protocol, graph = node.protocol, node.protocol.graph
    progress, sitting = round_progress(protocol), protocol.history.sitting()
    faults = (sitting.faults() if sitting else {}) | protocol.history.faults()
    online, linked = (running.online, running.connected_members) if running else (set(), [])
    approvals = protocol.community.awaiting_approval() if protocol.community else []
    return {
        "running": running is not None,
        "name": graph.names[protocol.key],
        "key": protocol.key.hex(),
        "fingerprint": fingerprint(protocol.key),
        "kind": "federation" if node.home.is_federation else "community",
        "charter": asdict(protocol.charter),
        "addresses": running.addresses if running else [],
        "members": node.roster.counts() if node.roster else None,
        "connected": graph.named(peer for peer in linked if peer in graph),
        "nodes": [
            {
                "name": graph.names[key],
                "fingerprint": fingerprint(key),
                "kind": "federation" if graph.charter(key).federation else "community",
                "seats": graph.charter(key).seats,
                "members": roster_size(node, key),
                "parents": graph.named(graph.parents[key]),
                "children": graph.named(graph.children[key]),
                "online": key in online,
                "fault": faults.get(key),
            }
            for key in sorted(graph.charters, key=graph.names.__getitem__)
        ],
        "term": term_facts(protocol),
        "round": asdict(progress) if progress else None,
        "phase": progress.phase if progress else None,
        "waiting_for": progress.awaited if progress else [],
        "approvals": [
            {"term": one.proposal.term, "convenor": one.graph.names[one.convenor], "early": one.proposal.early}
            for one in approvals
        ],
        "notes": [*_about_node(node, running), *_about_faults(protocol, faults), *_about_changes(protocol)],
    }


def _about_node(node: StoredNode, running: RunningNode | None) -> Iterator[str]:
    protocol, graph = node.protocol, node.protocol.graph
    if running is None:
        yield "The node is stopped. Start it with `assembly run`."
        return
    if running.storage_trouble:
        yield f"{running.storage_trouble} Until then this node is silent; it then stores what it holds, and goes on."
    if protocol.recovering:
        awaited = listed(graph.named(running.recovery.awaited)) or "a node that it federated with after the backup"
        yield (
            f"Restored from a backup, and signing nothing until it has caught up with {awaited}. If they cannot find "
            "each other, make the link again with a new invite. Only if it signed nothing after the backup that they "
            "alone hold, `assembly resume` ends the wait; otherwise that would fork its log for good."
        )
    if protocol.charter.convenes and not protocol.charter.federation and graph.edges:
        yield "Its charter says to draw by itself, but a community with a parent does not convene. Its federation can."
    if running.gossip.newer_format_seen:
        yield "Another node writes records in a newer format. Upgrade assembly to follow it."
    if running.gossip.is_full:
        yield (
            "Some records are past this node's limits on logs, which honest use does not reach, and were not taken. "
            "If rounds stall, the honest stewards must make new nodes and federate again."
        )
    for parent in graph.parents[protocol.key]:
        if parent not in running.links:
            reason = running.dialler.trouble(parent) or "still dialling"
            yield f"No link to {graph.names[parent]} ({reason}). If it has moved, join again with a new invite."
    frozen = protocol.history.sitting_draw(protocol.key)
    if frozen and not protocol.history.draws.of(frozen):
        yield f"Term {frozen.term} is drawn, and its rosters are still arriving."


def _about_faults(protocol: Participant, faults: dict[bytes, str]) -> Iterator[str]:
    for key, name in protocol.graph.names.items():
        if key in faults:
            step = "Its parents and children can carry on without it by `assembly drop`."
            if key == protocol.key:
                step = "Make a new node in its place, and ask the other stewards to drop this one."
            yield f"{name} {faults[key].rstrip('.')}. {step}"


def _about_changes(protocol: Participant) -> Iterator[str]:
    """What joining or leaving in mid-term means for the sitting assemblies."""
    graph, history = protocol.graph, protocol.history
    for parent, name in graph.names.items():
        frozen = history.sitting_draw(parent)
        if frozen is None:
            if graph.children[parent] and all(map(history.sitting_draw, graph.children[parent])):
                yield f"{name} has no assembly yet. `assembly draw` there draws one from its children's sitting ones."
            continue
        now, then = set(graph.children[parent]), set(frozen.graph.children[parent])
        if joined := graph.named(now - then):
            yield f"{listed(joined)} joined {name} in mid-term, and will have seats there from the next draw."
    if own := history.sitting_draw(protocol.key):
        today, names = {(edge.parent, edge.child) for edge in protocol.ledger.graph().edges}, own.graph.names
        if protocol.key in own.rosters and protocol.key not in own.joins:
            yield f"Term {own.term} was drawn without this node, from its last signed roster, which was not matched."

        def parting(edge: Edge) -> str:
            unlink = protocol.ledger.unlinks.get(edge.admit.id)
            return "was removed from" if unlink and unlink.author == edge.parent else "left"

        yield from (
            f"{names[edge.child]} {parting(edge)} {names[edge.parent]} in mid-term. Its members keep their seats there "
            f"until the next draw, due on {day(own.ends)}, and it can no longer declare a vacancy in them."
            for edge in own.graph.edges
            if (edge.parent, edge.child) not in today
        )
