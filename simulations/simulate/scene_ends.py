"""When a scene is over and what came of it, for real and virtual nodes alike."""

from collections.abc import Iterable, Mapping

from protocol.conduct.layers import Layers
from protocol.conduct.vouching import vouchers_for
from protocol.evidence.from_below import doubts
from protocol.ledger.envelope import authors
from protocol.ledger.records import Cancel
from protocol.terms.sitting import Line
from protocol.terms.summaries import summary_of
from selection import Refusal
from simulations.simulate.staging import Scene


def has_drawn(head: Layers) -> bool:
    """Every child has signed the result, and the head could offer it above with all of them off."""
    home = head.home
    for cancel in home.archive.signed(head.key, Cancel):
        raise Refusal(f"{home.charter.name} called its round off: {cancel.body.reason}")
    draw = home.history.sitting_draw(head.key)
    if draw is None or authors(draw.seats) != draw.graph.charters.keys():
        return False
    outcome = home.history.outcomes.of(draw)
    return outcome is not None and all(
        vouchers_for(home.archive, summary_of(outcome, head.key), head.key, parent) for parent in head.parents
    )


def has_informed(head: Layers, nodes: Iterable[Layers]) -> bool:
    """Those under the head have all that it has of its circle, and of the circles above."""
    circles = [head.key, *(storey.head for storey in head.tower.storeys)]
    return all(
        node.is_at_rest
        and circle in node.tower.histories
        and len(node.tower[circle].logs.journal) >= len(head.tower[circle].logs.journal)
        and not node.tower[circle].blobs.wanted()
        for node in nodes
        if head.key in node.graph.above(node.key)
        for circle in circles
    )


def methods_in(lines: Iterable[Line]) -> str:
    return "+".join(sorted({used for line in lines for used in line["method"].split("+")}))


def check_agreement(scene: Scene, nodes: Mapping[str, Layers], now: float) -> None:
    """Each node works out the assemblies of its path, and checks every offer on it from below."""
    shown = {}
    for name, node in nodes.items():
        sitting = node.tower.sitting()
        shown[name] = sitting.line()["assemblies"] if sitting else {}
        for doubt in doubts(node.tower, now):
            raise Refusal(f"{name} doubts an honest node: {doubt} This is a bug; please report it.")
    last = shown[scene.last]
    for name, node in nodes.items():
        is_under = nodes[scene.last].key in node.graph.above(node.key)
        needed = {name, *(scene.path if is_under else ())} if scene.path else last.keys() | {name}
        if needed - shown[name].keys() or any(last.get(at, seated) != seated for at, seated in shown[name].items()):
            raise Refusal(f"{name} shows other assemblies than {scene.last}. This is a bug; please report it.")
