"""When a record is valid. Each rule reads only the record's own past, so all nodes agree, in any order of arrival.

A broken rule reads as the end of the sentence "X signed a record that ...".
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

from protocol.format1 import sharing
from protocol.format1.tags import TAG_BYTES
from protocol.graph.graph import Edge, Graph
from protocol.ledger import limits
from protocol.ledger.keys import box_key_of_secret, is_box_key
from protocol.ledger.records import (
    Accept,
    Admit,
    Cancel,
    Charter,
    Deal,
    Freeze,
    Join,
    Propose,
    Ready,
    Record,
    Reveal,
    Roster,
    Seat,
    Unlink,
    Vacancy,
    Withdraw,
    is_name,
)  # fmt: skip
from protocol.people.member_ids import ID_BYTES
from protocol.rounds.attempts import Attempt, Frozen, authors, pledge
from selection.errors import Refusal

if TYPE_CHECKING:
    from protocol.ledger.ledger import Ledger

# The step that a community must have taken last, before each step. Non-keyholders do not deal.
_FOLLOWS: dict[type, tuple[type, ...]] = {
    Deal: (Join,),
    Ready: (Join, Deal),
    Reveal: (Ready,),
    Withdraw: (Join, Deal, Ready),
}


class Broken(Refusal):
    pass


def require(holds: object, otherwise: str) -> None:
    if not holds:
        raise Broken(otherwise)


def check(ledger: Ledger, record: Record[Any]) -> None:
    _RULES[type(record.body)](ledger, record)


def proposed_graph(ledger: Ledger, proposal: Propose) -> Graph:
    charters = [ledger.cited(charter, Charter) for charter in proposal.charters]
    accepts = [ledger.cited(accept, Accept) for accept in proposal.edges]
    require(len(authors(charters)) == len(charters) <= limits.NODES, "lists a node twice, or too many")
    require(len(accepts) <= limits.EDGES, "lists too many edges")
    edges = [Edge(ledger.logs[accept.body.admit], accept) for accept in accepts]
    return Graph({charter.author: charter for charter in charters}, edges)


def proposed_freeze(ledger: Ledger, record: Record[Freeze]) -> Frozen:
    joins = [ledger.cited(join, Join) for join in record.body.joins]
    rosters = [
        ledger.cited(one, Roster) for one in (*(join.body.roster for join in joins), *record.body.absent_rosters)
    ]
    attempt = ledger.attempt_of(record)
    require(
        sorted(roster.author for roster in rosters) == list(attempt.graph.communities),
        "does not have exactly one roster for each community",
    )
    depth = max((ledger.frozen(base).depth + 1 for base in record.body.bases), default=0)
    return Frozen(record, attempt, {one.author: one for one in joins}, {one.author: one for one in rosters}, depth)


def once_ready_for(ledger: Ledger, joins: Iterable[Record[Join]]) -> list[Frozen]:
    """The earlier attempts whose seed may have been seen, as far as these communities' own logs can tell."""
    steps = [step for join in joins for step in _steps_before(ledger, join)]
    return list(dict.fromkeys(ledger.freezes[step.body.freeze] for step in steps if isinstance(step.body, Ready)))


def unaccounted(ledger: Ledger, earlier: Frozen, closing: list[Record[Any]]) -> set[bytes]:
    """Keyholders who might yet reveal for an attempt. A proven cheat's promise is worthless, so none is asked."""
    withdrawals = [one for one in closing if isinstance(one.body, Withdraw) and one.id not in ledger.void]
    promised = authors(one for one in withdrawals if one.body.propose == earlier.attempt.id)
    cheats = authors(ledger.logs[one.body.deal] for one in withdrawals if one.body.deal)
    cheats |= authors(one for one in closing if one.id in ledger.void)
    places: dict[tuple[bytes, int], bytes] = {}
    cheats |= authors(one for one in closing if places.setdefault((one.author, one.position), one.id) != one.id)
    return set(earlier.keyholders) - promised - cheats


def _steps_before(ledger: Ledger, record: Record[Any]) -> list[Record[Any]]:
    return ledger.logs.before(record, ledger.steps.get((record.author, ledger.attempt_of(record).slot), []))


def _last_step(ledger: Ledger, record: Record[Any]) -> Record[Any]:
    steps = _steps_before(ledger, record)
    require(
        steps
        and isinstance(steps[-1].body, _FOLLOWS[type(record.body)])
        and ledger.attempt_of(steps[-1]) is ledger.attempt_of(record),
        "is out of turn",
    )
    return steps[-1]


def _continued(ledger: Ledger, record: Record[Deal | Ready | Reveal]) -> tuple[Frozen, Record[Any]]:
    frozen, last = ledger.frozen(record.body.freeze), _last_step(ledger, record)
    same = last is frozen.joins.get(record.author) if isinstance(last.body, Join) else last.body.freeze == frozen.id
    require(same, "is for a freeze that it has no part in")
    return frozen, last


def _charter(ledger: Ledger, record: Record[Charter]) -> None:
    require(is_name(record.body.name), "has an unprintable name")
    require(sharing.is_commitment(record.author), "has an unusable key")
    if record.position:
        first = ledger.logs.before(record, ledger.logs.by_author[record.author].records)[0]
        require(first.body.federation == record.body.federation, "changes what kind of node it is")


def _roster(ledger: Ledger, record: Record[Roster]) -> None:
    members, rest = divmod(record.body.ids.size, ID_BYTES)
    require(not rest and members <= limits.MEMBERS, "has an impossible size")


def _admit(ledger: Ledger, record: Record[Admit]) -> None:
    require(record.body.child != record.author, "admits itself")


def _accept(ledger: Ledger, record: Record[Accept]) -> None:
    require(ledger.cited(record.body.admit, Admit).body.child == record.author, "takes another node's place")


def _unlink(ledger: Ledger, record: Record[Unlink]) -> None:
    admit = ledger.cited(record.body.admit, Admit)
    require(record.author in (admit.author, admit.body.child), "cuts an edge between other nodes")


def _propose(ledger: Ledger, record: Record[Propose]) -> None:
    proposal, graph = record.body, proposed_graph(ledger, record.body)
    require(record.author in graph and not graph.refused and not graph.childless, "has an impossible graph")
    covered = graph.subgraph(record.author) if proposal.mid_term else graph.component(record.author)
    require(covered.record_ids == graph.record_ids, "covers nodes that are not its own federation's")
    alone = len(graph.charters) == 1
    require(graph.charter(record.author).federation or (alone and not proposal.mid_term), "no community may convene")
    require(len(proposal.match_keys) == len(graph.communities), "lacks a matching key for some community")
    slot = Attempt(record, graph).slot
    earlier = [ledger.attempts[ledger.cited(one, Propose).id] for one in proposal.earlier]
    require(proposal.term <= 1 + max((one.proposal.term for one in earlier), default=0), "skips a term")
    tried = max((one.proposal.attempt for one in earlier if one.slot == slot), default=0)
    require(proposal.attempt == tried + 1, "is wrongly numbered")


def _cancel(ledger: Ledger, record: Record[Cancel]) -> None:
    require(ledger.attempt_of(record).convenor == record.author, "is for another convenor's attempt")


def _join(ledger: Ledger, record: Record[Join]) -> None:
    attempt, roster = ledger.attempt_of(record), ledger.cited(record.body.roster, Roster)
    require(record.author in attempt.graph.communities, "is for a round that it is not in")
    require(roster.author == record.author, "brings another's roster")
    tags = record.body.tags
    require(not tags or tags.size * ID_BYTES == roster.body.ids.size * TAG_BYTES, "does not match its roster")
    require(is_box_key(record.body.box_key), "has an unusable key")
    for last in _steps_before(ledger, record)[-1:]:
        require(isinstance(last.body, Withdraw), "is for a retry, though it never left the attempt before")
        require(ledger.attempt_of(last).rank < attempt.rank, "goes back to an attempt that it had passed")


def _withdraw(ledger: Ledger, record: Record[Withdraw]) -> None:
    last, secret = _last_step(ledger, record), record.body.box_secret
    if record.body.deal is not None:
        deal = ledger.cited(record.body.deal, Deal)
        frozen = ledger.freezes[deal.body.freeze]
        require(
            isinstance(last.body, Deal)
            and last.body.freeze == frozen.id
            and secret is not None
            and box_key_of_secret(secret) == frozen.joins[record.author].body.box_key
            and frozen.is_bad_deal(deal, record.author, secret),
            "falsely accuses a dealer",
        )


def _freeze(ledger: Ledger, record: Record[Freeze]) -> None:
    frozen = proposed_freeze(ledger, record)
    attempt, body = frozen.attempt, record.body
    require(attempt.convenor == record.author, "is for another convenor's attempt")
    require(not ledger.logs.before(record, [one.record for one in attempt.freezes]), "is its second for one attempt")
    require(all(join.body.propose == attempt.id for join in frozen.joins.values()), "uses another attempt's joins")
    require(len(frozen.joins) >= attempt.graph.quorum, "has fewer than two thirds of the communities")
    require(body.plan.size <= limits.PLAN_BYTES, "has a plan over the size limit")
    closing = [ledger.logs[one] for one in body.closing]
    for earlier in once_ready_for(ledger, frozen.joins.values()):
        require(not unaccounted(ledger, earlier, closing), "retries an attempt whose result may have been seen")
    children = sorted(attempt.graph.children[record.author]) if attempt.proposal.mid_term else []
    require(len(body.bases) == len(children), "does not name each child's sitting assembly")
    for child, base in zip(children, body.bases, strict=True):
        require(child in ledger.frozen(base).graph, "draws on an assembly that is not its child's")
    terms = [ledger.frozen(base).term for base in body.bases]
    require(frozen.term == max(terms, default=frozen.term), "is not in its children's term")
    require(frozen.depth <= limits.MID_TERM_DEPTH, "stacks too many mid-term draws")
    for vacancy in body.vacancies:
        ledger.cited(vacancy, Vacancy)


def _deal(ledger: Ledger, record: Record[Deal]) -> None:
    (frozen, join), deal = _continued(ledger, record), record.body
    require(record.author in frozen.keyholders, "only a keyholder may sign")
    require((len(deal.commitments), len(deal.shares)) == (frozen.threshold, len(frozen.keyholders)), "is incomplete")
    require(join.body.pledge == pledge(frozen.attempt.id, record.author, deal.commitments[0]), "is not what it pledged")
    require(all(map(sharing.is_commitment, deal.commitments)), "has an unusable commitment")


def _ready(ledger: Ledger, record: Record[Ready]) -> None:
    frozen, last = _continued(ledger, record)
    require(isinstance(last.body, Deal) or record.author not in frozen.keyholders, "comes before its own deal")
    dealers = [frozen.deals[deal].author if deal in frozen.deals else None for deal in record.body.deals]
    require(dealers == frozen.keyholders, "does not rest on every keyholder's deal")


def _reveal(ledger: Ledger, record: Record[Reveal]) -> None:
    frozen, own = _continued(ledger, record)
    require(record.author in frozen.keyholders, "only a keyholder may sign")
    readies = [ledger.cited(ready, Ready) for ready in record.body.readies]
    require(all(ready.body == own.body for ready in readies), "mixes different deals")
    require(frozen.suffices(authors(readies)), "comes before all were ready")


def _seat(ledger: Ledger, record: Record[Seat]) -> None:
    require(record.author in ledger.frozen(record.body.freeze).graph, "is for a round that it is not in")


def _vacancy(ledger: Ledger, record: Record[Vacancy]) -> None:
    frozen = ledger.frozen(record.body.freeze)
    require(record.author in frozen.rosters, "is for a round that it has no roster in")
    own = ledger.logs.before(record, (one for one in frozen.vacancies if one.author == record.author))
    require(len(own) < limits.VACANCIES, f"is past the limit of {limits.VACANCIES:,} in a term")


_RULES: dict[type, Callable[[Ledger, Record[Any]], None]] = {
    Charter: _charter, Roster: _roster, Admit: _admit, Accept: _accept, Unlink: _unlink,
    Propose: _propose, Cancel: _cancel, Join: _join, Withdraw: _withdraw, Freeze: _freeze,
    Deal: _deal, Ready: _ready, Reveal: _reveal, Seat: _seat, Vacancy: _vacancy,
}  # fmt: skip
