"""A federation that begins in mid-term draws from its children's sitting assemblies, and leaves them as they are.

Each child counts with its frozen population. That is fair only if the children share nobody.
"""

from collections.abc import Mapping
from functools import cached_property

from protocol.graph.graph import Graph
from protocol.people.census import on_several
from protocol.people.electorate import Electorate
from protocol.terms.outcome import Assemblies, Changes, FullOutcome, Loss, Outcome, Vacancies
from protocol.terms.stacked import StackedOutcome, one_step
from protocol.words.findings import Names, Obstacle
from protocol.words.kinds import Action, Kind
from selection import Federation, shuffled


def federation_over(newcomer: bytes, bases: Mapping[bytes, Outcome], electorate: Electorate) -> Federation:
    """`electorate` has today's rosters, since children who were drawn apart have not been matched."""
    graph = electorate.graph
    under = {
        child: {*graph.subgraph(child).communities, *base.graph.subgraph(child).communities}
        for child, base in bases.items()
    }
    for people in {electorate, *(root.electorate for base in bases.values() for root in base.roots)}:
        for communities in people.census.sizes:
            keys = {people.keys[name] for name in communities}
            if len(sharing := graph.named(child for child in bases if under[child] & keys)) > 1:
                raise Obstacle(Kind.CHILDREN_OVERLAP, Action.WAIT_OR_DRAW_EARLY, who=Names(sharing[:2]))
    _check_ids(graph, bases)
    seats = {child: base.graph.charter(child).seats for child, base in bases.items()}
    sizes = {child: base.population(child) for child, base in bases.items()}
    return one_step(graph, newcomer, sizes, seats | {newcomer: graph.charter(newcomer).seats})


def _check_ids(graph: Graph, bases: Mapping[bytes, Outcome]) -> None:
    """Within one draw, no two people go by the same id. Across draws, a copy would pass for its owner."""
    roots = {root.draw.id: root for base in bases.values() for root in base.roots}.values()
    if len(roots) < 2 or all(one.draw.record.format == 1 for one in roots):
        return
    listed: dict[bytes, bytes] = {}
    for people in (one.electorate for one in roots):
        for name, ids in people.census.rosters.items():
            listed[people.keys[name]] = listed.get(people.keys[name], b"") + ids
    if member := min(on_several(listed.values()), default=None):
        sharing = graph.named(
            child
            for child, base in bases.items()
            if any(root.electorate.find(key, member) for root in base.roots for key in root.draw.rosters)
        )
        raise Obstacle(Kind.CHILDREN_OVERLAP, Action.WAIT_OR_DRAW_EARLY, who=Names(sharing[:2]))


class MidTermOutcome(StackedOutcome):
    # The last vacancies replayed, and who then sat for which child, so that one more costs one step.
    _replayed: tuple[Vacancies, dict[bytes, bytes]] = (), {}
    _lost: tuple[Loss, ...] = ()

    @cached_property
    def roots(self) -> list[FullOutcome]:
        return list({root.draw.id: root for base in self.bases for root in base.roots}.values())

    @cached_property
    def drawn(self) -> Assemblies:
        return self._refilled(())

    def of_child(self, child: bytes) -> Outcome:
        return self._bases[child]

    def losses(self, changes: Changes | None = None) -> dict[bytes, list[Loss]]:
        self._refilled(self.vacancies if changes is None else changes)
        return {self.draw.convenor: list(self._lost)}

    @cached_property
    def _bases(self) -> dict[bytes, Outcome]:
        return dict(zip(sorted(self.graph.children[self.draw.convenor]), self.bases, strict=True))

    @cached_property
    def _vacancies_before(self) -> Vacancies:
        return tuple(one for one in self.vacancies if one.id in self.draw.vacancies_before)

    @cached_property
    def _queues(self) -> dict[bytes, tuple[int, list[bytes]]]:
        """For each child, the seats that it won, and its members in the order in which they take them."""
        names, chosen, queues = self.graph.names, self._places_won(self.draw.convenor), {}
        for child, base in self._bases.items():
            sitting = base.assemblies(self._vacancies_before)[child]
            won = [place for winner, place in chosen if winner == child]
            first = [sitting[place] for place in won if place < len(sitting)]
            rest = shuffled([member for member in sitting if member not in first], self.seed, f"reserve/{names[child]}")
            queues[child] = len(won), first + rest
        return queues

    def _refilled(self, vacancies: Vacancies) -> Assemblies:
        done, seated = self._replayed
        if not done or vacancies[: len(done)] != done:
            done, seated = (), {member: child for child, (won, queue) in self._queues.items() for member in queue[:won]}
            self._lost = ()
        applied, every = {*self._vacancies_before, *done}, self.vacancies
        for vacancy in vacancies[len(done) :]:
            applied.add(vacancy)
            so_far = tuple(one for one in every if one in applied)
            barred, before = self._gave_up_here(so_far), list(seated)
            for child, (won, queue) in self._queues.items():
                sitting = [one for one in self._bases[child].assemblies(so_far)[child] if one not in barred]
                seated = {member: of for member, of in seated.items() if of != child or member in sitting}
                line = [one for one in dict.fromkeys([*queue, *sitting]) if one in sitting and one not in seated]
                seated |= dict.fromkeys(line[: won - list(seated.values()).count(child)], child)
            self._lost += tuple(Loss.by(vacancy, member) for member in before if member not in seated)
        self._replayed = vacancies, seated
        return {self.draw.convenor: tuple(seated)}

    def _gave_up_here(self, vacancies: Vacancies) -> set[bytes | None]:
        """Those who keep their seat in a child, and will not sit in this federation."""
        return {self.person_in(one) for one in vacancies if one.body.start == self.draw.convenor}
