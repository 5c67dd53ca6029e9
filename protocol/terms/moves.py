"""Which draw each node sits on. It is a function of the records held, the same for every node that holds them.

Anyone can hold a draw among invented communities, and put real ones in its graph. So an opened draw moves a node only
on its own word, or on that of a quorum of the draw that it sat on. Its `seat` records say where it has already been.
"""

from dataclasses import dataclass, field
from typing import Any

from protocol.graph.graph import Graph
from protocol.ledger.envelope import Record, authors
from protocol.ledger.records import Approve, Lock, Seat
from protocol.rounds.attempts import DealtDraw, Succession, quorum
from protocol.rounds.draw import Draw
from protocol.terms.archive import Archive

# An approval outlasts a slow round's retries, but cannot be saved up for a moment that suits the convenor.
APPROVAL_SECONDS = 30 * 24 * 3600


@dataclass
class Path:
    """The draws that one node has sat on, oldest first."""

    key: bytes
    draws: dict[Draw, None] = field(default_factory=dict)
    # The records with which it bound itself to them.
    words: list[Record[Any]] = field(default_factory=list)
    # In an excerpt, the position of the last such record that is left out.
    floor: int = -1

    @property
    def since(self) -> int:
        return self.words[-1].position if self.words else self.floor

    @property
    def last(self) -> Draw | None:
        return next(reversed(self.draws), None)

    @property
    def is_bound(self) -> bool:
        """Whether it sits on a draw of several communities."""
        return bool(self.last and self.last.is_shared)

    def go_to(self, draw: Draw, seat: Record[Seat] | None = None) -> None:
        slept_through: list[Draw] = []
        while (earlier := (slept_through or [draw])[-1].follows) and earlier not in self.draws:
            slept_through.append(earlier)
        self.draws |= {one: None for one in reversed([draw, *slept_through]) if self.key in one.graph}
        if (word := draw.backers.get(self.key, seat)) and word.position > self.since:
            self.words.append(word)

    def stands_by(self, approval: Record[Approve], draw: Draw) -> bool:
        """An approval lapses with a move, but a fresh start prevails over a rival for its term that came soon after."""
        if approval.position > self.since:
            return True
        is_rival = draw.is_fresh and self.last and self.last.term == draw.term and not self.last.is_fresh
        later = [word for word in self.words if word.position > approval.position]
        return bool(is_rival) and len(later) == 1 and later[0].clock - approval.clock <= APPROVAL_SECONDS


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

    def is_tied(self, path: Path, graph: Graph, follows: Draw | None) -> bool:
        """Whether a community's own draw keeps it from one over this graph that does not follow its own."""
        return path.is_bound and not self.has_federated_for(path, graph, follows)

    def has_federated_for(self, path: Path, graph: Graph, follows: Draw | None) -> bool:
        """Whether a community joined all its parents since it last moved. That approves one draw, even in mid-term."""
        sat, links = path.last, self._archive.links
        edges = [edge for edge in (*graph.edges, *links.graph.edges) if edge.child == path.key]
        locked = (self._archive.rounds.freezes[one.body.freeze].draw for one in self._archive.signed(path.key, Lock))
        had = [one.graph for one in (sat, *locked, *self.opened()) if one and (one is sat or one.bases)]
        is_used = any(
            edge.accept.position < path.since or any(edge.accept.id in one.record_ids for one in had) for edge in edges
        )
        if is_used or not graph.parents.get(path.key):
            return False
        if sat is None or not sat.is_shared:
            return True
        if follows and not any(above in follows.graph for above in graph.above(path.key) - {path.key}):
            return False
        fellows = len(graph.communities & sat.graph.communities)
        return fellows < quorum(sat.graph.communities) and 3 * fellows <= len(graph.communities)

    def _trace(self, key: bytes, opened: list[Draw]) -> Path:
        path, waiting = Path(key), set(opened)
        if (bygone := self._archive.bygone) and key in bygone.sitters:
            path.draws[bygone], path.floor = None, bygone.sitters[key]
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
        own = (one for one in approvals if one.author == key and one.position > max(fresh_locks, default=-1))
        if any(path.stands_by(one, draw) for one in own):
            return True
        if fresh_locks:
            return False
        if (key in draw.backers and draw.backers[key].position > path.since) or self._is_successor(path.last, draw):
            return True
        steps = draw.attempt.succession.steps.get(key, []) if isinstance(draw, DealtDraw) and not locked else []
        joined = (self._archive.rounds.attempt_of(step).proposal for step in steps if step.position > path.since)
        if any(one.term_seconds <= draw.term_seconds for one in joined):
            return True
        if locked and not path.is_bound:
            return all(len(one.base & draw.backers.keys()) >= quorum(one.base) for one in locked)
        shown = max((edge.accept.body.term_seconds or 0 for edge in draw.graph.edges if edge.child == key), default=0)
        is_agreed = draw.term_seconds >= shown and self._have_parents_signed(key, draw)
        return is_agreed and self.has_federated_for(path, draw.graph, draw.follows)

    def _moves_federation(self, path: Path, draw: Draw) -> bool:
        """It counts its children and not the communities under them, which one child could invent."""
        key, sat = path.key, path.last
        if draw.bases:
            return sat is None
        if self._is_successor(sat, draw) or (sat is None and self._have_parents_signed(key, draw)):
            return True
        if draw.convenor == key and draw.record.position > path.since:
            return True
        children = self._archive.links.graph.children[key]
        self._trace_upward(children)
        moved = sum(self.path(child).last is draw for child in children)
        is_enough = 2 * moved + (moved > 0 and self._have_parents_signed(key, draw)) > len(children)
        return is_enough and (sat is None or draw.term >= sat.term)

    def _trace_upward(self, keys: list[bytes]) -> None:
        """Each node after its children, as a chain of federations can be deeper than Python's stack."""
        children, waiting = self._archive.links.graph.children, list(keys)
        while waiting:
            if untraced := [child for child in children[waiting[-1]] if child not in self._paths]:
                waiting += untraced
            else:
                self.path(waiting.pop())

    def _have_parents_signed(self, key: bytes, draw: Draw) -> bool:
        parents = {*draw.graph.parents[key], *self._archive.links.graph.parents[key]}
        return bool(parents) and parents <= {draw.convenor, *authors(draw.seats)}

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
