"""Opening a round: which draw is next, whether it can be held, and the proposal for it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from protocol.conduct.citing import known
from protocol.conduct.context import Context
from protocol.conduct.waiting import stage_seconds
from protocol.graph.graph import Graph
from protocol.ledger import limits
from protocol.ledger.envelope import Record, authors, ids
from protocol.ledger.layer_records import Offer
from protocol.ledger.records import Propose
from protocol.people.rosters import size_of
from protocol.rounds.attempts import Attempt, Succession, quorum
from protocol.rounds.draw import Draw
from protocol.words.findings import Date, Obstacle, Quote
from protocol.words.kinds import Action, Kind
from selection import METHODS

DEFAULT_WAIT_SECONDS = 60


@dataclass(frozen=True)
class Wish:
    """What a steward asks for."""

    early: bool = False
    method: str = "auto"
    wait: int | None = None
    fresh: bool = False


@dataclass(frozen=True)
class Intent:
    """The draw that is next. `succession` is None if nobody has proposed it yet."""

    term: int
    follows: Draw | None = None
    fresh: bool = False
    mid_term: bool = False
    early: bool = False
    succession: Succession | None = None


def next_draw(node: Context, wish: Wish) -> Intent:
    """Refuses unless there is something for this node to draw."""
    graph, history = node.graph, node.history
    if wish.method not in METHODS:
        raise Obstacle(Kind.NO_SUCH_METHOD, method=Quote(wish.method), methods=", ".join(METHODS))
    if not 0 <= (wish.wait or 0) <= limits.WAIT_SECONDS:
        raise Obstacle(Kind.WAIT_OUT_OF_RANGE, most=limits.WAIT_SECONDS)
    if not node.charter.federation and graph.edges:
        raise Obstacle(Kind.COMMUNITY_CONVENES, Action.ASK_PARENT, who=graph.named(graph.parents[node.key][:1]))
    term = next_term(node)
    current = history.current_term(graph)
    is_due = current is None or node.now >= current.ends
    if not (is_due or wish.early or wish.fresh) and current and (mid_term := _in_mid_term(node, current)):
        return _with_succession(node, mid_term)
    is_alone = len(graph.charters) == 1
    if wish.fresh or (is_alone and _needs_fresh_start(node)):
        return _with_succession(node, Intent(term, fresh=True, early=not is_due))
    follows = _draw_to_follow(node)
    if follows is None and _needs_fresh_start(node):
        raise Obstacle(Kind.BASE_IS_GONE, Action.ASK_FRESH)
    if bound := _bound_by_format_1(node):
        raise Obstacle(Kind.OLD_ROUND_UNFINISHED, Action.ASK_FRESH, who=graph.named(bound))
    if follows and node.now < follows.ends and not wish.early:
        raise Obstacle(Kind.ALREADY_DRAWN, Action.SHOW_OR_DRAW_EARLY, term=follows.term, ends=_end(follows))
    early = wish.early and not (node.now >= follows.ends if follows else is_due)
    return _with_succession(node, Intent(max(term, follows.term + 1) if follows else term, follows, early=early))


def next_term(node: Context) -> int:
    """Only a label. It is past every node's own, so that each can tell its terms apart."""
    return min(node.history.last_term(node.graph) + 1, limits.TERM_STEP)


def _end(draw: Draw) -> Date:
    return Date(draw.ends, draw.term_seconds)


def _in_mid_term(node: Context, current: Draw) -> Intent | None:
    """None if the running terms are only those of newcomers, which count for nothing once others join them."""
    graph, history = node.graph, node.history
    if history.sitting_draw(node.key):
        raise Obstacle(Kind.ALREADY_DRAWN, Action.SHOW_OR_DRAW_EARLY, term=current.term, ends=_end(current))
    bases = {child: history.sitting_draw(child) for child in graph.children[node.key]}
    if not (unseated := [child for child, draw in bases.items() if draw is None]):
        return Intent(max(draw.term for draw in bases.values() if draw), mid_term=True)
    if current.is_shared and _draw_to_follow(node):
        raise Obstacle(Kind.CHILD_UNSEATED, Action.WAIT_OR_DRAW_EARLY, ends=_end(current), who=graph.named(unseated))
    return None


def _draw_to_follow(node: Context) -> Draw | None:
    """The one that most sit on. Its communities hold the dice, so a few newcomers cannot bring their own along."""
    graph, history = node.graph, node.history
    for draw, sitters in history.sitters(graph):
        base, is_own = draw.graph.communities, node.key in draw.graph
        if not draw.is_shared:
            return draw if base == graph.communities else None
        has_enough = is_own or (3 * sitters > len(graph.communities) and 2 * sitters >= len(base))
        if has_enough and not history.successor_of(draw):
            return draw
    return None


def _needs_fresh_start(node: Context) -> bool:
    """Whether too many of our communities are bound to other draws for a first one to get its quorum."""
    graph, moves = node.graph, node.history.moves

    def is_free(community: bytes) -> bool:
        path = moves.path(community)
        pending = [one for one in moves.locks_since_moving(path) if not one.opened]
        if any(len(graph.communities) == 1 or not one.is_first for one in pending):
            return False
        return not moves.is_tied(path, graph, None)

    first = node.archive.rounds.successions.get((graph.communities, b""))
    has_had_first = bool(first and first.opened and not _draw_to_follow(node))
    return has_had_first or sum(map(is_free, graph.communities)) < quorum(graph.communities)


def _bound_by_format_1(node: Context) -> list[bytes]:
    """Those who were ready in a round of release 1.0.0 that never finished, if the rest are no quorum."""
    bound = [key for key in node.graph.communities if node.history.unfinished_old_round(key)]
    return bound if len(node.graph.communities) - len(bound) < quorum(node.graph.communities) else []


def _with_succession(node: Context, intent: Intent) -> Intent:
    """One that is past a freeze is followed to its end. Before that, a changed graph begins a new one."""
    communities = graph_for(node, intent).communities
    newcomer = node.key if intent.mid_term else None

    def standing(succession: Succession) -> tuple[int, bool, bool]:
        is_backed = succession.freezes and 3 * len(communities & succession.steps.keys()) > len(communities)
        is_own = any(one.record.author == node.key for one in succession.freezes)
        return len(communities & authors(succession.locks)), bool(is_backed or is_own), succession.base == communities

    if intent.follows:
        return replace(intent, succession=node.archive.rounds.successions.get(intent.follows.id))
    open_ones = (one for one in node.history.open_successions() if len(one.base) > 1 or one.base == communities)
    alike = [one for one in open_ones if (one.follows, one.is_fresh, one.newcomer) == (None, intent.fresh, newcomer)]
    if intent.fresh:
        alike = [one for one in alike if one.base == communities]
    best = max(alike, key=standing, default=None)
    return replace(intent, succession=best if best and any(standing(best)[1:]) else None)


def propose(node: Context, intent: Intent, wish: Wish, keys: tuple[bytes, ...] = ()) -> Attempt:
    graph, follows = drawable_graph(node, intent), intent.follows
    bases = node.history.bases_under(graph, node.key) if intent.mid_term else []
    after = intent.succession.highest if intent.succession else None
    proposal = Propose(
        after=after.id if after else None,
        follows=follows.id if follows else None,
        opening=ids(filter(follows.is_true_reveal, follows.reveals)) if follows and not after else (),
        fresh=intent.fresh,
        mid_term=intent.mid_term,
        term=max((base.term for base in bases), default=intent.term),
        term_seconds=term_seconds(node, graph),
        early=intent.early,
        method=wish.method,
        wait=wait_for(node, wish),
        charters=ids(graph.charters.values()),
        edges=tuple(edge.accept.id for edge in graph.edges),
        bases=tuple(base.id for base in bases),
        seen=(*keys, *known(node, graph, bases, fresh=intent.fresh)),
        # A fresh start is the way on when the lender has gone.
        lender=None if intent.fresh else node.lender,
    )
    return node.archive.rounds.attempts[node.write(proposal).id]


def propose_to_carry(node: Context, succession: Succession) -> Attempt:
    """Any node may, since the draw is already made."""
    locked = max((one for one in succession.freezes if one.locks), key=lambda one: one.attempt.rank)
    after = succession.highest
    proposal = replace(locked.draw.attempt.proposal, after=after.id, opening=(), seen=ids(locked.locks[:1]), wait=0)
    return node.archive.rounds.attempts[node.write(proposal).id]


def wait_for(node: Context, wish: Wish) -> int:
    """A circle's children have rounds of their own to hold first."""
    stage = stage_seconds(term_seconds(node, node.graph)) if node.archive.circle else 0
    return max(DEFAULT_WAIT_SECONDS, stage) if wish.wait is None else wish.wait


def term_seconds(node: Context, graph: Graph) -> int:
    """The longest that a charter states. Unless ours states one, also no shorter than any community agreed to."""
    if node.charter.term_seconds or (len(graph.charters) == 1 and not node.lender):
        return graph.term_seconds
    return max([graph.stated_seconds, *map(node.history.agreed_seconds, graph.communities)]) or graph.term_seconds


def graph_for(node: Context, intent: Intent) -> Graph:
    return node.graph.subgraph(node.key) if intent.mid_term else node.graph


def drawable_graph(node: Context, intent: Intent) -> Graph:
    graph = graph_for(node, intent)
    if graph.childless:
        raise Obstacle(Kind.CHILDLESS, Action.INVITE, who=graph.named(graph.childless[:1]))
    if len(graph.charters) > limits.NODES or len(graph.edges) > limits.EDGES:
        raise Obstacle(Kind.TOO_LARGE, nodes=limits.NODES, edges=limits.EDGES)
    if not intent.mid_term:
        _check_seats(node, graph)
    return graph


def _check_seats(node: Context, graph: Graph) -> None:
    """Catches, before anything is signed, the seat numbers that no overlap between the rosters could make fair."""
    rosters = node.archive.rosters.last_of(graph.communities)
    sizes = {one.author: (size_of(one), graph.charter(one.author).seats) for one in rosters}
    # An offer whose term has run is about to be replaced.
    offers = (one for one in node.archive.offers.last_of(graph.communities) if node.now < one.body.summary.ends)
    check_seats(graph, sizes | {one.author: offered(one) for one in offers})


def offered(offer: Record[Offer]) -> tuple[int, int]:
    return offer.body.summary.population, len(offer.body.summary.members)


def check_seats(graph: Graph, sizes: Mapping[bytes, tuple[int, int]]) -> None:
    """`sizes` has each community's people and seats."""
    if len(sizes) < len(graph.communities):
        return
    for parent in (key for key, children in graph.children.items() if children):
        people = sum(sizes[key][0] for key in graph.subgraph(parent).communities)
        seats = min(graph.charter(parent).seats, people)
        for child in filter(sizes.__contains__, graph.children[parent]):
            size, has = sizes[child]
            if seats * size > has * people:
                raise Obstacle(
                    Kind.TOO_FEW_SEATS,
                    parent=graph.named([parent]), seats=seats, people=people,
                    child=graph.named([child]), has=has, size=size, needs=-(-seats * size // people),
                )  # fmt: skip
