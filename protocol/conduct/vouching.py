"""What a node signs for others, so that they can take part above: a keyholder's witness, and a head's toss."""

from itertools import islice

from protocol.conduct.context import Context
from protocol.ledger import limits
from protocol.ledger.envelope import Record
from protocol.ledger.keys import SIGNATURE_BYTES
from protocol.ledger.layer_records import Ask, Summary, Toss, Voucher, Witness
from protocol.rounds.lending import toss
from protocol.rounds.offers import WITNESSING, witness_statement
from protocol.terms.archive import Archive
from protocol.terms.summaries import summary_of, witnesses_to
from protocol.words.phrases import DAY

# Each ask costs the head a record, and its log has an end.
TOSSES_IN_A_DAY = 100


def vouchers_for(archive: Archive, summary: Summary, key: bytes, head: bytes) -> tuple[Voucher, ...]:
    """Empty until most of the panel have signed."""
    witnesses = sorted(witnesses_to(archive.heads, summary, key, head), key=lambda one: summary.panel.index(one.author))
    return tuple(Voucher(summary.panel.index(one.author), one.body.signature) for one in witnesses)


class Vouching:
    def __init__(self, node: Context) -> None:
        self._node = node
        self._settled: set[tuple[bytes, bytes, bytes]] = set()

    def advance(self) -> None:
        node, archive = self._node, self._node.archive
        for key in filter(node.graph.__contains__, list(archive.heads.said)):
            for head in archive.heads.over(key):
                self._witness(key, head)
        for ask in list(archive.loans.unanswered.values()) if node.key == archive.circle else ():
            if ask.author in node.graph and not self._has_had_enough(ask):
                node.write(Toss(ask.id, toss(node.identity, ask.author, ask.body.draw)))

    def _has_had_enough(self, ask: Record[Ask]) -> bool:
        tosses = self._node.archive.loans.tosses.get(ask.author, {})
        are_recent = (self._node.now - DAY < one.clock for one in islice(reversed(tosses.values()), TOSSES_IN_A_DAY))
        return ask.body.draw in tosses or sum(are_recent) == TOSSES_IN_A_DAY

    def _witness(self, key: bytes, head: bytes) -> None:
        node = self._node
        draw = node.history.sitting_draw(key)
        if draw is None or (draw.id, key, head) in self._settled or not (outcome := node.history.outcomes.of(draw)):
            return
        summary, signed = summary_of(outcome, key), node.archive.heads.witnesses.get((draw.id, key, head), [])
        is_asked = node.key in summary.panel and all(one.author != node.key for one in signed)
        own = (
            one for one in node.archive.signed(node.key, Witness) if (one.body.draw, one.body.node) == (draw.id, key)
        )
        if is_asked and len(list(own)) < limits.CIRCLES and not vouchers_for(node.archive, summary, key, head):
            signature = node.identity.sign(WITNESSING, witness_statement(head, key, summary))[:SIGNATURE_BYTES]
            node.write(Witness(draw.id, key, head, signature))
        self._settled.add((draw.id, key, head))
