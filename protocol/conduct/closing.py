"""When an attempt that got as far as `ready` may be left behind: only once nobody honest can still reveal for it."""

from collections.abc import Iterable
from typing import Any

from protocol.conduct.context import Context
from protocol.ledger.records import Record
from protocol.rounds import rules
from protocol.rounds.attempts import Attempt


def closing_records(node: Context, attempt: Attempt) -> list[Record[Any]]:
    """Our evidence: the keyholders' withdrawals, and proof against those who cheated."""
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


def bound_terms(node: Context, communities: Iterable[bytes]) -> dict[bytes, int]:
    """For each of these that was ready in a term that is neither drawn nor closed, the latest such term."""
    bound: dict[bytes, int] = {}
    sitting = {key: frozen.term if (frozen := node.history.sitting_draw(key)) else 0 for key in communities}
    for frozen in node.ledger.freezes.values():
        if frozen.seed is None and frozen.readies:
            term = frozen.attempt.slot.term
            ready = [key for key in frozen.ready_nodes & sitting.keys() if sitting[key] < term]
            if ready and unclosed(node, frozen.attempt):
                bound |= {key: max(term, bound.get(key, 0)) for key in ready}
    return bound
