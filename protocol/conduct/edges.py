"""Making and cutting this node's edges. The parent admits, the child accepts, and either may unlink."""

from collections.abc import Sequence

from protocol.conduct.context import Context
from protocol.graph.graph import DEFAULT_TERM_SECONDS
from protocol.ledger import limits
from protocol.ledger.envelope import Record
from protocol.ledger.keys import fingerprint
from protocol.ledger.records import Accept, Admit, Unlink
from protocol.words.findings import Names, Obstacle, Quote, name
from protocol.words.kinds import Kind


def cycle_refusal(parent: str, child: str) -> Obstacle:
    return Obstacle(Kind.CYCLE, parent=name(parent), child=name(child))


class Edges:
    def __init__(self, node: Context) -> None:
        self._node = node
        self._graph_changes = 0

    def advance(self) -> None:
        """Two joins at once can close a cycle. The edge that gave way is cut, lest it come to life later."""
        node = self._node
        if self._graph_changes != node.archive.links.changes:
            self._graph_changes = node.archive.links.changes
            standing = {one.admit.id for one in node.graph.edges}
            ours = {admit.id for admit in node.archive.links.open_admits(node.key)} - standing
            for edge in node.archive.links.graph.refused if ours else ():
                if edge.admit.id in ours and edge.admit.id not in node.archive.links.unlinks:
                    node.write(Unlink(edge.admit.id))

    def admit(self, child: bytes) -> Record[Admit]:
        node, graph = self._node, self._node.graph
        if child in graph.above(node.key):
            raise cycle_refusal(node.charter.name, graph.names[child])
        if len(graph.charters) >= limits.NODES or len(graph.edges) >= limits.EDGES:
            raise Obstacle(Kind.FULL, nodes=limits.NODES, edges=limits.EDGES)
        offered = (one for one in node.archive.links.open_admits(node.key) if one.body.child == child)
        return next(offered, None) or node.write(Admit(child, len(node.archive.links.admits)))

    def accept(self, admit: Record[Admit], shortest_term: int = 0) -> None:
        node = self._node
        if admit.author in node.graph.subgraph(node.key):
            node.write(Unlink(admit.id))
            raise cycle_refusal(node.archive.links.name(admit.author), node.charter.name)
        if admit.author not in node.graph.parents[node.key]:
            node.write(Accept(admit.id, max(shortest_term, self.term_under(admit.author))))

    def term_under(self, parent: bytes) -> int:
        """The length of term that federating agrees to. A second parent cannot shorten what the first has."""
        node, theirs = self._node, self._node.archive.links.component(parent)
        length = max(theirs.stated_seconds, node.graph.stated_seconds) or DEFAULT_TERM_SECONDS
        return max(length, node.history.agreed_seconds(node.key)) if node.graph.parents[node.key] else length

    def cut(self, neighbour: bytes) -> None:
        for admit in self._node.archive.links.open_admits(self._node.key):
            if neighbour in (admit.author, admit.body.child):
                self._node.write(Unlink(admit.id))


def neighbour_named(nodes: Sequence[Context], text: str, *, parents: bool, children: bool) -> bytes:
    """The parent or child with this name, fingerprint or key, in any of our ledgers."""
    names, plain = dict[bytes, str](), dict[bytes, str]()
    for node in nodes:
        admits = node.archive.links.open_admits(node.key)
        keys = {one.author for one in admits if parents} | {one.body.child for one in admits if children}
        plain |= {key: node.archive.links.name(key) for key in keys - {node.key}}
        names |= {key: node.graph.names.get(key) or plain[key] for key in keys - {node.key}}
    wanted = text.strip().casefold()
    matches = [key for key, called in names.items() if text.strip() == called] or [
        key
        for key, called in names.items()
        if wanted in (called.casefold(), plain[key].casefold(), key.hex())
        or (len(wanted) >= 4 and fingerprint(key).casefold().startswith(wanted))
    ]
    if len(matches) != 1:
        role = "parent or child" if parents and children else "parent" if parents else "child"
        kind = Kind.SEVERAL_NEIGHBOURS if matches else Kind.NO_SUCH_NEIGHBOUR if names else Kind.NO_NEIGHBOURS
        choices = Names(sorted(names.values()))
        raise Obstacle(kind, who=name(nodes[0].charter.name), role=role, text=Quote(text), choices=choices)
    return matches[0]
