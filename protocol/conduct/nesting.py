"""Which edges and declarations layers allow, as far as one node can see."""

from collections.abc import Iterable

from protocol.graph.graph import Graph
from protocol.ledger.records import Charter
from protocol.people.electorate import Electorate
from protocol.terms.archive import Archive
from protocol.terms.tower import Tower
from protocol.words.findings import Obstacle, name
from protocol.words.layers import Layer


def has_been_in_a_draw(archive: Archive, key: bytes) -> bool:
    """A circle's first draw follows none, so a move to another ledger would be a free second throw."""
    return any(key in draw.graph for draw in archive.rounds.draws.values())


def check_change(tower: Tower, charter: Charter) -> None:
    """Refuses unless a federation may now begin or cease to head a circle."""
    key, home, who = tower.key, tower[tower.home], name(charter.name)
    graph = home.links.component(key)
    open_ones = tower.histories[tower.home].open_successions()
    if has_been_in_a_draw(home, key) or any(not one.attempts[-1].cancels for one in open_ones):
        raise Obstacle(Layer.FIXED_BY_DRAW, who=who)
    if not charter.no_overlap:
        if graph.children[key]:
            raise Obstacle(Layer.FIXED_BY_CHILDREN, who=who)
        return
    for parent in graph.parents[key]:
        raise Obstacle(Layer.NEEDS_ROSTERS, parent=graph.named([parent]), child=who)
    under = {child: set(graph.named(graph.below([child]))) for child in graph.children[key]}
    rosters = {one.author: one for one in home.rosters.last_of(graph.communities)}
    classes = Electorate.of(graph, rosters, home.blobs.shelf).census.sizes
    for together in (*classes, *({one} for one in graph.names.values())):
        if len(sharing := [child for child in under if not under[child].isdisjoint(together)]) > 1:
            raise Obstacle(Layer.CHILDREN_SHARE, who=graph.named(sharing), head=who)


def check_parent(tower: Tower, parent: bytes, theirs: Charter, way_up: Iterable[tuple[bytes, bytes]] = ()) -> None:
    """Refuses an edge that could not work, before the parent's ledger is here. `way_up` has its children and heads."""
    if tower.charter.no_overlap and not theirs.no_overlap:
        raise Obstacle(Layer.NEEDS_ROSTERS, parent=name(theirs.name), child=name(tower.charter.name))
    graph = tower.graph
    if parent in graph.parents[tower.key]:
        return
    # Each head that is over one of ours already would be over it twice.
    for ours in sorted(graph.below([tower.key])) if theirs.no_overlap else ():
        if parent in graph.above(ours):
            raise Obstacle(Layer.SHARED_NODE, who=graph.named([ours]), head=name(theirs.name))
    for child, head in way_up:
        if any(one.head == head and one.child != child for one in tower.storeys):
            raise Obstacle(Layer.SHARED_NODE, who=name(tower.charter.name), head=tower.named([head]))


def check_siblings(tower: Tower, circle: Archive) -> None:
    """Refuses to join a circle that has a child over or under us."""
    graph, head, key = tower.graph, circle.circle or b"", tower.key
    for child in sorted((graph.above(key) | graph.below([key])) - {key}):
        if child in circle.links.graph.children[head]:
            lower = child if child in graph.below([key]) else key
            raise Obstacle(Layer.SHARED_NODE, who=graph.named([lower]), head=name(circle.links.name(head)))


def heads_reached_twice(graph: Graph, key: bytes) -> list[bytes]:
    """Those that a node is under by two of their children."""
    ways = {head: set(graph.children[head]) & graph.above(key) for head in graph.above(key)}
    return sorted(head for head, children in ways.items() if graph.charter(head).no_overlap and len(children) > 1)
