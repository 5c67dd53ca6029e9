"""Where the other nodes can be dialled, from the cards that they sign and everyone passes on."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from node.peers.addresses import for_others
from node.stored_node import StoredNode
from protocol.ledger import limits
from protocol.ledger.wire import Malformed
from protocol.sync.cards import Card
from protocol.sync.messages import Cards

_CARDS_PER_MESSAGE = 400


class AddressBook:
    def __init__(self, node: StoredNode) -> None:
        self._node = node
        self._cards: dict[bytes, tuple[Card, bytes]] = {}
        for (raw,) in node.storage.query("SELECT signed FROM cards"):
            with suppress(Malformed):  # A peer passes it on again.
                card = Card.read(raw)
                self._cards[card.key] = card, raw
        self._unsaved: set[bytes] = set()
        self._told: dict[bytes, set[bytes]] = {}
        self._own: tuple[str, ...] = ()
        self._hints: dict[str, list[str]] = node.storage.setting("invite addresses", {})

    def addresses(self, key: bytes) -> list[str]:
        carded = self._cards[key][0].addresses if key in self._cards else ()
        return list(dict.fromkeys([*carded, *self._hints.get(key.hex(), [])]))

    def hint(self, key: bytes, addresses: Sequence[str]) -> None:
        """The addresses in an invite that worked."""
        self._hints[key.hex()] = list(addresses)
        self._node.storage.remember("invite addresses", self._hints)

    def advertise(self, addresses: Sequence[str]) -> None:
        self._own = tuple(for_others(addresses))
        self._issue_card()

    def take(self, peer: bytes, message: Cards) -> None:
        held = {raw for _, raw in self._cards.values()}
        for raw in set(message.cards) - held:
            with suppress(Malformed):
                self._file(Card.read(raw), raw)
        self._told.setdefault(peer, set()).update({raw for _, raw in self._cards.values()} & set(message.cards))
        # After a restore, a peer may hold a later card of ours than we do.
        self._issue_card()

    def forget(self, peer: bytes) -> None:
        self._told.pop(peer, None)

    def news(self, peers: Sequence[bytes]) -> Iterator[tuple[bytes, Cards]]:
        """Each hears only of those with whom it shares a ledger."""
        graphs = [one.graph for one in self._node.layers.participants.values()]
        cards = [{raw for key, (_, raw) in self._cards.items() if key in graph} for graph in graphs]
        for peer in peers:
            told = self._told.setdefault(peer, set())
            shared = (raws for graph, raws in zip(graphs, cards, strict=True) if peer in graph)
            untold = list({raw for raws in shared for raw in raws - told})
            told.update(untold)
            for start in range(0, len(untold), _CARDS_PER_MESSAGE):
                yield peer, Cards(tuple(untold[start : start + _CARDS_PER_MESSAGE]))

    def save(self) -> None:
        rows = [(key, self._cards[key][1]) for key in self._unsaved]
        self._node.storage.change_lightly("INSERT OR REPLACE INTO cards VALUES (?, ?)", rows)
        self._unsaved.clear()

    def _issue_card(self) -> None:
        identity = self._node.protocol.identity
        last = self._cards[identity.key][0] if identity.key in self._cards else None
        if last is None or last.addresses != self._own:
            card = Card(identity.key, last.serial + 1 if last else 0, self._own)
            self._file(card, card.signed(identity))

    def _file(self, card: Card, raw: bytes) -> None:
        held = self._cards.get(card.key)
        if held is None and len(self._cards) >= limits.LEDGER_AUTHORS:
            return
        if held is not None:
            if (card.serial, raw) <= (held[0].serial, held[1]):
                return
            for told in self._told.values():
                told.discard(held[1])
        self._cards[card.key] = card, raw
        self._unsaved.add(card.key)
