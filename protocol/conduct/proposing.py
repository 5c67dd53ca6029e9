"""Opening a round: which draw is next, whether it can be held, and the proposal for it."""

from dataclasses import dataclass

from protocol.conduct.closing import bound_terms
from protocol.conduct.context import Context
from protocol.format1.tags import match_key_hash, match_key_occasion
from protocol.graph.graph import Graph
from protocol.ledger import limits
from protocol.ledger.keys import box_key_of_node, seal
from protocol.ledger.records import Propose
from protocol.people.member_ids import ID_BYTES
from protocol.rounds.attempts import Attempt, Slot
from protocol.words.phrases import listed, moment
from selection import METHODS, Refusal

DEFAULT_WAIT_SECONDS = 60
_EARLIER_CITED = 50


@dataclass(frozen=True)
class Request:
    early: bool = False
    method: str = "auto"
    wait: int = DEFAULT_WAIT_SECONDS


def next_slot(node: Context, request: Request) -> Slot:
    """Refuses unless there is something for this node to draw."""
    graph, history = node.graph, node.history
    if request.method not in METHODS:
        raise Refusal(f"There is no method {request.method!r}. Choose one of {', '.join(METHODS)}.")
    if not 0 <= request.wait <= limits.WAIT_SECONDS:
        raise Refusal(f"The wait must be from 0 to {limits.WAIT_SECONDS} seconds.")
    if not node.charter.federation and graph.edges:
        parent = graph.named(graph.parents[node.key])[0]
        raise Refusal(f"A community does not convene. Ask the steward of {parent} to run `assembly draw`.")
    term, bound = history.last_term(graph) + 1, bound_terms(node, graph.communities)
    if request.early:
        # A term that is stuck half-way is never thrown again. With approval, it is given up for the next.
        return Slot(max([term, *(held + 1 for held in bound.values())]))
    current = history.current_term(graph)
    if current is None or history.is_due(graph, node.now):
        return _due_slot(node, term, bound)
    ends = moment(current.ends, current.graph.term_seconds)
    if history.sitting_draw(node.key):
        raise Refusal(
            f"Term {current.term} is already drawn, and runs until {ends}. See it with `assembly show`. "
            "To redraw sooner, with the other stewards' approval, use `assembly draw --early`."
        )
    if unseated := graph.named(child for child in graph.children[node.key] if not history.sitting_draw(child)):
        raise Refusal(
            f"A term is running until {ends}, and {unseated[0]} has no assembly yet to draw from. Wait, "
            "or redraw every assembly now with `assembly draw --early`, which the other stewards must approve."
        )
    return Slot(0, node.key)


def _due_slot(node: Context, term: int, bound: dict[bytes, int]) -> Slot:
    """A round that is ours or past its freeze is followed to its end. Otherwise it is the next term's turn."""
    graph, history = node.graph, node.history
    leading = (history.leading(attempts) for slot, attempts in history.open_slots().items() if slot.term >= term)
    if under_way := [one.slot for one in leading if one and (one.frozen or one.convenor == node.key)]:
        return max(under_way)
    if len(graph.communities) - len(bound) < graph.quorum:
        raise Refusal(
            f"A round for term {max(bound.values())} is unfinished at {listed(graph.named(bound))}, and its result may "
            "have been seen. Wait for it, or give that term up with `assembly draw --early`, which the other stewards "
            "must approve."
        )
    return Slot(term)


def propose(node: Context, slot: Slot, request: Request) -> Attempt:
    graph = drawable_graph(node, slot)
    known = node.ledger.attempts.values()
    ours = (one for one in known if not graph.charters.keys().isdisjoint(one.graph.charters))
    bases = filter(None, map(node.history.sitting_draw, graph.children[node.key]))
    term = slot.term or max((base.term for base in bases), default=1)
    rivals = sorted((one for one in ours if one.slot == slot), key=lambda one: one.rank)[-_EARLIER_CITED:]
    before = [one for one in known if one.proposal.term == term - 1 and one.slot != slot][-1:]
    match_key = node.identity.derive("match key", node.ledger.logs.by_author[node.key].length)[:32]
    key_hash = match_key_hash(match_key)
    proposal = Propose(
        term=term,
        attempt=1 + max((one.proposal.attempt for one in rivals), default=0),
        early=request.early and (term > node.history.last_term(graph) + 1 or not node.history.is_due(graph, node.now)),
        mid_term=bool(slot.newcomer),
        method=request.method,
        wait=request.wait,
        charters=tuple(charter.id for charter in graph.charters.values()),
        edges=tuple(edge.accept.id for edge in graph.edges),
        earlier=tuple(one.id for one in (*before, *rivals)),
        match_key_hash=key_hash,
        match_keys=tuple(
            seal(node.identity.box_secret, box_key_of_node(key), match_key_occasion(key_hash, key), match_key)
            for key in graph.communities
        ),
    )
    return node.ledger.attempts[node.write(proposal).id]


def drawable_graph(node: Context, slot: Slot) -> Graph:
    graph = node.graph.subgraph(node.key) if slot.newcomer else node.graph
    if graph.childless:
        raise Refusal(
            f"{graph.named(graph.childless)[0]} has no children, so there is nobody to draw from. "
            "Its steward can run `assembly invite`, and give the code to a community to `assembly join`."
        )
    if len(graph.charters) > limits.NODES or len(graph.edges) > limits.EDGES:
        raise Refusal(f"A round covers at most {limits.NODES} nodes and {limits.EDGES} edges. Split the federation.")
    if not slot.newcomer:
        _check_seats(node, graph)
    return graph


def _check_seats(node: Context, graph: Graph) -> None:
    """Catches, before anything is signed, the seat numbers that no overlap between the rosters could make fair."""
    rosters = {key: node.ledger.blobs.last_roster(key) for key in graph.communities}
    sizes = {key: roster.body.ids.size // ID_BYTES for key, roster in rosters.items() if roster}
    if len(sizes) < len(rosters):
        return
    for parent in (key for key, children in graph.children.items() if children):
        people = sum(sizes[key] for key in graph.subgraph(parent).communities)
        seats = min(graph.charter(parent).seats, people)
        for child in filter(sizes.__contains__, graph.children[parent]):
            if seats * sizes[child] > graph.charter(child).seats * people:
                raise Refusal(
                    f"{graph.names[parent]} seats {seats} of at most {people:,} people, but draws them from "
                    f"{graph.names[child]}, which seats only {graph.charter(child).seats} of {sizes[child]:,}, so "
                    f"chances could not be equal. With `assembly charter --seats`, give {graph.names[child]} at least "
                    f"{-(-seats * sizes[child] // people)} seats, or {graph.names[parent]} fewer."
                )
