"""Which draw each node sits on. It is a function of the records held, the same for every node that holds them.

Anyone can hold a draw among invented communities, and put real ones in its graph. So an opened draw moves a node only
on its own word, or on that of a quorum of the draw that it sat on. Its `seat` records say where it has already been.
"""

from dataclasses import dataclass, field

from protocol.graph.graph import Graph
from protocol.ledger.envelope import Record, authors
from protocol.ledger.records import Lock, Seat
from protocol.rounds.attempts import DealtDraw, Succession, quorum
from protocol.rounds.draw import Draw
from protocol.terms.archive import Archive


@dataclass
class Path:
    """The draws that one node has sat on, oldest first."""

    key: bytes
    draws: dict[Draw, None] = field(default_factory=dict)
    # The position in its log at which it last bound itself to one of them.
    since: int = -1

    @property
    def last(self) -> Draw | None:
        return next(reversed(self.draws), None)

    def go_to(self, draw: Draw, seat: Record[Seat] | None = None) -> None:
        slept_through: list[Draw] = []
        while (earlier := (slept_through or [draw])[-1].follows) and earlier not in self.draws:
            slept_through.append(earlier)
        self.draws |= {one: None for one in reversed([draw, *slept_through]) if self.key in one.graph}
        if word := draw.backers.get(self.key, seat):
            self.since = max(self.since, word.position)


class Moves:
    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        self._records_seen = -1
        self._opened: list[Draw] = []
        self._paths: dict[bytes, Path] = {}

    def opened(self) -> list[Draw]:
        """Each after those that it follows or rests on."""
        if self._records_seen != len(self._archive.logs.journal):
            self._records_seen = len(self._archive.logs.journal)
            opened = (draw for draw in self._archive.rounds.draws.values() if draw.seed)
            self._opened = sorted(opened, key=lambda draw: draw.order)
            self._paths.clear()
        return self._opened

    def path(self, key: bytes) -> Path:
        opened = self.opened()
        if key not in self._paths:
            self._paths[key] = self._trace(key, [draw for draw in opened if _is_drawn_in(key, draw)])
        return self._paths[key]

    def locks_since_moving(self, path: Path) -> dict[Succession, Record[Lock]]:
        """Where a community has locked a draw of several communities, and does not sit on the result."""
        freezes = self._archive.rounds.freezes
        locks = sorted(self._archive.signed(path.key, Lock), key=lambda one: one.place)
        locked = ((freezes[lock.body.freeze], lock) for lock in locks if lock.position > path.since)
        binding = ((one.attempt.succession, lock) for one, lock in locked if one.draw.is_shared or one.draw.is_fresh)
        return {succession: lock for succession, lock in binding if succession.opened not in path.draws}

    def has_federated_for(self, path: Path, graph: Graph, follows: Draw | None) -> bool:
        """Whether a community joined its parents in this graph since it last moved. That approves one draw."""
        sat, edges = path.last, [edge for edge in graph.edges if edge.child == path.key]
        used = sat.graph.record_ids if sat else frozenset()
        if not edges or any(edge.accept.position < path.since or edge.accept.id in used for edge in edges):
            return False
        if sat is None or not sat.is_shared:
            return True
        if follows:
            return any(above in follows.graph for above in graph.above(path.key) - {path.key})
        fellows = len(graph.communities & sat.graph.communities)
        return fellows < quorum(sat.graph.communities) and 3 * fellows <= len(graph.communities)

    def _trace(self, key: bytes, opened: list[Draw]) -> Path:
        path, waiting = Path(key), set(opened)
        for seat in sorted(self._archive.signed(key, Seat), key=lambda one: one.place):
            if (draw := self._archive.rounds.draws[seat.body.draw]) in waiting and draw not in path.draws:
                path.go_to(draw, seat)
        is_federation = opened and opened[0].graph.charter(key).federation
        moves = self._moves_federation if is_federation else self._moves_community
        while onward := next((one for one in opened if one not in path.draws and moves(path, one)), None):
            path.go_to(onward)
        return path

    def _moves_community(self, path: Path, draw: Draw) -> bool:
        key, locked = path.key, self.locks_since_moving(path)
        fresh_locks = [
            lock.position for succession, lock in locked.items() if succession.is_fresh and not draw.is_fresh
        ]
        approvals = draw.attempt.succession.approvals if isinstance(draw, DealtDraw) else []
        # An approved fresh start prevails over a rival for its term, whichever was opened first.
        since = (
            -1 if draw.is_fresh and path.last and path.last.term == draw.term and not path.last.is_fresh else path.since
        )
        if any(one.author == key and one.position > max([since, *fresh_locks]) for one in approvals):
            return True
        if fresh_locks:
            return False
        if (key in draw.backers and draw.backers[key].position > path.since) or self._is_successor(path.last, draw):
            return True
        if locked and not (path.last and path.last.is_shared):
            return all(len(one.base & draw.backers.keys()) >= quorum(one.base) for one in locked)
        shown = max((edge.accept.body.term_seconds or 0 for edge in draw.graph.edges if edge.child == key), default=0)
        return draw.term_seconds >= shown and self.has_federated_for(path, draw.graph, draw.follows)

    def _moves_federation(self, path: Path, draw: Draw) -> bool:
        key, sat = path.key, path.last
        if draw.bases or (sat and draw.term < sat.term):
            return sat is None
        if self._is_successor(sat, draw) or (
            draw.convenor == key and (not sat or draw.term > sat.term or draw.is_fresh)
        ):
            return True
        below = draw.graph.subgraph(key).communities | self._archive.links.graph.subgraph(key).communities
        return 2 * sum(self.path(community).last is draw for community in below) >= len(below)

    def _is_successor(self, sat: Draw | None, draw: Draw) -> bool:
        """Whether a quorum of `sat` went on to lock `draw`. A fresh start also displaces a rival successor."""
        if sat is None or draw.follows is sat:
            return sat is not None
        return any(self._has_gone_on(old, draw) for old in (sat, sat.follows if draw.is_fresh else None) if old)

    def _has_gone_on(self, old: Draw, draw: Draw) -> bool:
        """Those who locked the old draw's own successor have spent their word, unless this is a fresh start."""
        own = None if draw.is_fresh else self._archive.rounds.successions.get(old.id)
        spent = authors(own.locks) if own else set()
        backers = (
            (key, lock) for key, lock in draw.backers.items() if key in old.graph.communities and key not in spent
        )
        later = sum(key not in old.backers or old.backers[key].position < lock.position for key, lock in backers)
        return not old.bases and later >= quorum(old.graph.communities)


def _is_drawn_in(key: bytes, draw: Draw) -> bool:
    return key == draw.convenor if draw.bases else key in draw.graph
