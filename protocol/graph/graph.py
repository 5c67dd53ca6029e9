"""Who is federated with whom: today, or as one round had it."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Self

from protocol.ledger.envelope import Record
from protocol.ledger.keys import fingerprint
from protocol.ledger.records import Accept, Admit, Charter
from protocol.words.findings import Names
from selection.graph import reachable

DEFAULT_TERM_SECONDS = 365 * 24 * 3600


@dataclass(frozen=True)
class Edge:
    admit: Record[Admit]
    accept: Record[Accept]

    @property
    def parent(self) -> bytes:
        return self.admit.author

    @property
    def child(self) -> bytes:
        return self.accept.author


class Graph:
    """Takes edges oldest first, and sets aside any that would repeat another or close a cycle."""

    def __init__(self, charters: Mapping[bytes, Record[Charter]], edges: Iterable[Edge]) -> None:
        self.charters = dict(sorted(charters.items()))
        self.children: dict[bytes, list[bytes]] = {key: [] for key in self.charters}
        self.parents: dict[bytes, list[bytes]] = {key: [] for key in self.charters}
        self.edges: list[Edge] = []
        self.refused: list[Edge] = []
        for edge in sorted(edges, key=lambda edge: (edge.admit.body.turn, edge.admit.id, edge.accept.id)):
            if self._fits(edge):
                self.edges.append(edge)
                self.children[edge.parent].append(edge.child)
                self.parents[edge.child].append(edge.parent)
            else:
                self.refused.append(edge)

    def _fits(self, edge: Edge) -> bool:
        return (
            edge.parent in self
            and edge.child in self
            and self.charter(edge.parent).federation
            and edge.parent not in self.parents[edge.child]
            and edge.child not in self.above(edge.parent)
        )

    def __contains__(self, key: bytes) -> bool:
        return key in self.charters

    def charter(self, key: bytes) -> Charter:
        return self.charters[key].body

    def above(self, key: bytes) -> set[bytes]:
        """The node and its ancestors."""
        return reachable([key], self.parents.__getitem__)

    def below(self, keys: Iterable[bytes]) -> set[bytes]:
        """These nodes and their descendants."""
        return reachable(keys, self.children.__getitem__)

    def gates(self, key: bytes, other: bytes) -> set[bytes]:
        """The children of `key`'s ancestors through which `other` is linked to them. An ancestor is its own gate."""
        ours = self.above(key)
        if other in ours:
            return {other}
        side = reachable([other], lambda one: {*self.children[one], *self.parents[one]} - ours)
        return {one for one in side if not ours.isdisjoint(self.parents[one])}

    def subgraph(self, key: bytes) -> Self:
        return self._only(self.below([key]))

    def component(self, key: bytes) -> Self:
        return self._only(reachable([key], lambda one: self.children[one] + self.parents[one]))

    def _only(self, keys: set[bytes]) -> Self:
        if len(keys) == len(self.charters) and not self.refused:
            return self
        edges = [edge for edge in self.edges if edge.parent in keys]
        return type(self)({key: self.charters[key] for key in keys}, edges)

    @cached_property
    def communities(self) -> frozenset[bytes]:
        return frozenset(key for key in self.charters if not self.charter(key).federation)

    @cached_property
    def childless(self) -> list[bytes]:
        return [key for key in self.charters if self.charter(key).federation and not self.children[key]]

    @cached_property
    def record_ids(self) -> frozenset[bytes]:
        """Two graphs are the same if these are."""
        return frozenset([*(one.id for one in self.charters.values()), *(edge.accept.id for edge in self.edges)])

    @cached_property
    def names(self) -> dict[bytes, str]:
        """A different name for each node, whatever their stewards chose."""
        chosen = {key: self.charter(key).name for key in self.charters}
        if len(uses := Counter(chosen.values())) == len(chosen):
            return chosen
        marked = {key: f"{name} ({fingerprint(key)})" for key, name in chosen.items()}
        names = {key: marked[key] if uses[name] > 1 else name for key, name in chosen.items()}
        return names if len(set(names.values())) == len(names) else marked

    def named(self, keys: Iterable[bytes]) -> Names:
        return Names(sorted(self.names[key] for key in keys))

    @cached_property
    def stated_seconds(self) -> int:
        """The longest term that any charter states, or 0."""
        return max((self.charter(key).term_seconds or 0 for key in self.charters), default=0)

    @property
    def term_seconds(self) -> int:
        return self.stated_seconds or DEFAULT_TERM_SECONDS

    @cached_property
    def insists_on_floors(self) -> bool:
        return any(self.charter(key).insists_on_floors for key in self.charters)
