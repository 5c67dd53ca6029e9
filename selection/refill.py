"""Filling the seats of people who decline or leave, without moving anyone else.

A seat goes to the next person of the same class. Every node's count of each class then stays as it was drawn, which
keeps the floors and makes the order of departures irrelevant. But a class can run out, and someone who leaves one
of two communities can cost the other a seat above. A bounded search then looks for newcomers who keep the floors.
"""

from collections import defaultdict, deque
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

from selection.errors import Refusal
from selection.federation import Assembly, Federation, Person
from selection.graph import reachable
from selection.methods.base import Method
from selection.methods.laminar import Laminar
from selection.stream import Stream
from selection.urn import Urn

MAX_TRIALS = 200


class Departure(NamedTuple):
    """With no community, the person declines every seat. With one, they give it up and every federation above it.

    A federation may stand in its place: they then keep their seats below it.
    """

    person: Person
    community: str | None = None


class _Vacancy(NamedTuple):
    node: str
    leaver: Person
    sources: tuple[str, ...]  # the children in which the leaver sat


class _Trial(NamedTuple):
    shortfall: int  # seats missing from floors, in all
    filling: list[Person | None]


class Refiller:
    """The assemblies of one draw, as departures change them."""

    def __init__(
        self, federation: Federation, methods: Mapping[str, Method], seed: bytes, drawn: Mapping[str, Assembly]
    ) -> None:
        self._federation, self._methods, self._seed = federation, methods, seed
        self._place = {node: place for place, node in enumerate(federation.nodes)}
        self._seated = {node: dict.fromkeys(assembly) for node, assembly in drawn.items()}  # ordered sets
        self._barred: dict[str, set[Person]] = defaultdict(set)
        self._unfilled: dict[str, list[_Vacancy]] = defaultdict(list)

    def assemblies(self) -> dict[str, Assembly]:
        return {node: tuple(people) for node, people in self._seated.items()}

    def depart(self, departure: Departure) -> list[str]:
        """Returns the nodes in which the person lost a seat."""
        person, children = departure.person, self._federation.children
        nodes = sorted(reachable(self._nodes_left(departure), self._federation.parents), key=self._place.__getitem__)
        tolerated = self._shortfall(nodes)
        held = [node for node in nodes if person in self._seated[node]]
        for node in held:
            sources = tuple(child for child in children[node] if person in self._seated[child])
            self._unfilled[node].append(_Vacancy(node, person, sources))
        for node in held:
            del self._seated[node][person]
        for node in nodes:
            self._barred[node].add(person)

        vacancies = [vacancy for node in nodes for vacancy in self._unfilled.pop(node, [])]
        for vacancy, newcomer in zip(vacancies, self._best_filling(vacancies, nodes, tolerated), strict=True):
            if newcomer is None:
                self._unfilled[vacancy.node].append(vacancy)
            else:
                self._seated[vacancy.node][newcomer] = None
        return held

    def _nodes_left(self, departure: Departure) -> tuple[str, ...]:
        (group, position), community = departure
        if not (0 <= group < len(self._federation.sizes) and 0 <= position < self._federation.sizes[group]):
            raise Refusal("A departure names someone who is on no roster of this draw. Check who is leaving.")
        if community is None:
            return self._federation.classes[group]
        if community not in reachable(self._federation.classes[group], self._federation.parents):
            raise Refusal(f"Someone cannot leave {community}, as they are not on its roster. Check who is leaving.")
        return (community,)

    def _best_filling(self, vacancies: list[_Vacancy], nodes: list[str], tolerated: int) -> list[Person | None]:
        """Try each vacancy's first candidate, then ever later ones, until the floors are no worse than before."""
        best: _Trial | None = None
        untried: deque[dict[int, int]] = deque([{}])
        for _ in range(MAX_TRIALS):
            picks = untried.popleft()
            if trial := self._try(vacancies, picks, nodes):
                if best is None or trial.shortfall < best.shortfall:
                    best = trial
                if trial.shortfall <= tolerated:
                    break
                later = range(max(picks, default=0), len(vacancies))
                untried += [picks | {index: picks.get(index, 0) + 1} for index in later if trial.filling[index]]
            if not untried:
                break
        assert best is not None  # first choices always make a trial
        return best.filling

    def _try(self, vacancies: list[_Vacancy], picks: Mapping[int, int], nodes: list[str]) -> _Trial | None:
        """What would come of passing over `picks[i]` candidates for vacancy i. None if there are not that many."""
        filling: list[Person | None] = []
        exhausted = set()
        for index, vacancy in enumerate(vacancies):
            candidates = () if vacancy.node in exhausted else self._candidates(vacancy)
            filling.append(newcomer := next(islice(candidates, picks.get(index, 0), None), None))
            if newcomer is None:
                exhausted.add(vacancy.node)
            else:
                self._seated[vacancy.node][newcomer] = None
        trial = _Trial(self._shortfall(nodes), filling)
        for vacancy, newcomer in zip(vacancies, filling, strict=True):
            if newcomer is not None:
                del self._seated[vacancy.node][newcomer]
        return trial if all(filling[index] for index in picks) else None

    def _candidates(self, vacancy: _Vacancy) -> Iterator[Person]:
        """Who may take a seat, best first. Of people who would do the same for the floors, only the first."""
        if (classmate := self._classmate(vacancy)) is not None:
            yield classmate
        node, federation = vacancy.node, self._federation
        stream = Stream(self._seed, "refill", node, *vacancy.leaver)
        others = self._from_children(vacancy, stream) if federation.children[node] else self._from_roster(node, stream)
        helped = [parent for parent in federation.parents(node) if self._lacking(parent, node)]
        helped += [child for child in federation.children[node] if self._lacking(node, child)]
        neighbours = [*federation.parents(node), *federation.children[node]]
        seen = set()
        for person in sorted(others, key=lambda person: -sum(person in self._seated[other] for other in helped)):
            effect = (person.group, *(person in self._seated[other] for other in neighbours))
            if effect not in seen and person != classmate:
                yield person
            seen.add(effect)

    def _classmate(self, vacancy: _Vacancy) -> Person | None:
        """The next of the leaver's class; under a method that gives people homes, first those of the same home."""
        node, leaver, sources = vacancy
        below = sources + self._federation.children[node]
        method = self._origin(node, leaver.group)
        if (home := method.home(self._seed, leaver)) is not None:
            route = reachable([home], self._federation.parents)
            through = [child for child in below if child in route or not self._federation.overlaps(node)]
            for person in self._in_line(node, leaver.group, through):
                if method.home(self._seed, person) == home:
                    return person
        return next(self._in_line(node, leaver.group, below), None)

    def _origin(self, node: str, group: int) -> Method:
        """The method that seated a class, below any laminar steps that only passed it up."""
        federation = self._federation
        while isinstance(self._methods[node], Laminar) and federation.children[node]:
            node = next(child for child in federation.children[node] if group in federation.groups(child))
        return self._methods[node]

    def _from_children(self, vacancy: _Vacancy, stream: Stream) -> list[Person]:
        node = vacancy.node
        offered = sorted({person for child in self._federation.children[node] for person in self._seated[child]})
        free = [person for person in stream.sample(offered, len(offered)) if self._free(node, person)]
        return sorted(free, key=lambda person: not any(person in self._seated[child] for child in vacancy.sources))

    def _from_roster(self, community: str, stream: Stream) -> list[Person]:
        """The next of each class, larger classes likelier first; then members who already sit next door or above."""
        federation = self._federation
        groups = federation.groups(community)
        urn = Urn(federation.sizes[group] for group in groups)
        people: list[Person] = []
        while urn.total:
            urn.discard(heap := urn.pick(stream))
            people += islice(self._in_line(community, groups[heap]), 1)
        for parent in filter(federation.overlaps, federation.parents(community)):
            for node in (parent, *federation.children[parent]):
                members = (person for person in self._seated[node] if community in federation.classes[person.group])
                people += [person for person in members if self._free(community, person)]
        return people

    def _in_line(self, node: str, group: int, children: Sequence[str] = ()) -> Iterator[Person]:
        """A class's free people, from a community's roster or from some of a federation's children."""
        if self._federation.children[node]:
            people: Iterator[Person] = (person for child in children for person in self._seated[child])
        else:
            people = self._methods[node].queue(node, self._seed, group)
        return (person for person in people if person.group == group and self._free(node, person))

    def _free(self, node: str, person: Person) -> bool:
        return person not in self._seated[node] and person not in self._barred[node]

    def _lacking(self, parent: str, child: str) -> int:
        owed = self._federation.floor(parent, child)
        return owed and max(0, owed - len(self._seated[parent].keys() & self._seated[child].keys()))

    def _shortfall(self, nodes: list[str]) -> int:
        return sum(self._lacking(node, child) for node in nodes for child in self._federation.children[node])
