"""The sitting term, the round that is under way, and what a steward is asked to approve."""

from dataclasses import dataclass

from node.views.as_json import for_pages
from protocol.conduct.consent import Request
from protocol.conduct.participant import Participant
from protocol.conduct.progress import Progress
from protocol.words.findings import Date, Finding, Names, Paragraph, Span


@dataclass(frozen=True)
class TermDates:
    number: int
    began: Date
    ends: Date
    due: bool


@dataclass(frozen=True)
class RoundState:
    term: int
    attempt: int
    convenor: str
    early: bool
    fresh: bool
    phase: str
    awaited: Names
    needed: int
    advice: Finding
    # It is a head's, and leaves our own assembly as it is.
    is_above: bool = for_pages()


@dataclass(frozen=True)
class Approval:
    term: int
    convenor: str
    early: bool
    fresh: bool
    term_length: Span
    reason: Paragraph
    left_out: Names
    is_above: bool = for_pages()


def term_dates(protocol: Participant) -> TermDates | None:
    term = protocol.history.current_term(protocol.graph)
    if term is None:
        return None
    began, ends = (Date(when, term.term_seconds) for when in (term.began, term.ends))
    return TermDates(term.term, began, ends, protocol.now >= term.ends)


def round_state(progress: Progress, home: Participant) -> RoundState:
    proposal, step = progress.attempt.proposal, progress.step
    return RoundState(
        term=proposal.term,
        attempt=progress.attempt.number,
        convenor=progress.convenor,
        early=proposal.early,
        fresh=proposal.fresh,
        phase=step.phase,
        awaited=step.awaited,
        needed=step.needed,
        advice=step.advice,
        is_above=progress.attempt.record.circle != home.archive.circle,
    )


def approval(protocol: Participant, request: Request) -> Approval:
    attempt, proposal, sitting = request.attempt, request.attempt.proposal, protocol.history.sitting_draw(protocol.key)
    return Approval(
        term=proposal.term,
        convenor=protocol.archive.links.named([attempt.convenor])[0],
        early=proposal.early or bool(sitting and protocol.now < sitting.ends and not proposal.mid_term),
        fresh=proposal.fresh,
        term_length=Span(proposal.term_seconds),
        reason=Paragraph(request.reasons),
        left_out=sitting.graph.named(sitting.graph.communities - attempt.graph.communities) if sitting else Names(),
        is_above=protocol.archive.circle not in (None, protocol.key),
    )
