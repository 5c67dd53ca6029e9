"""The shape of a federation: its canonical order, and what can be reached from where."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from typing import TypeVar

from selection.errors import Refusal

T = TypeVar("T")


def canonical_order(children: Mapping[str, Sequence[str]]) -> tuple[str, ...]:
    """Nodes by height above the communities, then by name."""
    sorter = TopologicalSorter({node: children[node] for node in sorted(children)})
    try:
        sorter.prepare()
    except CycleError as error:
        loop = " > ".join(reversed(error.args[1]))
        raise Refusal(f"A federation cannot be inside itself, but there is a cycle: {loop}. Remove one link.") from None
    order: list[str] = []
    while level := sorted(sorter.get_ready()):
        order += level
        sorter.done(*level)
    return tuple(order)


def reachable(starts: Iterable[T], neighbours: Callable[[T], Iterable[T]]) -> set[T]:
    """The starts and everything that they lead to."""
    found = set(starts)
    frontier = list(found)
    while frontier:
        for node in neighbours(frontier.pop()):
            if node not in found:
                found.add(node)
                frontier.append(node)
    return found


def components(nodes: Iterable[T], neighbours: Callable[[T], Iterable[T]]) -> dict[T, frozenset[T]]:
    """Each node's connected part, where links go both ways. Parts come in the order of their first nodes."""
    found: dict[T, frozenset[T]] = {}
    for node in nodes:
        if node not in found:
            part = frozenset(reachable([node], neighbours))
            found |= dict.fromkeys(part, part)
    return found
