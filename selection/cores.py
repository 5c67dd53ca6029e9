"""The parts of a federation that must be drawn jointly."""

from selection.federation import Federation
from selection.graph import reachable


def cores(federation: Federation) -> list[tuple[str, ...]]:
    """Federations whose children overlap, with everything below them, as connected parts in canonical order."""
    joint = reachable(filter(federation.overlaps, federation.nodes), federation.children.__getitem__)

    def linked(node: str) -> list[str]:
        return [*federation.children[node], *joint.intersection(federation.parents(node))]

    core_of: dict[str, list[str]] = {}
    found = []
    for node in federation.nodes:
        if node in joint:
            if node not in core_of:
                found.append(core := list[str]())
                core_of |= dict.fromkeys(reachable([node], linked), core)
            core_of[node].append(node)
    return [tuple(core) for core in found]
