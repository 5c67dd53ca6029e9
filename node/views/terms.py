"""Every term and attempt, and each child's seats held against seats owed over time."""

from typing import Any

from node.views.assemblies import share_facts
from protocol.conduct.participant import Participant
from protocol.evidence.report import outcome
from protocol.rounds.attempts import Attempt
from protocol.words.phrases import day


def history(protocol: Participant) -> dict[str, Any]:
    by_term: dict[int, list[Attempt]] = {}
    for attempt in protocol.ledger.attempts.values():
        if protocol.key in attempt.graph:
            by_term.setdefault(attempt.proposal.term, []).append(attempt)
    terms, totals = [], dict[tuple[str, str], dict[str, Any]]()
    for term, attempts in sorted(by_term.items()):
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
                "began": day(sitting.main.frozen.began) if sitting else None,
                "method": sitting.main.plan.method if sitting else None,
                "vacancies": len(sitting.vacancies) if sitting else 0,
                "attempts": [
                    _attempt(one) for one in sorted(attempts, key=lambda one: (one.proposal.mid_term, one.rank))
                ],
                "shares": shares,
            }
        )
    return {"terms": terms, "totals": [totals[edge] for edge in sorted(totals)]}


def _attempt(attempt: Attempt) -> dict[str, Any]:
    return {
        "attempt": attempt.proposal.attempt,
        "convenor": attempt.graph.names[attempt.convenor],
        "early": attempt.proposal.early,
        "mid_term": attempt.proposal.mid_term,
        "outcome": outcome(attempt),
    }
