"""All the ledgers that one node holds: its own, the circles that it is in, and a copy of every circle above it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

from protocol.graph.graph import Edge, Graph
from protocol.graph.invitations import InvitationText
from protocol.ledger import limits
from protocol.ledger.blobs import Shelf
from protocol.ledger.keys import fingerprint
from protocol.ledger.records import Blob, Charter
from protocol.rounds.draw import Draw
from protocol.terms.archive import Archive
from protocol.terms.history import History
from protocol.terms.outcome import Assemblies
from protocol.terms.sitting import Sitting
from protocol.words.findings import Names

Circle = bytes | None
# A draw for each ledger, each resting on the one before.
_Chain = dict[Circle, Draw]


@dataclass(frozen=True)
class Storey:
    """A step on our way up: `child`, whose home is `below`, is under `head`."""

    child: bytes
    head: bytes
    below: Circle


@dataclass(frozen=True, eq=False)
class Stack:
    """Draws that rest on one another. A parent goes on with a child's old draw until it has drawn again itself."""

    sitting: Sitting
    # The nodes of `sitting` that have since moved to another draw.
    past: frozenset[bytes]

    @cached_property
    def seated(self) -> Assemblies:
        return self.sitting.assemblies()


class Tower:
    def __init__(self, key: bytes, shelf: Shelf) -> None:
        self.key = key
        self.shelf = shelf
        self.histories: dict[Circle, History] = {}
        self._laid_out: object = None
        self._storeys: list[Storey] = []
        self._graph: Graph | None = None
        self._stacked: tuple[object, list[Stack]] = None, []

    def __getitem__(self, circle: Circle) -> Archive:
        return self.histories[circle].archive

    def hold(self, circle: Circle) -> Archive:
        """Empty, if it is new to us."""
        if circle not in self.histories:
            self.histories[circle] = History(Archive(self.shelf, circle, self.key), self.key)
        return self[circle]

    def sitting_draw(self, circle: Circle) -> Draw | None:
        """A circle's is its head's. None for one that has yet to arrive."""
        return self.histories[circle].sitting_draw(circle or self.key) if circle in self.histories else None

    @property
    def archives(self) -> list[Archive]:
        return [history.archive for history in self.histories.values()]

    @property
    def state(self) -> tuple[tuple[int, int], ...]:
        return tuple(history.archive.state for history in self.histories.values())

    @property
    def seating(self) -> object:
        """Changes whenever a seat can have, and far less often than `state` during a round."""
        draws = [(len(one.moves.opened()), self.sitting_draw(at)) for at, one in self.histories.items()]
        changes = [(one.rounds.vacancies, one.offers.changes, one.blobs.arrivals) for one in self.archives]
        return draws, changes, self.layout

    @property
    def charter(self) -> Charter:
        """The other ledgers have copies of this one."""
        return self[None].links.charters[self.key].body

    @property
    def home(self) -> Circle:
        is_head = self.key in self.histories and self.key in self[self.key].links.charters
        return self.key if is_head and self.charter.no_overlap else None

    @property
    def layout(self) -> object:
        """Changes whenever a graph or the way up does."""
        return [(one.archive.links.changes, one.archive.heads.changes) for one in self.histories.values()]

    @property
    def storeys(self) -> list[Storey]:
        """From the bottom up, with those whose circle has yet to arrive."""
        if self._laid_out != (layout := self.layout):
            self._laid_out, self._storeys, self._graph = layout, list(self._climb()), None
        return self._storeys

    @property
    def graph(self) -> Graph:
        """Today's federation at home, and the way from it to the top. A head's other children are left out."""
        storeys, home = self.storeys, self[self.home].links.component(self.key)
        if not storeys:
            return home
        if self._graph is None:
            charters, edges = dict(home.charters), list(home.edges)
            for edge in filter(None, map(self.edge_of, storeys)):
                if edge.child in charters:
                    charters.setdefault(edge.parent, self[edge.parent].links.charters[edge.parent])
                    edges.append(edge)
            self._graph = Graph(charters, edges)
        return self._graph

    def edge_of(self, storey: Storey) -> Edge | None:
        edges = self[storey.head].links.graph.edges if storey.head in self.histories else []
        return next((one for one in edges if one.child == storey.child), None)

    def depth_of(self, key: bytes) -> int:
        """The layers beneath a node at home, for which its head allows time. Any overlap draws as one."""
        home = self[self.home]
        if home.circle is None:
            return int(home.links.charters[key].body.federation)
        if key != self.key:
            return home.offers.depth(key)
        return min(limits.LAYERS, 1 + max(map(home.offers.depth, home.links.graph.children[key]), default=0))

    def name(self, key: bytes) -> str:
        if key in self.graph:
            return self.graph.names[key]
        for archive in self.archives:
            if key in archive.links.charters:
                return archive.links.named([key])[0]
        said = (
            one.body for archive in self.archives for heads in archive.heads.said.values() for one in heads.values()
        )
        return next((one.name for one in said if one.head == key), fingerprint(key))

    def named(self, keys: Iterable[bytes]) -> Names:
        return Names(sorted(map(self.name, keys)))

    def invitation_of(self, key: bytes) -> InvitationText:
        nearest = [
            self[circle] for circle in (self.home if key == self.key else key, self.home) if circle in self.histories
        ]
        return next(filter(None, (one.invitations.of(key) for one in nearest)), InvitationText())

    def blobs_in_use(self) -> set[Blob]:
        return {blob for archive in self.archives for blob in archive.rosters.blobs_in_use()}

    def sitting(self, term: int | None = None) -> Sitting | None:
        """Our assemblies in the present term or a past one, with each above that was drawn from them."""
        history = self.histories[self.home]
        if len(self.histories) == 1:
            return history.sitting(term)
        if (own := history.sitting(term)) is None:
            return None
        if own.main.draw is self.sitting_draw(self.home):
            return self.stacks()[0].sitting
        return self._sitting_of(self._built_on({self.home: own.main.draw}))

    def stacks(self) -> list[Stack]:
        """Every seat of today that comes through us is in one of these. The first has our own sitting draw."""
        if self._stacked[0] != (state := self.state):
            self._stacked = state, list(self._stack_up())
        return self._stacked[1]

    def today(self) -> dict[bytes, Stack]:
        """Where to find each assembly that sits now, from the bottom up. Those known only by an offer are left out."""
        found: dict[bytes, Stack] = {}
        for stack in self.stacks():
            for key in stack.sitting.drawn_in:
                if key not in stack.past and not stack.sitting.is_offered(key):
                    found.setdefault(key, stack)
        return found

    def today_over(self, key: bytes) -> dict[bytes, Stack]:
        """Of those, a node's own and all that rest on one of its assemblies, be it a past one."""
        over = {stack: stack.sitting.nodes_over(key) for stack in self.stacks()}
        return {at: stack for at, stack in self.today().items() if at in over[stack]}

    def cited_below(self, storey: Storey, draw: Draw) -> Draw | None:
        """The child's draw that a circle's rests on, if we have it."""
        offer = draw.offers.get(storey.child)
        return self[storey.below].rounds.draws.get(offer.body.summary.draw) if offer else None

    def _climb(self) -> Iterator[Storey]:
        home = self[self.home]
        ours = sorted(home.links.graph.above(self.key))
        waiting = [Storey(key, head, self.home) for key in ours for head in home.heads.over(key)]
        reached = {self.key}
        for storey in waiting:
            yield storey
            if (head := storey.head) not in reached and len(reached) <= limits.CIRCLES and head in self.histories:
                waiting += (Storey(head, upper, head) for upper in self[head].heads.over(head))
            reached.add(head)

    def _stack_up(self) -> Iterator[Stack]:
        if (own := self.sitting_draw(self.home)) is None:
            return
        chains: list[_Chain] = [{self.home: own}]
        for head in dict.fromkeys(one.head for one in self.storeys):
            if (draw := self.sitting_draw(head)) and (chain := self._down_from(draw)):
                fitting = (one for one in chains if all(one.get(at, it) is it for at, it in chain.items()))
                if other := next(fitting, None):
                    other |= chain
                else:
                    chains.append(chain)
        for chain in chains:
            if (sitting := self._sitting_of(chain)) is None:
                if chain is chains[0]:
                    return
                continue
            moved = {at for at, it in chain.items() if it is not self.sitting_draw(at)}
            yield Stack(sitting, frozenset(key for key, one in sitting.drawn_in.items() if one.draw.head in moved))

    def _down_from(self, top: Draw) -> _Chain | None:
        draws = [top]
        while (head := draws[-1].head) != self.home:
            ways = (self.cited_below(one, draws[-1]) for one in self.storeys if one.head == head)
            if (lower := next(filter(None, ways), None)) is None or len(draws) > limits.CIRCLES:
                return None
            draws.append(lower)
        if draws[-1].bases:
            # A federation that began in mid-term is shown with the draw of ours that it rests on.
            ours = self.histories[self.home].moves.path(self.key).draws
            sitting = self.histories[self.home].sitting_on(draws[-1])
            lower = next((one.draw for one in sitting.outcomes if one.draw in ours), None) if sitting else None
            if lower is None:
                return None
            draws[-1] = lower
        return {draw.head: draw for draw in reversed(draws)}

    def _built_on(self, chain: _Chain) -> _Chain:
        """With the last draw of each circle that rests on it."""
        for storey in self.storeys:
            if storey.below in chain and storey.head in self.histories and storey.head not in chain:
                draws = reversed(self.histories[storey.head].moves.path(storey.head).draws)
                if upper := next((one for one in draws if self.cited_below(storey, one) is chain[storey.below]), None):
                    chain[storey.head] = upper
        return chain

    def _sitting_of(self, chain: _Chain) -> Sitting | None:
        (_, own), *above = chain.items()
        if (sitting := self.histories[self.home].sitting_on(own)) is None or not above:
            return sitting
        outcomes = list(sitting.outcomes)
        for head, draw in above:
            if (outcome := self.histories[head].outcomes.of(draw)) is None:
                break
            outcomes.append(outcome)
        return Sitting(outcomes, sitting.main)
