"""Opening a round: which draw is next, whether it can be held, and the proposal for it."""

from dataclasses import dataclass
from typing import Any

from protocol import limits, rules
from protocol.attempts import Attempt, Slot
from protocol.context import Context
from protocol.graph import Graph
from protocol.keys import box_key_of_node, seal
from protocol.matching import match_key_hash, match_key_occasion
from protocol.member_ids import ID_BYTES
from protocol.phrases import day
from protocol.records import Propose, Record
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
    open_slots = history.open_slots()
    term = history.last_term(graph) + 1
    if request.early:
        # A term that is stuck half-way is never thrown again. With approval, it is given up for the next.
        while any(one.is_locked or unclosed(node, one) for one in open_slots.get(Slot(term), [])):
            term += 1
        return Slot(term)
    under_way = [slot for slot, attempts in open_slots.items() if slot.term >= term and history.leading(attempts)]
    current = history.current_term(graph)
    if current is None or history.is_due(graph, node.now):
        return max(under_way, default=Slot(term))
    if history.sitting_draw(node.key):
        if any(attempt.joins for slot in under_way for attempt in open_slots[slot]):
            return max(under_way)
        raise Refusal(
            f"Term {current.term} is already drawn, and runs until {day(current.ends)}. See it with `assembly show`. "
            "To redraw sooner, with the other stewards' approval, use `assembly draw --early`."
        )
    if unseated := graph.named(child for child in graph.children[node.key] if not history.sitting_draw(child)):
        raise Refusal(
            f"A term is running until {day(current.ends)}, and {unseated[0]} has no assembly yet to draw from. Wait, "
            "or redraw every assembly now with `assembly draw --early`, which the other stewards must approve."
        )
    return Slot(0, node.key)


def closing_records(node: Context, attempt: Attempt) -> list[Record[Any]]:
    """Our evidence that nobody honest will reveal for an attempt: withdrawals, and proof against cheats."""
    ledger, keyholders = node.ledger, {key for frozen in attempt.freezes for key in frozen.keyholders}
    evidence: list[Record[Any]] = [one for one in attempt.withdrawals if one.author in keyholders]
    for cheat in sorted(keyholders & ledger.faults.keys()):
        log = ledger.logs.by_author[cheat]
        evidence += log.fork or [one for one in log.records if one.id in ledger.void][:1]
    return evidence


def unclosed(node: Context, attempt: Attempt) -> set[bytes]:
    """The keyholders whose word is needed before an attempt can be retried."""
    freezes = [frozen for frozen in attempt.freezes if frozen.readies]
    evidence = closing_records(node, attempt) if freezes else []
    return {key for frozen in freezes for key in rules.unaccounted(node.ledger, frozen, evidence)}


def propose(node: Context, slot: Slot, request: Request) -> Attempt:
    graph = drawable_graph(node, slot)
    known = node.ledger.attempts.values()
    term = slot.term or node.history.last_term(graph)
    rivals = sorted((one for one in known if one.slot == slot), key=lambda one: one.rank)[-_EARLIER_CITED:]
    before = [one for one in known if one.proposal.term == term - 1 and not one.proposal.mid_term][-1:]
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
