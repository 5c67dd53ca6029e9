"""What a node signs for others, so that they can take part above: a keyholder's witness, and a head's toss."""

from protocol.conduct.context import Context
from protocol.ledger.envelope import Record
from protocol.ledger.keys import SIGNATURE_BYTES, is_signed_by
from protocol.ledger.layer_records import Summary, Toss, Voucher, Witness
from protocol.rounds import dice
from protocol.rounds.lending import toss
from protocol.rounds.offers import WITNESSING, witness_statement
from protocol.terms.archive import Archive
from protocol.terms.summaries import summary_of


def vouchers_for(archive: Archive, summary: Summary, key: bytes, head: bytes) -> tuple[Voucher, ...]:
    """Empty until most of the panel have signed."""
    witnesses: list[Record[Witness]] = archive.heads.witnesses.get((summary.draw, key, head), [])
    needed, statement = dice.threshold(len(summary.panel)), witness_statement(head, key, summary)
    signatures: dict[int, bytes] = {}
    for one in witnesses if len(witnesses) >= needed else ():
        if one.author in summary.panel and is_signed_by(one.author, WITNESSING, one.body.signature + statement):
            signatures[summary.panel.index(one.author)] = one.body.signature
            if len(signatures) == needed:
                return tuple(Voucher(*item) for item in sorted(signatures.items()))
    return ()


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
            if ask.author in node.graph:
                node.write(Toss(ask.id, toss(node.identity, ask.author, ask.body.draw)))

    def _witness(self, key: bytes, head: bytes) -> None:
        node = self._node
        draw = node.history.sitting_draw(key)
        if draw is None or (draw.id, key, head) in self._settled or not (outcome := node.history.outcomes.of(draw)):
            return
        summary, signed = summary_of(outcome, key), node.archive.heads.witnesses.get((draw.id, key, head), [])
        is_asked = node.key in summary.panel and all(one.author != node.key for one in signed)
        if is_asked and not vouchers_for(node.archive, summary, key, head):
            signature = node.identity.sign(WITNESSING, witness_statement(head, key, summary))[:SIGNATURE_BYTES]
            node.write(Witness(draw.id, key, head, signature))
        self._settled.add((draw.id, key, head))
