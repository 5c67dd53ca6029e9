"""What a circle has in place of rosters and vacancies: its children's offers, and their updates."""

from collections.abc import Iterable, Sequence

from protocol.ledger import limits
from protocol.ledger.envelope import Record
from protocol.ledger.keys import digest_of, is_signed_by
from protocol.ledger.layer_records import Depth, Offer, Summary, Update
from protocol.ledger.ledger import Ledger, require
from protocol.rounds import dice

WITNESSING = "witness"
_REASONS = "declined", "lapsed", "left"


def witness_statement(head: bytes, child: bytes, summary: Summary) -> bytes:
    """It names the head, or a federation could show its children one circle and use their signatures in another."""
    return digest_of("witness", head, child, summary)


def panel_hash(panel: Sequence[bytes]) -> bytes:
    return digest_of("panel", *panel)


def continues(later: Summary, earlier: Summary) -> bool:
    return later.follows == earlier.draw and panel_hash(later.panel) == earlier.successors


class Offers:
    """Empty outside a circle."""

    def __init__(self, ledger: Ledger) -> None:
        # By offer.
        self.updates: dict[bytes, list[Record[Update]]] = {}
        self.last_turn = self.changes = 0
        self._ledger = ledger
        if ledger.circle:
            ledger.rules |= {Depth: self._by_child, Offer: self._offer, Update: self._update}

    def of(self, child: bytes) -> list[Record[Offer]]:
        return sorted(self._ledger.signed(child, Offer), key=lambda one: one.place)

    def last(self, child: bytes) -> Record[Offer] | None:
        return self._ledger.last_signed(child, Offer)

    def last_of(self, children: Iterable[bytes]) -> list[Record[Offer]]:
        return list(filter(None, map(self.last, sorted(children))))

    def updates_to(self, offer: Record[Offer]) -> list[Record[Update]]:
        return sorted(self.updates.get(offer.id, []), key=lambda one: (one.body.turn, one.place))

    def depth(self, child: bytes) -> int:
        said = self._ledger.last_signed(child, Depth)
        return said.body.layers if said else 0

    def _by_child(self, record: Record[Depth | Offer]) -> None:
        require(record.author != self._ledger.circle, "only a child may sign")

    def _offer(self, record: Record[Offer]) -> None:
        self._by_child(record)
        summary, vouchers = record.body.summary, record.body.vouchers
        before = self._ledger.earlier(record, Offer)[-1:]
        require(all(one.body.summary.draw != summary.draw for one in before), "offers a draw for the second time")
        seated, panel = len(summary.members), summary.panel
        require(len(set(summary.members)) == seated and len(set(panel)) == len(panel), "lists someone twice")
        require(0 < seated <= summary.population or seated == summary.population, "has an impossible population")
        require(panel != (record.author,) or summary.population <= limits.MEMBERS, "has too many for one community")
        places = {one.place for one in vouchers if one.place < len(panel)}
        require(len(places) == len(vouchers) >= dice.threshold(len(panel)), "lacks the word of most of its keyholders")
        statement = witness_statement(self._ledger.circle or b"", record.author, summary)
        are_true = (is_signed_by(panel[one.place], WITNESSING, one.signature + statement) for one in vouchers)
        require(self._ledger.check_once(record, lambda: all(are_true)), "says what its keyholders did not sign")

    def _update(self, record: Record[Update]) -> None:
        body, offer = record.body, self._ledger.cited(record.body.offer, Offer)
        require(offer.author == record.author, "is for another child's assembly")
        require(all(one.reason in _REASONS for one in body.resigned), "gives no known reason")
        before = self._ledger.logs.before(record, self.updates.get(offer.id, []))
        require(len(before) < limits.UPDATES, f"is past the limit of {limits.UPDATES:,} in a term")
        require(not before or before[-1].body.turn <= body.turn, "goes back in turn")
        self.updates.setdefault(offer.id, []).append(record)
        self.last_turn = max(self.last_turn, body.turn)
        self.changes += 1
