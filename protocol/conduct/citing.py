"""What a node cites as known, so that a convenor can neither pass it over nor keep it from the record."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from protocol.conduct.context import Context
from protocol.graph.graph import Graph
from protocol.ledger import limits
from protocol.ledger.envelope import Record, ids, last_of_each
from protocol.ledger.keys import digest_of
from protocol.ledger.layer_records import Offer
from protocol.ledger.records import Roster
from protocol.rounds.attempts import Attempt
from protocol.rounds.draw import Draw

_OFFERS_IN_A_JOIN = 17


def known(
    node: Context, graph: Graph, bases: Sequence[Draw], *, fresh: bool, cited: Iterable[bytes] = ()
) -> tuple[bytes, ...]:
    archive, already = node.archive, tuple(set(cited))
    rosters = last_of_each(archive.valid(already, Roster))
    held = archive.rosters.last_of(graph.communities)
    records: list[Record[Any]] = [
        *(one for one in held if one.author not in rosters or one.place > rosters[one.author].place),
        *_offers(node, graph, already),
        *last_of_each(vacancy for draw in _beneath(bases) for vacancy in draw.vacancies).values(),
        *(rival.reveals if (rival := node.history.passed_over()) else []),
        *(lock for one in node.history.open_successions() if fresh and not one.is_fresh for lock in one.locks[:1]),
        *archive.links.missed_by(graph, only_below=bool(bases)),
    ]
    return tuple(one for one in ids(records) if one not in already)[: limits.EDGES]


def known_beyond(node: Context, attempt: Attempt, cited: Iterable[bytes] = ()) -> tuple[bytes, ...]:
    proposal = attempt.proposal
    bases = [node.archive.rounds.draws[base] for base in proposal.bases]
    return known(node, attempt.graph, bases, fresh=proposal.fresh, cited=[*proposal.seen, *cited])


def _offers(node: Context, graph: Graph, cited: tuple[bytes, ...]) -> list[Record[Offer]]:
    """The head cites all. A child cites its own and a few others, so that a large circle's joins stay small."""
    archive = node.archive
    known = last_of_each(archive.valid(cited, Offer))
    held = archive.offers.last_of(graph.communities) if archive.circle else []
    newer = [one for one in held if one.author not in known or one.place > known[one.author].place]
    newer.sort(key=lambda one: (one.author != node.key, digest_of("cites", node.key, one.author)))
    return newer if node.key == archive.circle else newer[:_OFFERS_IN_A_JOIN]


def _beneath(bases: Sequence[Draw]) -> Iterator[Draw]:
    while bases:
        yield from bases
        bases = list(dict.fromkeys(lower for base in bases for lower in base.bases))
