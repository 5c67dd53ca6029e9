"""What a node cites as known, so that a convenor can neither pass it over nor keep it from the record."""

from collections.abc import Iterable, Sequence
from typing import Any

from protocol.conduct.context import Context
from protocol.graph.graph import Graph
from protocol.ledger import limits
from protocol.ledger.envelope import K, Record, ids, last_of_each
from protocol.ledger.keys import digest_of
from protocol.ledger.layer_records import Offer
from protocol.ledger.records import Roster
from protocol.rounds.attempts import Attempt
from protocol.rounds.draw import Draw, with_bases

_OFFERS_IN_A_JOIN = 17


def known(
    node: Context, graph: Graph, bases: Sequence[Draw], *, fresh: bool, cited: Iterable[bytes] = ()
) -> tuple[bytes, ...]:
    archive, already = node.archive, tuple(set(cited))
    records: list[Record[Any]] = [
        *_newer(archive.rosters.last_of(graph.communities), archive.valid(already, Roster)),
        *_offers(node, graph, already),
        *last_of_each(vacancy for draw in with_bases(bases) for vacancy in draw.vacancies).values(),
        *(rival.reveals if (rival := node.history.passed_over()) else []),
        *(lock for one in node.history.open_successions() if fresh and not one.is_fresh for lock in one.locks[:1]),
        *archive.links.missed_by(graph, only_below=bool(bases)),
    ]
    return tuple(one for one in ids(records) if one not in already)[: limits.EDGES]


def known_beyond(node: Context, attempt: Attempt, cited: Iterable[bytes] = ()) -> tuple[bytes, ...]:
    proposal = attempt.proposal
    return known(node, attempt.graph, attempt.bases, fresh=proposal.fresh, cited=[*proposal.seen, *cited])


def _newer(held: list[Record[K]], cited: list[Record[K]]) -> list[Record[K]]:
    latest = last_of_each(cited)
    return [one for one in held if one.author not in latest or one.place > latest[one.author].place]


def _offers(node: Context, graph: Graph, cited: tuple[bytes, ...]) -> list[Record[Offer]]:
    """The head cites all. A child cites its own and a few others, so that a large circle's joins stay small."""
    archive = node.archive
    newer = _newer(archive.offers.last_of(graph.communities), archive.valid(cited, Offer))
    newer.sort(key=lambda one: (one.author != node.key, digest_of("cites", node.key, one.author)))
    return newer if node.key == archive.circle else newer[:_OFFERS_IN_A_JOIN]
