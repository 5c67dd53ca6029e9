"""What a steward should look over before a round freezes it."""

from typing import Any

from node.stored_node import StoredNode
from node.views.common import roster_size, term_facts
from protocol.conduct.proposing import Wish, drawable_graph, next_draw, term_seconds
from protocol.people.rosters import size_of
from protocol.rounds.attempts import quorum
from protocol.words.findings import Names
from protocol.words.phrases import describe_span
from selection import Refusal


def checklist(node: StoredNode, online: set[bytes], wish: Wish) -> dict[str, Any]:
    protocol, graph = node.protocol, node.protocol.graph
    intent, obstacle = None, None
    try:
        protocol.require_may_sign()
        intent = next_draw(protocol, wish)
        graph = drawable_graph(protocol, intent)
    except Refusal as refusal:
        obstacle = str(refusal)
    communities = [_community(node, key, online) for key in sorted(graph.communities, key=graph.names.__getitem__)]
    warnings = []
    if offline := [one["name"] for one in communities if not one["online"]]:
        warnings.append(
            f"Offline: {Names(offline)}. With {quorum(communities)} of the {len(communities)} communities the round "
            "goes ahead. They need not be online together, and the absent take part through their last signed rosters."
        )
    if empty := [one["name"] for one in communities if one["members"] == 0]:
        warnings.append(f"No members yet: {Names(empty)}. An empty roster gives an empty assembly.")
    if unmatched := [one["name"] for one in communities if not one["matches"]]:
        warnings.append(f"Opted out of matching: {Names(unmatched)}. Anyone also on another roster counts twice.")
    length = term_seconds(protocol, graph)
    if asked := graph.named(key for key in graph.communities if length < protocol.history.agreed_seconds(key)):
        warnings += [f"This term is shorter than was agreed by {asked}, whose stewards must approve."] * bool(
            graph.edges
        )
    return {
        "obstacle": obstacle,
        "term": intent.term if intent and not intent.mid_term else None,
        "mid_term": bool(intent and intent.mid_term),
        "fresh": bool(intent and intent.fresh),
        "sitting": term_facts(protocol),
        "term_length": describe_span(length),
        "communities": communities,
        "warnings": warnings,
    }


def _community(node: StoredNode, key: bytes, online: set[bytes]) -> dict[str, Any]:
    graph, members = node.protocol.graph, roster_size(node, key)
    last = node.protocol.history.sitting_draw(key)
    before = size_of(last.rosters[key]) if last and key in last.rosters else None
    return {
        "name": graph.names[key],
        "seats": graph.charter(key).seats,
        "members": members,
        "last_term": before,
        "change": None if members is None or before is None else members - before,
        "online": key in online,
        "matches": graph.charter(key).matches,
    }
