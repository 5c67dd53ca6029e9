"""Where a round stands: its phase, who it is waiting for, and what a steward can do about it."""

from collections.abc import Iterable
from dataclasses import dataclass

from protocol.conduct.closing import unclosed
from protocol.conduct.context import Context
from protocol.rounds.attempts import Attempt, Frozen, Slot, authors
from protocol.words.phrases import listed

_WAY_OUT = (
    "This term cannot be thrown again, as its result may have been seen. If they will not come back, drop them with "
    "`assembly drop`, and give up the term with `assembly draw --early`, which the other stewards must approve."
)


@dataclass(frozen=True)
class Progress:
    """`phase` is join, freeze, deal, ready or reveal; or stopped, if nothing will happen unless a steward acts."""

    term: int
    attempt: int
    convenor: str
    early: bool
    phase: str
    awaited: list[str]
    advice: str


def round_progress(node: Context, slot: Slot | None = None) -> Progress | None:
    """Of the given draw, or of the latest that is open."""
    slots, asked = node.history.open_slots(), slot is not None
    slot = slot or max(slots, key=lambda one: (node.history.leading(slots[one]) is not None, one), default=None)
    if slot is None or slot not in slots:
        return None
    leading = node.history.leading(slots[slot])
    attempt = leading or max(slots[slot], key=lambda one: one.rank)
    if leading is None and attempt.cancels and not asked and not _concerns(node, attempt):
        return None
    if leading is None:
        phase, awaited, advice = _stopped(node, attempt)
    elif leading.frozen:
        phase, awaited, advice = _after_freeze(leading.frozen)
    else:
        phase, awaited, advice = _before_freeze(node, leading, slots[slot])
    names, proposal = attempt.graph.named(awaited), attempt.proposal
    convenor = attempt.graph.names[attempt.convenor]
    return Progress(
        proposal.term, proposal.attempt, convenor, proposal.early, phase, names, advice.replace("{}", listed(names), 1)
    )


def _concerns(node: Context, called_off: Attempt) -> bool:
    """An extra round that came to nothing is no news to a node whose term is running."""
    is_extra = called_off.proposal.early or called_off.proposal.mid_term
    return not (is_extra and node.history.sitting_draw(node.key)) or node.history.is_due(node.graph, node.now)


def _stopped(node: Context, attempt: Attempt) -> tuple[str, Iterable[bytes], str]:
    if fault := node.history.faults().get(attempt.convenor):
        return "stopped", [attempt.convenor], f"Its convenor, {{}}, {fault.rstrip('.')}. Leave it with `assembly drop`."
    if attempt.cancels:
        return "stopped", [], attempt.cancels[0].body.reason.replace("{}", "")
    if attempt.convenor not in node.graph:
        return "stopped", [], "Its convenor is no longer in the federation. Any federation can run `assembly draw`."
    return "join", [attempt.convenor], "The attempt fell through, and {} will try again. Its node must be running."


def _before_freeze(node: Context, attempt: Attempt, attempts: list[Attempt]) -> tuple[str, Iterable[bytes], str]:
    graph, faults = attempt.graph, node.ledger.faults
    able = set(graph.communities) - faults.keys()
    joined = (authors(attempt.joins) - authors(attempt.withdrawals)) & able
    if len(able) < graph.quorum:
        advice = "Too few communities are left without {}, at fault. Their parents can `assembly drop` them."
        return "stopped", faults.keys() & graph.communities, advice
    if silent := {key for other in attempts if other is not attempt for key in unclosed(node, other)}:
        return "join", silent, f"An earlier attempt is not closed until we hear from {{}}. {_WAY_OUT}"
    if unlisted := [key for key in graph.communities if key not in joined and not node.ledger.blobs.last_roster(key)]:
        return "join", unlisted, "No roster has come from {} yet. Start their nodes, or remove them."
    if joined == able:
        return (
            "freeze",
            [attempt.convenor],
            "All have joined, and {} is working out the plan. Its node must be running.",
        )
    asking = not node.history.is_in_turn(attempt, node.now) or any(
        graph.charter(key).asks_first for key in able - joined
    )
    step = "Their stewards must run `assembly approve`." if asking else "Their stewards must start their nodes."
    if len(joined) < graph.quorum:
        return "join", able - joined, f"Waiting for {{}} to join; {graph.quorum} communities are needed. {step}"
    after = f"{graph.names[attempt.convenor]} goes ahead without them after {attempt.proposal.wait} s."
    return "join", able - joined, f"Waiting for {{}} to join. {step} Otherwise {after}"


def _after_freeze(frozen: Frozen) -> tuple[str, Iterable[bytes], str]:
    keyholders = set(frozen.keyholders)
    if missing := keyholders - authors(frozen.deals.values()):
        return (
            "deal",
            missing,
            "Waiting for {} to deal. Start their nodes; otherwise the convenor retries without them.",
        )
    if not frozen.suffices(frozen.ready_nodes):
        missing = keyholders - frozen.ready_nodes or frozen.joins.keys() - frozen.ready_nodes
        return "ready", missing, f"Waiting for {{}} to confirm their shares. Start their nodes. {_WAY_OUT}"
    revealed = authors(frozen.reveals)
    if len(revealed) >= frozen.threshold:
        revealed = authors(filter(frozen.is_true_reveal, frozen.reveals))
    needed = f"{max(1, frozen.threshold - len(revealed))} more must"
    return "reveal", keyholders - revealed, f"Waiting for {{}} to reveal; {needed}. Start their nodes. {_WAY_OUT}"
