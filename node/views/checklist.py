"""What a steward should look over before a round freezes it."""

from collections.abc import Iterator
from dataclasses import dataclass

from node.stored_node import StoredNode
from node.views.kinds import Notice
from node.views.rounds import TermDates, term_dates
from protocol.conduct.proposing import Wish, drawable_graph, next_draw, term_seconds
from protocol.people.rosters import size_of
from protocol.rounds.attempts import quorum
from protocol.words.findings import Finding, Names, Obstacle, Span, found
from protocol.words.kinds import Action


@dataclass(frozen=True)
class Entrant:
    name: str
    seats: int
    members: int | None
    last_term: int | None
    change: int | None
    online: bool
    matches: bool


@dataclass(frozen=True)
class Checklist:
    obstacle: Finding | None
    term: int | None
    mid_term: bool
    fresh: bool
    sitting: TermDates | None
    term_length: Span
    communities: list[Entrant]
    warnings: list[Finding]
    # The entrants are a head's children, which bring assemblies and not rosters.
    layered: bool

    @property
    def needs_fresh_start(self) -> bool:
        return self.obstacle is not None and self.obstacle.action is Action.ASK_FRESH


def checklist(node: StoredNode, online: set[bytes], wish: Wish) -> Checklist:
    protocol, graph = node.protocol, node.protocol.graph
    intent, obstacle = None, None
    try:
        protocol.require_may_sign()
        intent = next_draw(protocol, wish)
        graph = drawable_graph(protocol, intent)
    except Obstacle as refusal:
        obstacle = refusal.finding
    communities = [_entrant(node, key, online) for key in sorted(graph.communities, key=graph.names.__getitem__)]
    length, warnings = term_seconds(protocol, graph), list(_warnings(communities))
    asked = graph.named(key for key in graph.communities if length < protocol.history.agreed_seconds(key))
    if asked and graph.edges:
        warnings.append(found(Notice.SHORTER_TERM, who=asked))
    return Checklist(
        obstacle=obstacle,
        term=intent.term if intent and not intent.mid_term else None,
        mid_term=bool(intent and intent.mid_term),
        fresh=bool(intent and intent.fresh),
        sitting=term_dates(protocol),
        term_length=Span(length),
        communities=communities,
        warnings=warnings,
        layered=protocol.charter.no_overlap,
    )


def _warnings(communities: list[Entrant]) -> Iterator[Finding]:
    if offline := Names(one.name for one in communities if not one.online):
        yield found(Notice.OFFLINE, who=offline, needed=quorum(communities), total=len(communities))
    if empty := Names(one.name for one in communities if one.members == 0):
        yield found(Notice.EMPTY_ROSTERS, who=empty)
    if unmatched := Names(one.name for one in communities if not one.matches):
        yield found(Notice.NOT_MATCHING, who=unmatched)


def _entrant(node: StoredNode, key: bytes, online: set[bytes]) -> Entrant:
    graph, members = node.protocol.graph, node.roster_size(key)
    last = node.protocol.history.sitting_draw(key)
    before = size_of(last.rosters[key]) if last and key in last.rosters else None
    if last and key in last.offers:
        before = last.offers[key].body.summary.population
    return Entrant(
        name=graph.names[key],
        seats=graph.charter(key).seats,
        members=members,
        last_term=before,
        change=None if members is None or before is None else members - before,
        online=key in online,
        matches=graph.charter(key).matches or node.protocol.charter.no_overlap,
    )
