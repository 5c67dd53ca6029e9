"""Every term and attempt, and each child's seats held against seats owed over time."""

from typing import Any

from node.views.assemblies import share_facts
from protocol.conduct.participant import Participant
from protocol.evidence.caveats import fate
from protocol.format1 import story
from protocol.format1.attempts import OldAttempt
from protocol.rounds.attempts import Attempt
from protocol.words.phrases import day


def history(protocol: Participant) -> dict[str, Any]:
    by_term: dict[int, list[dict[str, Any]]] = {}
    attempts: list[Attempt | OldAttempt] = [
        *protocol.archive.old_rounds.attempts.values(),
        *protocol.archive.rounds.attempts.values(),
    ]
    for attempt in sorted(attempts, key=lambda one: (one.proposal.mid_term, one.record.format, one.rank)):
        if protocol.key in attempt.graph:
            by_term.setdefault(attempt.proposal.term, []).append(_attempt(protocol, attempt))
    terms, totals = [], dict[tuple[str, str], dict[str, Any]]()
    for term, listed in sorted(by_term.items()):
        sitting = protocol.history.sitting(term)
        shares = [{"parent": one.parent} | share_facts(one) for one in sitting.shares()] if sitting else []
        for share in shares:
            edge = {"parent": share["parent"], "child": share["child"]}
            total = totals.setdefault((share["parent"], share["child"]), edge | {"terms": 0, "held": 0, "owed": 0.0})
            total.update(
                terms=total["terms"] + 1, held=total["held"] + share["held"], owed=total["owed"] + share["share"]
            )
        terms.append(
            {
                "term": term,
                "drawn": sitting is not None,
                "began": day(sitting.main.draw.began) if sitting else None,
                "method": sitting.main.plan.method if sitting else None,
                "vacancies": len(sitting.vacancies) if sitting else 0,
                "attempts": listed,
                "shares": shares,
            }
        )
    return {"terms": terms, "totals": [totals[edge] for edge in sorted(totals)]}


def _attempt(protocol: Participant, attempt: Attempt | OldAttempt) -> dict[str, Any]:
    convenor = attempt.record.author
    return {
        "attempt": attempt.rank[0],
        "convenor": attempt.graph.names.get(convenor) or protocol.archive.links.name(convenor),
        "early": attempt.proposal.early,
        "mid_term": attempt.proposal.mid_term,
        "fresh": isinstance(attempt, Attempt) and attempt.proposal.fresh,
        "outcome": str(fate(attempt) if isinstance(attempt, Attempt) else story.fate(attempt)),
    }
