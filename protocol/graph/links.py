"""The rules for charters and edges, and the graph that they give today."""

from collections.abc import Iterable
from typing import Any

from protocol.graph.graph import Edge, Graph
from protocol.ledger import limits
from protocol.ledger.envelope import Record, authors
from protocol.ledger.keys import fingerprint, is_key
from protocol.ledger.ledger import Ledger, require
from protocol.ledger.records import Accept, Admit, Charter, Unlink, is_name
from protocol.words.findings import Names


class Links:
    def __init__(self, ledger: Ledger) -> None:
        self.charters: dict[bytes, Record[Charter]] = {}
        self.admits: list[Record[Admit]] = []
        # Those whom a circle's head has ever admitted.
        self._admitted: set[bytes] = set()
        self.edges: list[Edge] = []
        self.unlinks: dict[bytes, Record[Unlink]] = {}
        self.changes = 0
        self._ledger = ledger
        self._graph: Graph | None = None
        self._components: dict[bytes, Graph] = {}
        ledger.rules |= {Charter: self._charter, Admit: self._admit, Accept: self._accept, Unlink: self._unlink}

    @property
    def graph(self) -> Graph:
        """All nodes that we know of, with today's edges."""
        if self._graph is None:
            self._graph = Graph(self.charters, (edge for edge in self.edges if edge.admit.id not in self.unlinks))
        return self._graph

    def component(self, key: bytes) -> Graph:
        """The connected federation that a node is in today."""
        if key not in self._components:
            graph = self.graph.component(key)
            self._components |= dict.fromkeys(graph.charters, graph)
        return self._components[key]

    def open_admits(self, key: bytes) -> list[Record[Admit]]:
        """Every edge or offer of one, at either end of which a node stands."""
        return [one for one in self.admits if key in (one.author, one.body.child) and one.id not in self.unlinks]

    def may_write(self, key: bytes) -> bool:
        """Every node under a circle copies it, so a child must not be able to bring in authors of its own making."""
        return self._ledger.circle in (None, key) or key in self._admitted

    def name(self, key: bytes) -> str:
        return self.charters[key].body.name if key in self.charters else fingerprint(key)

    def named(self, keys: Iterable[bytes]) -> Names:
        """For nodes that are not all in one graph. A name that another node has too comes with its fingerprint."""
        return Names(sorted(self.graph.names.get(key) or fingerprint(key) for key in keys))

    def missed_by(self, graph: Graph, *, only_below: bool = False) -> list[Record[Any]]:
        """The changes that a round's graph lacks: later charters, cut edges, and edges that lead out of it."""
        charters = (self.charters[key] for key, used in graph.charters.items() if self.charters[key] is not used)
        cuts = (self.unlinks[edge.admit.id] for edge in graph.edges if edge.admit.id in self.unlinks)
        touching = (one for one in self.graph.edges if one.parent in graph or (one.child in graph and not only_below))
        return [*charters, *cuts, *(edge.accept for edge in touching if edge.accept.id not in graph.record_ids)]

    def cited_graph(self, charter_ids: tuple[bytes, ...], accept_ids: tuple[bytes, ...]) -> Graph:
        charters = [self._ledger.cited(charter, Charter) for charter in charter_ids]
        accepts = [self._ledger.cited(accept, Accept) for accept in accept_ids]
        require(len(authors(charters)) == len(charters) <= limits.NODES, "lists a node twice, or too many")
        require(len(accepts) <= limits.EDGES, "lists too many edges")
        edges = [Edge(self._ledger.logs[accept.body.admit], accept) for accept in accepts]
        graph = Graph({charter.author: charter for charter in charters}, edges)
        require(charters and not graph.refused and not graph.childless, "has an impossible graph")
        return graph

    def _charter(self, record: Record[Charter]) -> None:
        require(is_name(record.body.name), "has an unprintable name")
        require(is_key(record.author), "has an unusable key")
        if head := self._ledger.circle:
            require(record.body.federation == (record.author == head), "takes the wrong place in a circle")
        if record.position:
            first = self._ledger.logs.before(record, self._ledger.logs.by_author[record.author].records)[0]
            require(first.body.federation == record.body.federation, "changes what kind of node it is")
        self.charters[record.author] = max(self.charters.get(record.author, record), record, key=lambda one: one.place)
        self._changed()

    def _admit(self, record: Record[Admit]) -> None:
        require(record.body.child != record.author, "admits itself")
        self.admits.append(record)
        if record.author == self._ledger.circle:
            self._admitted.add(record.body.child)
        self.changes += 1

    def _accept(self, record: Record[Accept]) -> None:
        admit = self._ledger.cited(record.body.admit, Admit)
        require(admit.body.child == record.author, "takes another node's place")
        self.edges.append(Edge(admit, record))
        self._changed()

    def _unlink(self, record: Record[Unlink]) -> None:
        admit = self._ledger.cited(record.body.admit, Admit)
        require(record.author in (admit.author, admit.body.child), "cuts an edge between other nodes")
        self.unlinks.setdefault(admit.id, record)
        self._changed()

    def _changed(self) -> None:
        self.changes += 1
        self._graph = None
        self._components.clear()
