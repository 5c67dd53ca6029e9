"""How a draw of format 1 came about: the attempts that led to it, and what became of each."""

from collections.abc import Iterator

from protocol.format1.attempts import OldAttempt, OldDraw
from protocol.format1.census import Census
from protocol.format1.rules import OldRounds
from protocol.ledger.envelope import authors
from protocol.people.electorate import Electorate
from protocol.words.facts import Fact
from protocol.words.findings import Finding, Quote, found

# What 1.0.0 signed when a steward cancelled.
_NO_REASON = "Its convenor called it off."


def attempts_leading_to(rounds: OldRounds, draw: OldDraw) -> list[OldAttempt]:
    """Every attempt at this draw, and at any terms that were given up just before it."""
    nodes, slot = draw.graph.charters.keys(), draw.attempt.slot
    ours = [one for one in rounds.attempts.values() if not nodes.isdisjoint(one.graph.charters)]
    earlier = [one for one in ours if 0 < one.slot[0] < slot[0]]
    drawn = [one for one in earlier if one.draw and one.draw.seed]

    def is_history(attempt: OldAttempt) -> bool:
        """Most of its nodes have had a draw since. A newcomer's own draw does not settle the others' attempt."""
        concerned = nodes & attempt.graph.charters.keys()
        since = (one for one in drawn if one.slot[0] >= attempt.slot[0])
        return any(2 * len(concerned & one.graph.charters.keys()) > len(concerned) for one in since)

    found = [one for one in ours if one.slot == slot] + [one for one in earlier if not is_history(one)]
    return sorted(found, key=lambda one: (one.slot, one.rank))


def is_drawn_twice(rounds: OldRounds, draw: OldDraw) -> bool:
    rivals = (other for other in rounds.draws.values() if other is not draw and other.attempt.slot == draw.attempt.slot)
    return any(not other.joins.keys().isdisjoint(draw.joins) and other.seed for other in rivals)


def fate(attempt: OldAttempt) -> Finding:
    draw, graph = attempt.draw, attempt.graph
    if draw and draw.seed:
        return found(Fact.DRAWN)
    if draw and draw.readies and not draw.is_doomed:
        spoken = authors(draw.reveals) if draw.suffices(draw.ready_nodes) else draw.ready_nodes
        return found(Fact.OLD_UNFINISHED, who=graph.named(set(draw.keyholders) - spoken or draw.keyholders))
    for one in attempt.withdrawals[:1] if draw or not attempt.cancels else []:
        return found(Fact.OLD_WITHDRAWN, who=graph.named([one.author]), reason=Quote(one.body.reason))
    for cancel in attempt.cancels[:1]:
        if cancel.body.reason == _NO_REASON:
            return found(Fact.CALLED_OFF)
        return found(Fact.CALLED_OFF_SAYING, reason=Quote(cancel.body.reason))
    return found(Fact.NOT_FINISHED)


def caveats(rounds: OldRounds, draw: OldDraw, electorate: Electorate) -> Iterator[Finding]:
    graph = draw.graph
    for one in attempts_leading_to(rounds, draw):
        if one is not draw.attempt:
            by, proposal = one.graph.named([one.record.author]), one.proposal
            yield found(Fact.OTHER_ATTEMPT, attempt=proposal.attempt, term=proposal.term, who=by, fate=fate(one))
    approvers = graph.named(key for key, join in draw.joins.items() if join.body.approved)
    if draw.attempt.proposal.early and (approvers or len(graph.charters) == 1):
        yield found(Fact.EARLY, term=draw.term, who=approvers or graph.named(graph.charters))
    elif approvers:
        yield found(Fact.APPROVED, who=approvers)
    if absent := graph.named(graph.communities - draw.joins.keys()):
        yield found(Fact.ABSENT, rosters=absent.each())
    if isinstance(electorate.census, Census) and electorate.census.differently_named:
        yield found(Fact.OLD_DIFFERENTLY_NAMED, count=electorate.census.differently_named)
