"""Whatever needs a steward's attention."""

import time
from collections.abc import Iterator
from itertools import islice

from node.peers.running import RunningNode
from node.peers.seated_contacts import ContactBook
from node.stored_node import StoredNode
from node.views.assemblies import fresh_start
from node.views.kinds import Notice
from node.views.seated import sharing_a_contact
from protocol.conduct.nesting import heads_reached_twice
from protocol.conduct.participant import Participant
from protocol.evidence.from_below import doubts
from protocol.ledger.envelope import FORMAT
from protocol.rounds.draw import Draw
from protocol.words.facts import Fact
from protocol.words.findings import Date, Finding, Paragraph, Quote, Span, found
from protocol.words.kinds import Action, Kind
from protocol.words.layers import Layer
from protocol.words.phrases import DAY, HOUR

Note = Finding | Paragraph
_MOST_DOUBLES = 10


def notes(node: StoredNode, running: RunningNode | None, faults: dict[bytes, Finding]) -> Iterator[Note]:
    protocol = node.protocol
    yield from _about_node(protocol, running) if running else [found(Notice.STOPPED)]
    if node.roster and (twins := node.roster.twins_note()):
        yield twins
    if running:
        yield from _about_peers(protocol, running)
    for key in (key for key in protocol.graph.names if key in faults):
        action = Action.REPLACE_NODE if key == protocol.key else Action.DROP
        yield found(Fact.AT_FAULT, action, who=protocol.graph.named([key]), fault=faults[key])
    yield from _about_layers(node)
    yield from _about_doubles(node, running)
    yield from _about_draw(protocol)
    yield from _about_arrivals(protocol)
    if own := protocol.history.sitting_draw(protocol.key):
        yield from _about_partings(protocol, own)


def _about_layers(node: StoredNode) -> Iterator[Note]:
    graph, key = node.layers.graph, node.home.key
    yield from doubts(node.tower, node.clock())
    for head in heads_reached_twice(graph, key):
        yield found(Layer.SHARES_NODE, who=graph.named([key]), head=graph.named([head]))
    for above in node.layers.above:
        head, faults = above.archive.circle or b"", above.history.faults()
        for one in (one for one in (head, key) if one in faults and head in above.graph):
            action = Action.REPLACE_NODE if one == key else Action.DROP
            yield found(Fact.AT_FAULT, action, who=graph.named([one]), fault=faults[one])
        if (draw := above.history.sitting_draw(head)) and head in above.graph and key not in draw.graph:
            yield found(Notice.JOINED_IN_MID_TERM, who=graph.named([key]), parent=graph.named([head]))
        if own := above.history.sitting_draw(key):
            yield from _about_partings(above, own, only=key)


def _about_doubles(node: StoredNode, running: RunningNode | None) -> Iterator[Note]:
    """Only a head's steward sees who its children have sent, and so can notice that they do share someone."""
    if node.tower.home and (sitting := node.sitting()):
        known = (running.contacts if running else ContactBook(node)).known(sitting)
        for people, children in islice(sharing_a_contact(sitting, node.home.key, known), _MOST_DOUBLES):
            yield found(Notice.MAY_SIT_TWICE, people=people, who=children)


def _about_node(protocol: Participant, running: RunningNode) -> Iterator[Note]:
    graph = running.node.layers.graph
    if running.storage_trouble:
        yield found(Notice.STORAGE_TROUBLE, trouble=running.storage_trouble)
    if protocol.recovering:
        awaited = running.node.tower.named(running.recovery.awaited) or found(Notice.RECOVERING_FROM_UNKNOWN)
        yield found(Notice.RECOVERING, who=awaited)
    if protocol.charter.convenes and not protocol.charter.federation and protocol.graph.edges:
        yield found(Notice.CONVENES_IN_VAIN)
    if any(one.intake.newer_format_seen for one in running.exchange.gossips.values()):
        yield found(Notice.NEWER_FORMAT)
    if any(one.intake.is_full for one in running.exchange.gossips.values()):
        yield found(Notice.LOGS_FULL)
    for child in (key for one in running.exchange.gossips.values() for key in one.intake.room.at_their_limit()):
        yield found(Notice.AT_ITS_LIMIT, who=running.node.tower.named([child]))
    for parent in graph.parents[protocol.key]:
        if parent not in running.links:
            reason = Quote(trouble) if (trouble := running.dialler.trouble(parent)) else "still dialling"
            yield found(Notice.NO_LINK, who=graph.named([parent]), reason=reason)
    if protocol.is_busy:
        yield found(Notice.LISTING)


def _about_peers(protocol: Participant, running: RunningNode) -> Iterator[Note]:
    graph, greetings, now = protocol.graph, running.links.greetings, time.monotonic()
    if witnesses := graph.named(key for key in greetings.witnesses(now) if key in graph):
        yield found(Notice.OUR_TWIN, who=witnesses)
    if twins := graph.named(key for key in greetings.twins(now) if key in graph):
        yield found(Notice.THEIR_TWIN, who=twins)
    for key, gap in sorted(greetings.clock_gaps.items()):
        if key in graph:
            unit = HOUR if abs(gap) < 2 * DAY else DAY
            kind = Notice.CLOCK_AHEAD if gap > 0 else Notice.CLOCK_BEHIND
            yield found(kind, who=graph.named([key]), gap=Span(round(abs(gap) / unit) * unit))
    # A community signs its roster again as soon as it is upgraded, so its log tells even while it is away.
    logs = protocol.archive.logs.by_author
    silent = {key for key in graph.communities if logs[key].records[-1].format < FORMAT and key not in running.links}
    if outdated := graph.named((silent | greetings.outdated) & graph.charters.keys() - {protocol.key}):
        yield found(Notice.OUTDATED, who=outdated)


def _about_draw(protocol: Participant) -> Iterator[Note]:
    graph, history = protocol.graph, protocol.history
    own = history.sitting_draw(protocol.key)
    if own and not history.outcomes.of(own):
        yield found(Notice.ROSTERS_ARRIVING, term=own.term)
    if own and own.is_fresh and (sitting := history.sitting()):
        yield fresh_start(protocol.archive, sitting)
    if bound := graph.named(filter(history.unfinished_old_round, graph.communities)):
        yield found(Kind.OLD_ROUND_UNFINISHED, Notice.BOUND_TO_FRESH, who=bound)
    if rival := history.passed_over():
        yield found(Notice.PASSED_OVER, term=rival.term)
    if own and protocol.key in own.rosters and protocol.key not in own.joins:
        yield found(Notice.FROZEN_WITHOUT_US, term=own.term)


def _about_arrivals(protocol: Participant) -> Iterator[Note]:
    graph, history = protocol.graph, protocol.history
    for parent in (key for key in graph.charters if graph.children[key]):
        draw, name = history.sitting_draw(parent), graph.named([parent])
        if draw is None and all(map(history.sitting_draw, graph.children[parent])):
            yield found(Notice.NO_ASSEMBLY_YET, who=name)
        if draw and (joined := graph.named(set(graph.children[parent]) - set(draw.graph.children[parent]))):
            yield found(Notice.JOINED_IN_MID_TERM, who=joined, parent=name)


def _about_partings(protocol: Participant, own: Draw, only: bytes | None = None) -> Iterator[Note]:
    links, named = protocol.archive.links, own.graph.named
    today = {(edge.parent, edge.child) for edge in links.graph.edges}
    # Only a node that is out of the next draw still sits on this one once that is opened.
    successor = protocol.history.successor_of(own)
    seats = (
        found(Notice.DRAWN_SINCE, successor=successor.term)
        if successor
        else found(Notice.SEATS_STAY, ends=Date(own.ends))
    )
    cut = (edge for edge in own.graph.edges if (edge.parent, edge.child) not in today and only in (None, edge.child))
    for edge in cut:
        unlink = links.unlinks.get(edge.admit.id)
        kind = Notice.REMOVED_IN_MID_TERM if unlink and unlink.author == edge.parent else Notice.LEFT_IN_MID_TERM
        yield Paragraph([found(kind, who=named([edge.child]), parent=named([edge.parent])), seats])
