"""The key under which communities list their members: who holds which, and which can still be used."""

from dataclasses import dataclass, field

from protocol.graph.links import Links
from protocol.ledger.envelope import Record
from protocol.ledger.keys import Identity, box_key_of_node, digest_of, is_key, seal, unseal
from protocol.ledger.ledger import Ledger
from protocol.ledger.records import Copy, MatchKey


@dataclass
class Circulation:
    """How far one key has gone."""

    # Those who have handed it on, and so are known to have it.
    senders: set[bytes] = field(default_factory=set)
    received: dict[bytes, list[Record[MatchKey]]] = field(default_factory=dict)


def hash_of(match_key: bytes) -> bytes:
    return digest_of("match key", match_key)


def hand_on(identity: Identity, match_key: bytes, recipients: list[bytes]) -> MatchKey:
    key_hash = hash_of(match_key)
    return MatchKey(
        key_hash,
        tuple(
            Copy(to, seal(identity.box_secret, box_key_of_node(to), _occasion(key_hash, to), match_key))
            for to in recipients
        ),
    )


def take_copy(identity: Identity, record: Record[MatchKey]) -> bytes | None:
    """None unless it opens to the key that everyone was promised."""
    key_hash = record.body.hash
    sealed = next(copy.sealed for copy in record.body.copies if copy.to == identity.key)
    occasion = _occasion(key_hash, identity.key)
    key = is_key(record.author) and unseal(identity.box_secret, box_key_of_node(record.author), occasion, sealed)
    return key if key and hash_of(key) == key_hash else None


def _occasion(key_hash: bytes, recipient: bytes) -> bytes:
    return digest_of("sealed match key", key_hash, recipient)


class MatchKeys:
    def __init__(self, ledger: Ledger, links: Links) -> None:
        self.by_hash: dict[bytes, Circulation] = {}
        self.changes = 0
        self._links = links
        ledger.rules[MatchKey] = self._match_key

    def usable_by(self, node: bytes) -> dict[bytes, Circulation]:
        """The keys that were sent to a node, but for those that someone has taken out of its federation."""
        links, today = self._links, self._links.component(node)
        accepted = {edge.admit.id for edge in links.edges} if links.unlinks else set()
        cut = (one for one in links.admits if one.id in links.unlinks)
        ends = ((one.author, one.body.child) for one in cut if one.id in accepted or self._is_ours(one.author, node))
        gone = {end for pair in ends if (pair[0] in today) != (pair[1] in today) for end in pair if end not in today}
        gone -= {
            one.body.child for one in links.admits if one.id not in links.unlinks and self._is_ours(one.author, node)
        }
        return {
            key_hash: one
            for key_hash, one in self.by_hash.items()
            if node in one.received and gone.isdisjoint(one.senders) and gone.isdisjoint(one.received)
        }

    def _is_ours(self, inviter: bytes, node: bytes) -> bool:
        today = self._links.component(node)
        return inviter in today and today.charter(inviter).federation

    def _match_key(self, record: Record[MatchKey]) -> None:
        circulation = self.by_hash.setdefault(record.body.hash, Circulation())
        circulation.senders.add(record.author)
        for recipient in {copy.to for copy in record.body.copies}:
            circulation.received.setdefault(recipient, []).append(record)
        self.changes += 1
