"""Facts that several views show."""

from typing import Any

from node.stored_node import StoredNode
from node.views.others_words import with_names_quoted
from protocol.conduct.consent import Request
from protocol.conduct.participant import Participant
from protocol.conduct.progress import Progress
from protocol.evidence.caveats import caveats
from protocol.people.rosters import size_of
from protocol.rounds.attempts import DealtDraw
from protocol.terms.archive import Archive
from protocol.terms.sitting import Sitting
from protocol.words.findings import sentences
from protocol.words.kinds import Kind
from protocol.words.phrases import describe_span, moment
from selection import Refusal


def roster_size(node: StoredNode, key: bytes) -> int | None:
    """The people in the draw: ours as they are, others' as last signed."""
    if key == node.home.key and node.roster:
        return node.roster.counts()["active"]
    roster = node.archive.rosters.last(key)
    return size_of(roster) if roster else None


def term_facts(protocol: Participant) -> dict[str, Any] | None:
    term = protocol.history.current_term(protocol.graph)
    if term is None:
        return None
    due = protocol.now >= term.ends
    began, ends = (moment(when, term.term_seconds) for when in (term.began, term.ends))
    return {"number": term.term, "began": began, "ends": ends, "due": due}


def advice_of(progress: Progress) -> str:
    advice = progress.step.advice
    names = progress.attempt.graph.names.values() if advice.kind is Kind.OWN_REASON else ()
    return with_names_quoted(str(advice), names)


def round_facts(progress: Progress) -> dict[str, Any]:
    proposal, step = progress.attempt.proposal, progress.step
    return {
        "term": proposal.term,
        "attempt": progress.attempt.number,
        "convenor": progress.convenor,
        "early": proposal.early,
        "fresh": proposal.fresh,
        "phase": step.phase,
        "awaited": list(step.awaited),
        "needed": step.needed,
        "advice": advice_of(progress),
    }


def request_facts(protocol: Participant, request: Request) -> dict[str, Any]:
    attempt, sitting = request.attempt, protocol.history.sitting_draw(protocol.key)
    return {
        "term": attempt.proposal.term,
        "convenor": protocol.archive.links.named([attempt.convenor])[0],
        "early": attempt.proposal.early
        or bool(sitting and protocol.now < sitting.ends and not attempt.proposal.mid_term),
        "fresh": attempt.proposal.fresh,
        "term_length": describe_span(attempt.proposal.term_seconds),
        "reason": " ".join(map(str, request.reasons)),
        "left_out": list(sitting.graph.named(sitting.graph.communities - attempt.graph.communities)) if sitting else [],
    }


def fresh_start(archive: Archive, sitting: Sitting) -> str:
    """If the sitting draw was one: who approved it, who was left out, and whether another had been locked."""
    draw = sitting.main.draw
    kinds = Kind.FRESH, Kind.FRESH_REPLACED, Kind.FRESH_LEFT_OUT, Kind.FRESH_AFTER_LOCK, Kind.FRESH_NOTHING_LOCKED
    if not (draw.is_fresh and isinstance(draw, DealtDraw)):
        return ""
    return " ".join(sentences(one for one in caveats(archive, draw, sitting.main) if one.kind in kinds))


def require_sitting(protocol: Participant, term: int | None = None) -> Sitting:
    if sitting := protocol.history.sitting(term):
        return sitting
    draw = protocol.history.sitting_draw(protocol.key)
    if draw is None:
        raise Refusal("No assembly has been drawn for this node yet. A federation's steward runs `assembly draw`.")
    if term in (None, draw.term):
        raise Refusal(f"Term {draw.term} is drawn, but its rosters have not all arrived. Keep the node running.")
    raise Refusal(f"This node holds no draw for term {term}. `assembly history` lists the terms.")
