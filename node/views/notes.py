"""Whatever needs a steward's attention."""

import time
from collections.abc import Iterator

from node.network.running import RunningNode
from node.stored_node import StoredNode
from node.views.common import fresh_start
from protocol.conduct.participant import Participant
from protocol.graph.graph import Edge
from protocol.ledger.envelope import FORMAT
from protocol.words.findings import Finding, Quote, found
from protocol.words.kinds import Action, Kind
from protocol.words.phrases import counted, day


def notes(node: StoredNode, running: RunningNode | None, faults: dict[bytes, Finding]) -> Iterator[str]:
    protocol = node.protocol
    yield from _about_node(node, running)
    if node.roster and (twins := node.roster.twins_note()):
        yield twins
    if running:
        yield from _about_peers(protocol, running)
    for key in (key for key in protocol.graph.names if key in faults):
        action = Action.REPLACE_NODE if key == protocol.key else Action.DROP
        yield str(found(Kind.AT_FAULT, action, who=protocol.graph.named([key]), fault=faults[key]))
    yield from _about_draw(protocol)
    yield from _about_changes(protocol)


def _about_node(node: StoredNode, running: RunningNode | None) -> Iterator[str]:
    protocol, graph = node.protocol, node.protocol.graph
    if running is None:
        yield "The node is stopped. Start it with `assembly run`."
        return
    if running.storage_trouble:
        yield f"{running.storage_trouble} Until then this node is silent; it then stores what it holds, and goes on."
    if protocol.recovering:
        awaited = graph.named(running.recovery.awaited) or "a node that it federated with after the backup"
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
            reason = Quote(trouble) if (trouble := running.dialler.trouble(parent)) else "still dialling"
            yield f"No link to {graph.named([parent])} ({reason}). If it has moved, join again with a new invite."
    if protocol.is_busy:
        yield "It is preparing its signed list of members, which takes about half a minute for each million."


def _about_peers(protocol: Participant, running: RunningNode) -> Iterator[str]:
    graph, greetings, now = protocol.graph, running.links.greetings, time.monotonic()
    if witnesses := graph.named(key for key in greetings.witnesses(now) if key in graph):
        yield (
            f"Two copies of this node are running with one key, as seen by {witnesses}. Stop one of them now: as soon "
            "as both sign, the log forks for good."
        )
    if twins := graph.named(key for key in greetings.twins(now) if key in graph):
        yield f"Two copies are running with the one key of {twins}. Both have been told; one must be stopped."
    for key, gap in sorted(greetings.clock_gaps.items()):
        if key in graph:
            hours = round(abs(gap) / 3600)
            amount = counted(hours, "hour") if hours < 48 else counted(round(hours / 24), "day")
            yield (
                f"The clock of {graph.named([key])} is about {amount} {'ahead of' if gap > 0 else 'behind'} this "
                "node's. One of the two is wrong: check the date and time on both."
            )
    # A community signs its roster again as soon as it is upgraded, so its log tells even while it is away.
    logs = protocol.archive.logs.by_author
    silent = {key for key in graph.communities if logs[key].records[-1].format < FORMAT and key not in running.links}
    if outdated := graph.named((silent | greetings.outdated) & graph.charters.keys() - {protocol.key}):
        yield (
            f"Last heard running release 1.0.0, and counting as absent: {outdated}. Their stewards must upgrade. Until "
            "then they hear of nothing that upgraded nodes sign, declines included."
        )


def _about_draw(protocol: Participant) -> Iterator[str]:
    own = protocol.history.sitting_draw(protocol.key)
    if own and not protocol.history.outcomes.of(own):
        yield f"Term {own.term} is drawn, and its rosters are still arriving."
    if own and own.is_fresh and (sitting := protocol.history.sitting()):
        yield fresh_start(protocol.archive, sitting)
    graph = protocol.graph
    if bound := graph.named(filter(protocol.history.unfinished_old_round, graph.communities)):
        unfinished = found(Kind.OLD_ROUND_UNFINISHED, who=bound)
        yield f"{unfinished} They now sign only for a fresh start: a federation asks with `assembly draw --fresh`."
    if rival := protocol.history.passed_over():
        yield f"Another draw of term {rival.term} was opened too. This node stays with the fresh start that it locked."
    if own and protocol.key in own.rosters and protocol.key not in own.joins:
        yield f"Term {own.term} was frozen without this node, from its last signed roster."


def _about_changes(protocol: Participant) -> Iterator[str]:
    """What joining or leaving in mid-term means for the sitting assemblies."""
    graph, history, links = protocol.graph, protocol.history, protocol.archive.links
    for parent in (key for key in graph.charters if graph.children[key]):
        draw, name = history.sitting_draw(parent), graph.named([parent])
        if draw is None and all(map(history.sitting_draw, graph.children[parent])):
            yield f"{name} has no assembly yet. `assembly draw` there draws one from its children's sitting ones."
        if draw and (joined := graph.named(set(graph.children[parent]) - set(draw.graph.children[parent]))):
            yield f"{joined} joined {name} in mid-term, and will have seats there from the next draw."
    if own := history.sitting_draw(protocol.key):
        today, named = {(edge.parent, edge.child) for edge in links.graph.edges}, own.graph.named

        def parting(edge: Edge) -> str:
            unlink = links.unlinks.get(edge.admit.id)
            return "was removed from" if unlink and unlink.author == edge.parent else "left"

        # Only a node that is out of the next draw still sits on this one once that is opened.
        seats = (
            f"Term {successor.term} has since been drawn there without this node."
            if (successor := history.successor_of(own))
            else f"Its members keep their seats there until the next draw, due on {day(own.ends)}, which its node "
            "still helps to decide."
        )
        yield from (
            f"{named([edge.child])} {parting(edge)} {named([edge.parent])} in mid-term. {seats}"
            for edge in own.graph.edges
            if (edge.parent, edge.child) not in today
        )
