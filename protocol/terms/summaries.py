"""What a node must tell its head of its own assembly. Whoever holds its home ledger can work out the same."""

from collections.abc import Iterator, Sequence

from protocol.graph.heads import Heads
from protocol.ledger import limits
from protocol.ledger.envelope import Record
from protocol.ledger.keys import is_signed_by
from protocol.ledger.layer_records import Offer, Resignation, Summary, Update, Witness
from protocol.rounds import dice
from protocol.rounds.attempts import keyholders_among, quorum
from protocol.rounds.offers import WITNESSING, panel_hash, witness_statement
from protocol.terms.outcome import Changes, Outcome
from protocol.words.layers import Layer


def summary_of(outcome: Outcome, key: bytes) -> Summary:
    draw, communities = outcome.draw, outcome.graph.communities
    successors = keyholders_among(communities, draw)
    # Keyholders that have left no longer hear from it.
    have_stayed = draw.record.format > 1 and len(communities.intersection(draw.keyholders)) >= quorum(draw.keyholders)
    return Summary(
        draw=draw.id,
        seed=outcome.seed,
        term=draw.term,
        began=draw.began,
        term_seconds=draw.term_seconds,
        follows=draw.follows.id if draw.follows else None,
        lender=draw.lender,
        population=outcome.population(key),
        members=outcome.drawn[key],
        panel=tuple(draw.keyholders if have_stayed else successors),
        successors=panel_hash(successors),
    )


def witnesses_to(heads: Heads, summary: Summary, key: bytes, head: bytes) -> list[Record[Witness]]:
    """The earliest true ones by a majority of the panel, or none."""
    signed, needed = heads.witnesses.get((summary.draw, key, head), []), dice.threshold(len(summary.panel))
    statement, true = witness_statement(head, key, summary), dict[bytes, Record[Witness]]()
    for one in sorted(signed, key=lambda one: (one.clock, one.id)) if len(signed) >= needed else ():
        if one.author in summary.panel and is_signed_by(one.author, WITNESSING, one.body.signature + statement):
            true.setdefault(one.author, one)
            if len(true) == needed:
                return list(true.values())
    return []


def untold(outcome: Outcome, earlier: Sequence[Record[Update]]) -> Changes:
    told = {one for update in earlier for one in update.body.basis}
    return tuple(one for one in outcome.changes if one.id not in told)


def news_of(
    outcome: Outcome, key: bytes, earlier: Sequence[Record[Update]], basis: Sequence[bytes]
) -> tuple[tuple[Resignation, ...], tuple[bytes, ...]]:
    """An update's resignations and replacements."""
    counted = {*basis, *(one for update in earlier for one in update.body.basis)}
    changes = tuple(one for one in outcome.changes if one.id in counted)
    sitting, drawn = outcome.assemblies(changes)[key], set(outcome.drawn[key])
    resigned = [Resignation(one.person, one.reason) for one in outcome.losses(changes)[key]]
    have_sat = {*sitting, *(one.member for one in resigned)}
    # Newest first, so that one child's flood does not keep another's news from fitting in.
    resigned += (one for one in reversed(outcome.resignations_above(changes)) if one.member in have_sat)
    told = {one for update in earlier for one in update.body.resigned}
    news = tuple(one for one in dict.fromkeys(resigned) if one not in told)[: limits.RESIGNATIONS]
    return news, tuple(member for member in sitting if member not in drawn)


def is_news(outcome: Outcome, key: bytes, earlier: Sequence[Record[Update]]) -> bool:
    """Whether the head's picture of the assembly is out of date."""
    basis = [one.id for one in untold(outcome, earlier)]
    unchanged = (), earlier[-1].body.replacements if earlier else ()
    return bool(basis) and news_of(outcome, key, earlier, basis) != unchanged


def untruths(outcome: Outcome, offer: Record[Offer], updates: Sequence[Record[Update]]) -> Iterator[Layer]:
    """Where a node's word above differs from the draw that it names. What we have not seen proves nothing."""
    key, said = offer.author, offer.body.summary
    if key not in outcome.drawn or said != (true := summary_of(outcome, key)):
        is_count = key in outcome.drawn and said.population != true.population
        yield Layer.FALSE_POPULATION if is_count else Layer.FALSE_OFFER
        return
    held, told = {one.id for one in outcome.changes}, set[bytes]()
    for place, update in enumerate(updates):
        basis, news = update.body.basis, (update.body.resigned, update.body.replacements)
        if not held.issuperset(basis):
            yield Layer.UNSEEN_BASIS
            return
        is_checked = (place, update.id) in outcome.true_updates
        if not told.isdisjoint(basis) or not (is_checked or news_of(outcome, key, updates[:place], basis) == news):
            yield Layer.FALSE_UPDATE
            return
        outcome.true_updates.add((place, update.id))
        told.update(basis)
