"""What a steward should look over before a round freezes it."""

from typing import Any

from node.stored_node import StoredNode
from node.views.common import roster_size, term_facts
from protocol.conduct.proposing import Request, drawable_graph, next_slot
from protocol.people.member_ids import ID_BYTES
from protocol.words.phrases import describe_span, listed
from selection import Refusal


def checklist(node: StoredNode, online: set[bytes], *, early: bool) -> dict[str, Any]:
    protocol, graph = node.protocol, node.protocol.graph
    slot, obstacle = None, None
    try:
        protocol.require_may_sign()
        slot = next_slot(protocol, Request(early=early))
        graph = drawable_graph(protocol, slot)
    except Refusal as refusal:
        obstacle = str(refusal)
    communities = [_community(node, key, online) for key in sorted(graph.communities, key=graph.names.__getitem__)]
    warnings = []
    if offline := [one["name"] for one in communities if not one["online"]]:
        warnings.append(
            f"Offline: {listed(offline)}. With {graph.quorum} of the {len(communities)} communities the round goes "
            "ahead, and the absent take part through their last signed rosters, unmatched."
        )
    if empty := [one["name"] for one in communities if one["members"] == 0]:
        warnings.append(f"No members yet: {listed(empty)}. An empty roster gives an empty assembly.")
    if unmatched := [one["name"] for one in communities if not one["matches"]]:
        warnings.append(f"Opted out of matching: {listed(unmatched)}. Anyone also on another roster counts twice.")
    return {
        "obstacle": obstacle,
        "term": slot.term if slot and not slot.newcomer else None,
        "mid_term": bool(slot and slot.newcomer),
        "sitting": term_facts(protocol),
        "term_length": describe_span(graph.term_seconds),
        "communities": communities,
        "warnings": warnings,
    }


def _community(node: StoredNode, key: bytes, online: set[bytes]) -> dict[str, Any]:
    graph, members = node.protocol.graph, roster_size(node, key)
    last = node.protocol.history.sitting_draw(key)
    before = last.rosters[key].body.ids.size // ID_BYTES if last else None
    return {
        "name": graph.names[key],
        "seats": graph.charter(key).seats,
        "members": members,
        "last_term": before,
        "change": None if members is None or before is None else members - before,
        "online": key in online,
        "matches": graph.charter(key).matches,
    }
