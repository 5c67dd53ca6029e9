"""Which heads the nodes of a ledger are under, and what their keyholders have witnessed for those heads."""

from protocol.ledger import limits
from protocol.ledger.envelope import Record
from protocol.ledger.layer_records import Above, Witness
from protocol.ledger.ledger import Ledger, require
from protocol.ledger.records import is_name


class Heads:
    def __init__(self, ledger: Ledger) -> None:
        self.changes = 0
        # Each node's last word on each head.
        self.said: dict[bytes, dict[bytes, Record[Above]]] = {}
        # By draw, node and head.
        self.witnesses: dict[tuple[bytes, bytes, bytes], list[Record[Witness]]] = {}
        self._ledger = ledger
        ledger.rules |= {Above: self._above, Witness: self._witness}

    def over(self, key: bytes) -> list[bytes]:
        return sorted(head for head, said in self.said.get(key, {}).items() if said.body.stands)[: limits.CIRCLES]

    def _above(self, record: Record[Above]) -> None:
        require(self._ledger.circle in (None, record.author), "is not in its author's home")
        require(record.body.head != record.author and is_name(record.body.name), "names an impossible head")
        said = self.said.setdefault(record.author, {})
        said[record.body.head] = max(said.get(record.body.head, record), record, key=lambda one: one.place)
        self.changes += 1

    def _witness(self, record: Record[Witness]) -> None:
        body = record.body
        self.witnesses.setdefault((body.draw, body.node, body.head), []).append(record)
