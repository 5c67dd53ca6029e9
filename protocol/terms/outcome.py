"""What an opened draw gives: its assemblies as drawn, and as vacancies have changed them."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cache, cached_property
from typing import Any, NamedTuple, Self

from protocol.ledger.envelope import Record
from protocol.ledger.keys import digest_of
from protocol.ledger.layer_records import Resignation
from protocol.ledger.records import Vacancy
from protocol.people.electorate import Electorate
from protocol.rounds.draw import Draw
from selection import Assembly, Departure, Plan

Assemblies = dict[bytes, tuple[bytes, ...]]
Vacancies = tuple[Record[Vacancy], ...]
# Vacancies or, in a circle, updates.
Changes = tuple[Record[Any], ...]

_LEAVING_AT_ONCE = 32


class Loss(NamedTuple):
    """A seat that someone held and lost. `cause` is the id of the record that says so."""

    person: bytes
    reason: str
    declared_by: bytes
    cause: bytes

    @classmethod
    def by(cls, vacancy: Record[Vacancy], person: bytes) -> Self:
        return cls(person, vacancy.body.reason, vacancy.author, vacancy.id)


def vacancy_statement(community: bytes, vacancy: Vacancy) -> bytes:
    particulars = [vacancy.particulars] if vacancy.particulars else []
    return digest_of("vacancy", vacancy.draw, community, vacancy.member, vacancy.left, *particulars)


class Outcome(ABC):
    """Nodes are known by key, and people by the one id that they go by."""

    def __init__(
        self, draw: Draw, seed: bytes, electorate: Electorate, plan: Plan, bases: Sequence["Outcome"] = ()
    ) -> None:
        self.draw = draw
        self.seed = seed
        self.electorate = electorate
        self.plan = plan
        self.bases = bases
        self.graph = draw.graph
        # The updates above that have been found true of this draw, each with its place among them.
        self.true_updates: set[tuple[int, bytes]] = set()
        self._latest: tuple[Changes, Assemblies] | None = None

    @property
    @abstractmethod
    def drawn(self) -> Assemblies:
        """The assemblies that this draw chose, children before parents."""

    @property
    @abstractmethod
    def roots(self) -> list["FullOutcome"]:
        """The draws from rosters on which this one rests."""

    @abstractmethod
    def losses(self, changes: Changes | None = None) -> dict[bytes, list[Loss]]:
        """By assembly, in turn."""

    @abstractmethod
    def _refilled(self, changes: Changes) -> Assemblies: ...

    @property
    def vacancies(self) -> Vacancies:
        declared = (vacancy for root in self.roots for vacancy in root.draw.vacancies if root.counts(vacancy))
        return tuple(sorted(declared, key=lambda one: (one.body.turn, one.author, one.position, one.id)))

    @property
    def changes(self) -> Changes:
        """All that we know of, in turn."""
        return self.vacancies

    def assemblies(self, changes: Changes | None = None) -> Assemblies:
        """After those of these changes that concern it, or after all."""
        applied = self.changes if changes is None else tuple(filter(set(self.changes).__contains__, changes))
        if self._latest is None or self._latest[0] != applied:
            self._latest = applied, self._refilled(applied) if applied else self.drawn
        return self._latest[1]

    def resignations_above(self, changes: Changes) -> list[Resignation]:
        """Of seats outside this draw, by people who keep theirs in it."""
        return [
            Resignation(person, one.body.reason, one.body.start)
            for one in changes
            if one.body.start and one.body.start not in self.graph and not one.body.left
            if (person := self.person_in(one))
        ]

    def person_in(self, vacancy: Record[Vacancy]) -> bytes | None:
        """The id that they go by."""
        root = next(one for one in self.roots if one.draw.id == vacancy.body.draw)
        return root.public_id(vacancy.author, vacancy.body.member)

    def is_stacked(self, key: bytes) -> bool:
        """Whether a node's assembly comes from its children's other draws."""
        return bool(self.bases) or key == self.draw.head

    def rests_on(self, child: bytes, lower: "Outcome") -> bool:
        return self.of_child(child).draw.id == lower.draw.id

    def of_child(self, child: bytes) -> "Outcome":
        return next(one for one in (self, *self.bases) if child in one.drawn)

    def population(self, key: bytes) -> int:
        return self.plan.federation.population(self.graph.names[key])

    def seats(self, key: bytes) -> int:
        return self.plan.federation.seats(self.graph.names[key])

    def confirmed_by(self) -> set[bytes]:
        return {seat.author for seat in self.draw.seats} - self.false_seats()

    def published(self, key: bytes) -> tuple[bytes, ...] | None:
        """The members that a node's `seat` must list."""
        return self.drawn.get(key)

    def false_seats(self) -> set[bytes]:
        """Nodes that published an assembly other than the one the seed gives."""
        said = ((one.author, one.body) for one in self.draw.seats)
        return {key for key, seat in said if (seat.seed, seat.members) != (self.seed, self.published(key))}


class FullOutcome(Outcome):
    _losses: tuple[Vacancies, dict[bytes, list[Loss]]] | None = None

    @property
    def roots(self) -> list["FullOutcome"]:
        return [self]

    @cached_property
    def drawn(self) -> Assemblies:
        return self._publish(self.plan.draw(self.seed))

    @cached_property
    def counts(self) -> Callable[[Record[Vacancy]], bool]:
        """A vacancy is for someone on its author's roster. If they are on others too, it shows a shared detail."""

        def counts(vacancy: Record[Vacancy]) -> bool:
            body, community = vacancy.body, self.graph.names[vacancy.author]
            statement = vacancy_statement(vacancy.author, body)
            is_listed = self.electorate.find(vacancy.author, body.member) is not None
            return is_listed and self.electorate.census.vouches(community, body.member, statement, body.proofs)

        return cache(counts)

    def public_id(self, community: bytes, member: bytes) -> bytes | None:
        """The id that someone on a community's frozen roster goes by."""
        person = self.electorate.find(community, member)
        return None if person is None else self.electorate.public_ids([person])[0]

    def own_ids(self, community: bytes, seated: Iterable[bytes]) -> dict[bytes, bytes]:
        """For those of these seated people who are on a community's frozen roster, their id there."""
        self.assemblies()
        own = {person: self._ids_by_public_id.get(person, {}).get(community) for person in seated}
        return {person: member for person, member in own.items() if member}

    def is_shared(self, seated: bytes) -> bool:
        """Whether someone who has a seat is on several rosters."""
        return len(self._ids_by_public_id[seated]) > 1

    def losses(self, changes: Changes | None = None) -> dict[bytes, list[Loss]]:
        vacancies = self.vacancies if changes is None else changes
        if self._losses is None or self._losses[0] != vacancies:
            departures = {one: departure for one in vacancies if (departure := self._departure(one))}
            vacated = self.plan.vacated(self.seed, list(departures.values())) if departures else []
            losses: dict[bytes, list[Loss]] = {key: [] for key in self.drawn}
            for (vacancy, departure), nodes in zip(departures.items(), vacated, strict=True):
                (person,) = self.electorate.public_ids([departure.person])
                for name in nodes:
                    losses[self.electorate.keys[name]].append(Loss.by(vacancy, person))
            self._losses = vacancies, losses
        return self._losses[1]

    def in_line(self, community: bytes) -> Iterator[bytes]:
        """Who would be called to a community's assembly if seat after seat fell vacant, by their ids there.

        Each class has a line of its own, so the classes take turns in proportion to their seats.
        """
        name, departures = self.graph.names[community], list(filter(None, map(self._departure, self.vacancies)))
        seated = self.plan.refill(self.seed, departures)[name]
        sizes, passed, turns = Counter(person.group for person in seated), Counter[int](), {}
        for person in seated:
            passed[person.group] += 1
            turns[person] = Fraction(2 * passed[person.group] - 1, sizes[person.group])
        staying = sorted(seated, key=turns.__getitem__)
        while staying:
            departures += [Departure(person, name) for person in staying[:_LEAVING_AT_ONCE]]
            before, seated = set(seated), self.plan.refill(self.seed, departures)[name]
            called = [person for person in seated if person not in before]
            staying = staying[_LEAVING_AT_ONCE:] + called
            yield from (self.electorate.ids(person)[community] for person in called)

    def _refilled(self, changes: Changes) -> Assemblies:
        departures = list(filter(None, map(self._departure, changes)))
        return self._publish(self.plan.refill(self.seed, departures))

    def _departure(self, vacancy: Record[Vacancy]) -> Departure | None:
        """None for a seat outside this draw, such as in a federation that began in mid-term."""
        person = self.electorate.find(vacancy.author, vacancy.body.member)
        start = vacancy.author if vacancy.body.left else vacancy.body.start
        if person is None or start is None:
            return person and Departure(person)
        is_theirs = any(start in self.graph.above(community) for community in self.electorate.ids(person))
        return Departure(person, self.graph.names[start]) if is_theirs else None

    @cached_property
    def _ids_by_public_id(self) -> dict[bytes, dict[bytes, bytes]]:
        """Filled in as people are seated."""
        return {}

    def _publish(self, people: dict[str, Assembly]) -> Assemblies:
        ids = {person: self.electorate.ids(person) for person in set().union(*people.values())}
        public = {person: self.electorate.public_id(theirs) for person, theirs in ids.items()}
        self._ids_by_public_id.update((public[person], ids[person]) for person in sorted(ids))
        return {self.electorate.keys[name]: tuple(map(public.__getitem__, seated)) for name, seated in people.items()}
