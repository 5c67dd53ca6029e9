"""Every term and attempt, and each child's seats held against seats owed over time."""

from dataclasses import dataclass

from protocol.conduct.participant import Participant
from protocol.evidence.caveats import fate
from protocol.format1 import story
from protocol.format1.attempts import OldAttempt
from protocol.rounds.attempts import Attempt
from protocol.words.findings import Date, Finding


@dataclass(frozen=True)
class PastAttempt:
    attempt: int
    convenor: str
    early: bool
    mid_term: bool
    fresh: bool
    outcome: Finding


@dataclass(frozen=True)
class EdgeShare:
    parent: str
    child: str
    held: int
    share: float
    floor: int


@dataclass(frozen=True)
class PastTerm:
    term: int
    drawn: bool
    began: Date | None
    method: str | None
    vacancies: int
    attempts: list[PastAttempt]
    shares: list[EdgeShare]


@dataclass
class Total:
    parent: str
    child: str
    terms: int = 0
    held: int = 0
    owed: float = 0.0


@dataclass(frozen=True)
class Past:
    terms: list[PastTerm]
    totals: list[Total]


def history(protocol: Participant) -> Past:
    by_term: dict[int, list[PastAttempt]] = {}
    attempts: list[Attempt | OldAttempt] = [
        *protocol.archive.old_rounds.attempts.values(),
        *protocol.archive.rounds.attempts.values(),
    ]
    for attempt in sorted(attempts, key=lambda one: (one.proposal.mid_term, one.record.format, one.rank)):
        if protocol.key in attempt.graph:
            by_term.setdefault(attempt.proposal.term, []).append(_attempt(protocol, attempt))
    terms, totals = [_term(protocol, *one) for one in sorted(by_term.items())], dict[tuple[str, str], Total]()
    for share in (share for term in terms for share in term.shares):
        total = totals.setdefault((share.parent, share.child), Total(share.parent, share.child))
        total.terms, total.held, total.owed = total.terms + 1, total.held + share.held, total.owed + share.share
    return Past(terms, [totals[edge] for edge in sorted(totals)])


def _term(protocol: Participant, term: int, attempts: list[PastAttempt]) -> PastTerm:
    if (sitting := protocol.history.sitting(term)) is None:
        return PastTerm(term, False, None, None, 0, attempts, [])
    shares = [EdgeShare(one.parent, one.child, one.held, float(one.owed), one.floor) for one in sitting.shares()]
    main = sitting.main
    return PastTerm(term, True, Date(main.draw.began), main.plan.method, len(sitting.vacancies), attempts, shares)


def _attempt(protocol: Participant, attempt: Attempt | OldAttempt) -> PastAttempt:
    convenor = attempt.record.author
    return PastAttempt(
        attempt=attempt.rank[0],
        convenor=attempt.graph.names.get(convenor) or protocol.archive.links.name(convenor),
        early=attempt.proposal.early,
        mid_term=attempt.proposal.mid_term,
        fresh=isinstance(attempt, Attempt) and attempt.proposal.fresh,
        outcome=fate(attempt) if isinstance(attempt, Attempt) else story.fate(attempt),
    )
