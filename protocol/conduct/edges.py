"""Making and cutting this node's edges. The parent admits, the child accepts, and either may unlink."""

from protocol.conduct.context import Context
from protocol.ledger import limits
from protocol.ledger.keys import fingerprint
from protocol.ledger.records import Accept, Admit, Record, Unlink
from selection import Refusal


def cycle_refusal(parent: str, child: str) -> Refusal:
    return Refusal(
        f"{parent} is already below {child}, so this would make a cycle. "
        "A federation cannot be its own descendant; invite the other way round, or not at all."
    )


class Edges:
    def __init__(self, node: Context) -> None:
        self._node = node
        self._graph_changes = 0

    def advance(self) -> None:
        """Two joins at once can close a cycle. The edge that gave way is cut, lest it come to life later."""
        node = self._node
        if self._graph_changes != node.ledger.graph_changes:
            self._graph_changes = node.ledger.graph_changes
            ours = {admit.id for admit in node.ledger.open_admits(node.key)} - {
                one.admit.id for one in node.graph.edges
            }
            for edge in node.ledger.graph().refused if ours else ():
                if edge.admit.id in ours and edge.admit.id not in node.ledger.unlinks:
                    node.write(Unlink(edge.admit.id))

    def admit(self, child: bytes) -> Record[Admit]:
        node, graph = self._node, self._node.graph
        if child in graph.above(node.key):
            raise cycle_refusal(node.charter.name, graph.names[child])
        if len(graph.charters) >= limits.NODES or len(graph.edges) >= limits.EDGES:
            raise Refusal(f"A federation has at most {limits.NODES} nodes and {limits.EDGES} edges, and this is full.")
        offered = (one for one in node.ledger.open_admits(node.key) if one.body.child == child)
        return next(offered, None) or node.write(Admit(child, len(node.ledger.admits)))

    def accept(self, admit: Record[Admit]) -> None:
        node = self._node
        if admit.author in node.graph.subgraph(node.key):
            node.write(Unlink(admit.id))
            raise cycle_refusal(node.ledger.name(admit.author), node.charter.name)
        if admit.author not in node.graph.parents[node.key]:
            node.write(Accept(admit.id))

    def neighbour(self, text: str, *, parents: bool, children: bool) -> bytes:
        """The parent or child with this name, fingerprint or key."""
        node = self._node
        admits = node.ledger.open_admits(node.key)
        keys = {one.author for one in admits if parents} | {one.body.child for one in admits if children}
        names = {key: node.graph.names.get(key) or node.ledger.name(key) for key in keys - {node.key}}
        wanted = text.strip().casefold()
        found = [key for key, name in names.items() if text.strip() == name] or [
            key
            for key, name in names.items()
            if wanted in (name.casefold(), node.ledger.name(key).casefold(), key.hex())
            or (len(wanted) >= 4 and fingerprint(key).casefold().startswith(wanted))
        ]
        if len(found) != 1:
            role = "parent or child" if parents and children else "parent" if parents else "child"
            choices = f"Choose one of: {', '.join(sorted(names.values()))}." if names else "It has none."
            raise Refusal(
                f"{node.charter.name} has {'more than one' if found else 'no'} {role} called {text!r}. {choices}"
            )
        return found[0]

    def cut(self, neighbour: bytes) -> None:
        for admit in self._node.ledger.open_admits(self._node.key):
            if neighbour in (admit.author, admit.body.child):
                self._node.write(Unlink(admit.id))
