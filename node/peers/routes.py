"""Which other nodes could carry our records, and which get them without us."""

from collections.abc import Callable, Container

from protocol.conduct.layers import Layers


def fellows(layers: Layers, is_away: Callable[[bytes], bool]) -> set[bytes]:
    """Those who could carry our records if a parent is away. In a circle, that is looked for only while it is."""
    headless = (one for one in layers.above if is_away(one.archive.circle or b""))
    return {key for one in (layers.participants[None], *headless) for key in one.graph.charters}


def reached_through_federations(layers: Layers, online: set[bytes], linked: Container[bytes]) -> set[bytes]:
    """While every federation is online, the edges alone carry each record to everyone."""
    reached: set[bytes] = set()
    for graph in (one.graph for one in layers.participants.values()):
        is_whole = graph.charters.keys() - graph.communities <= online
        if is_whole and all(parent in linked for parent in graph.parents[layers.key]):
            reached |= graph.charters.keys()
    return reached - {*layers.parents, *layers.children}
