"""Facts that several views show."""

from typing import Any

from node.stored_node import StoredNode
from protocol.conduct.participant import Participant
from protocol.people.member_ids import ID_BYTES
from protocol.terms.sitting import Sitting
from protocol.words.phrases import moment
from selection import Refusal


def roster_size(node: StoredNode, key: bytes) -> int | None:
    """The people in the draw: ours as they are, others' as last signed."""
    if key == node.home.key and node.roster:
        return node.roster.counts()["active"]
    roster = node.ledger.blobs.last_roster(key)
    return roster.body.ids.size // ID_BYTES if roster else None


def term_facts(protocol: Participant) -> dict[str, Any] | None:
    term = protocol.history.current_term(protocol.graph)
    if term is None:
        return None
    due = protocol.history.is_due(protocol.graph, protocol.now)
    began, ends = (moment(when, term.graph.term_seconds) for when in (term.began, term.ends))
    return {"number": term.term, "began": began, "ends": ends, "due": due}


def require_sitting(protocol: Participant, term: int | None = None) -> Sitting:
    if sitting := protocol.history.sitting(term):
        return sitting
    frozen = protocol.history.sitting_draw(protocol.key)
    if frozen is None:
        raise Refusal("No assembly has been drawn for this node yet. A federation's steward runs `assembly draw`.")
    if term in (None, frozen.term):
        raise Refusal(f"Term {frozen.term} is drawn, but its rosters have not all arrived. Keep the node running.")
    raise Refusal(f"This node holds no draw for term {term}. `assembly history` lists the terms.")
