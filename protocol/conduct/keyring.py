"""The match key: choosing the one that most lists are under, replacing it when a node leaves, and handing it on."""

from collections.abc import Collection

from protocol.conduct.context import Context
from protocol.conduct.pace import Pace
from protocol.ledger import limits
from protocol.ledger.keys import is_key
from protocol.people.match_keys import hand_on, hash_of, take_copy
from protocol.people.rosters import size_of


class Keyring:
    def __init__(self, node: Context) -> None:
        self.current: bytes | None = None
        self._node = node
        self._opened: dict[bytes, bytes | None] = {}
        self._state: tuple[int, ...] = ()
        self._pace = Pace()
        self._served: set[bytes] = set()

    def advance(self, *, for_a_round: bool = False) -> None:
        node, archive = self._node, self._node.archive
        state = archive.links.changes, archive.match_keys.changes, archive.rosters.changes
        if (state == self._state and not for_a_round) or archive.circle:
            return
        self._state = state
        self.current = self._choose()
        served, self._served = self._served, self._neighbours()
        if not (for_a_round or served != self._served or self._pace.allows(node.now)):
            return
        if self.current is None and node.charter.federation and self._served:
            self.current = node.identity.derive("match key", archive.logs.by_author[node.key].length)[:32]
            self._hand(self.current, self._served | node.graph.charters.keys())
        elif self.current and (lacking := self._lacking_neighbours(self.current)):
            self._hand(self.current, lacking)

    def hand_to_all(self) -> tuple[bytes, ...]:
        """Before a round, in case a federation in between is away. Returns the records that carry the key."""
        self.advance(for_a_round=True)
        if self.current is None:
            return ()
        node, received = self._node, self._node.archive.match_keys.by_hash[hash_of(self.current)].received
        if lacking := node.graph.communities - received.keys():
            self._hand(self.current, lacking)
        return tuple(sorted({received[key][0].id for key in node.graph.communities}))[: limits.NODES]

    def _hand(self, key: bytes, recipients: Collection[bytes]) -> None:
        listed = sorted(recipients)
        self._pace.note(self._node.now)
        for start in range(0, len(listed), limits.NODES):
            self._node.write(hand_on(self._node.identity, key, listed[start : start + limits.NODES]))

    def _choose(self) -> bytes | None:
        usable = self._node.archive.match_keys.usable_by(self._node.key)
        keys = {}
        for key_hash, circulation in usable.items():
            for record in circulation.received[self._node.key]:
                if record.id not in self._opened:
                    self._opened[record.id] = take_copy(self._node.identity, record)
                if key := self._opened[record.id]:
                    keys[key_hash] = key
                    break
        sizes = self._sizes_by_key() if len(keys) > 1 else {}
        best = max(keys, key=lambda one: (len(sizes.get(one, [])), sum(sizes.get(one, [])), one), default=b"")
        return keys.get(best)

    def _sizes_by_key(self) -> dict[bytes, list[int]]:
        sizes: dict[bytes, list[int]] = {}
        for roster in filter(None, map(self._node.archive.rosters.last_signed, self._node.graph.communities)):
            if roster.body.matching:
                sizes.setdefault(roster.body.matching.key_hash, []).append(size_of(roster))
        return sizes

    def _neighbours(self) -> set[bytes]:
        """A child that we have admitted gets the key at once, so that it can list its members as it joins."""
        node, graph, links = self._node, self._node.graph, self._node.archive.links
        admitted = {one.body.child for one in links.open_admits(node.key) if one.author == node.key}
        return {*graph.parents[node.key], *filter(is_key, admitted)}

    def _lacking_neighbours(self, key: bytes) -> set[bytes]:
        """Another's copy may not open, so a federation hands its own to each that has not shown that it has one."""
        node, key_hash = self._node, hash_of(key)
        circulation = node.archive.match_keys.by_hash[key_hash]

        def lacks(neighbour: bytes) -> bool:
            senders = {record.author for record in circulation.received.get(neighbour, [])}
            if node.key in senders or neighbour in circulation.senders or (senders and not node.charter.federation):
                return False
            roster = node.archive.rosters.last_signed(neighbour)
            return not (roster and roster.body.matching and roster.body.matching.key_hash == key_hash)

        return set(filter(lacks, self._neighbours()))
