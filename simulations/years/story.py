"""The script: each term a draw, then declines, lapses, departures, new members, and at times a new graph."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import count
from random import Random

from protocol.evidence.export import export_record
from protocol.graph.graph import DEFAULT_TERM_SECONDS
from protocol.terms.sitting import Share, Sitting
from protocol.verify import verify_record
from selection import Refusal
from simulations.years import promises
from simulations.years.stages import Stage

TOP = "union"
_REGIONS = {"east": (3, 24, 60), "west": (14, 37)}


@dataclass
class Chronicle:
    shares: list[list[Share]] = field(default_factory=list)
    counts: Counter[str] = field(default_factory=Counter)
    violations: list[str] = field(default_factory=list)


class Story:
    def __init__(self, stage: Stage, seed: str, change_every: int = 10) -> None:
        self.chronicle = Chronicle()
        self._stage = stage
        self._random = Random(seed)
        self._change_every = change_every
        self._rosters: dict[str, list[str]] = {}
        self._numbers = count(1)
        self._towns = count(1)
        self._forums = count(1)
        self._newcomer: tuple[str, str] | None = None
        self._forum: tuple[str, list[str]] | None = None
        self._watched: dict[str, int] = {}

    async def play(self, terms: int, advance: Callable[[float], None] = lambda fraction: None) -> Chronicle:
        await self._found()
        for term in range(1, terms + 1):
            await self._stage.draw(TOP)
            await self._settle()
            await self._lose_members()
            if term % self._change_every == 0:
                await self._change_forum() if term // self._change_every % 2 else await self._change_town()
                await self._lose_members()
            self._gain_members()
            self._close_term()
            self._stage.pass_time(DEFAULT_TERM_SECONDS + 60)
            advance(term / terms)
        return self.chronicle

    @property
    def _sitting(self) -> Sitting:
        sitting = self._stage.nodes()[TOP].home.history.sitting()
        assert sitting is not None
        return sitting

    async def _found(self) -> None:
        await self._stage.add(TOP, federation=True)
        for region, sizes in _REGIONS.items():
            await self._stage.add(region, federation=True)
            await self._stage.federate(region, [await self._found_town(size) for size in sizes])
        for person in self._rosters["town 3"][:12]:
            self._enrol("town 5", person)
        await self._stage.federate(TOP, list(_REGIONS))
        await self._settle()

    async def _found_town(self, size: int) -> str:
        town = f"town {next(self._towns)}"
        await self._stage.add(town, federation=False)
        self._rosters[town] = []
        for _ in range(size):
            self._enrol(town, f"person{next(self._numbers)}")
        return town

    def _enrol(self, town: str, person: str) -> None:
        self._rosters[town].append(person)
        self._stage.enrol(town, person)

    def _gain_members(self) -> None:
        for _ in range(self._random.randint(1, 3)):
            person = f"person{next(self._numbers)}"
            towns = self._random.choices(list(self._rosters), [len(one) + 2 for one in self._rosters.values()])
            for town in ["town 3", "town 5"] if self._random.random() < 0.1 else towns:
                self._enrol(town, person)
            self.chronicle.counts["people joined"] += 1

    async def _lose_members(self) -> None:
        """One at a time, or at two nodes before either has heard of the other."""
        for at_once in self._random.choices([1, 2], k=self._random.randint(1, 2)):
            sitting = self._sitting
            was, gone = sitting.assemblies(), set()
            towns = [key for key, name in sitting.names.items() if name in self._rosters and was[key]]
            for key in self._random.sample(towns, at_once):
                town, person = sitting.names[key], self._stage.people[self._random.choice(was[key])]
                gone.add(person)
                self._depart(town, person)
                self._watch()
            await self._settle()
            left = {person for person in promises.unseated(sitting, was, self._stage.people) if person not in gone}
            self.chronicle.violations += [f"term {sitting.term}: {person} lost a seat unasked" for person in left]
            self._check_floors(sitting)

    def _depart(self, town: str, person: str) -> None:
        chance, node, member = self._random.random(), self._stage.nodes()[town], self._stage.member_id(town, person)
        if chance < 0.3:
            self._rosters[town].remove(person)
            self._stage.remove(town, person)
            self.chronicle.counts["seated people left"] += 1
        else:
            # Only in every third term, since the floors cannot then be insisted on.
            start, lapsed = self._seat_above(town, member) if self._sitting.term % 3 == 0 else None, chance > 0.75
            node.decline(member, start, lapsed=lapsed)
            self.chronicle.counts[("partial " if start else "") + ("lapses" if lapsed else "declines")] += 1
        self._stage.wake(town)

    def _seat_above(self, town: str, member: bytes) -> bytes | None:
        node = self._stage.nodes()[town].home
        sitting = node.history.sitting()
        root = sitting and sitting.root_of(node.key)
        assert sitting and root
        person = root.public_id(node.key, member)
        above = [
            key
            for key, seated in sitting.assemblies().items()
            if person in seated and sitting.names[key] not in self._rosters
        ]
        return self._random.choice(above) if above else None

    async def _change_town(self) -> None:
        """The last town to have joined leaves, and a new one joins."""
        if self._newcomer:
            region, town = self._newcomer
            await self._dissolve(town, [(region, town)])
            del self._rosters[town]
            self.chronicle.counts["communities left"] += 1
        self._newcomer = self._random.choice(list(_REGIONS)), await self._found_town(self._random.randint(2, 30))
        await self._stage.federate(self._newcomer[0], [self._newcomer[1]])
        await self._settle()
        self.chronicle.counts["communities joined"] += 1

    async def _change_forum(self) -> None:
        """Two towns found a forum in mid-term. It replaces the last one."""
        if self._forum:
            await self._dissolve(self._forum[0], [(self._forum[0], town) for town in self._forum[1]])
        forum, towns = f"forum {next(self._forums)}", self._random.sample([f"town {n}" for n in range(2, 6)], 2)
        self._forum = forum, towns
        await self._stage.add(forum, federation=True)
        await self._stage.federate(forum, towns)
        await self._settle()
        sitting = self._sitting
        was = sitting.assemblies()
        try:
            await self._stage.draw(forum)
            self.chronicle.counts["mid-term draws"] += 1
        except Refusal as refusal:
            if "share members" not in str(refusal):
                raise
            self.chronicle.counts["mid-term draws refused for overlap"] += 1
        await self._settle()
        if not self._sitting.assemblies().items() >= was.items():
            self.chronicle.violations.append(f"term {sitting.term}: {forum} disturbed a sitting assembly")

    async def _dissolve(self, name: str, edges: list[tuple[str, str]]) -> None:
        for parent, child in edges:
            self._stage.leave(parent, child)
        await self._stage.retire(name)
        await self._settle()

    async def _settle(self) -> None:
        await self._stage.settle(self._watch)

    def _watch(self) -> None:
        """Every state that any node passes through, however little it has heard."""
        for name, node in self._stage.nodes().items():
            records = len(node.home.archive.logs.journal)
            if self._watched.get(name) != records and (sitting := node.tower.sitting()):
                self._watched[name] = records
                self.chronicle.counts["states checked"] += 1
                self.chronicle.violations += promises.broken_inheritance(sitting)

    def _check_floors(self, sitting: Sitting) -> None:
        if missed := promises.missed_floors(sitting):
            if promises.rosters_allow_floors(sitting):
                self.chronicle.violations += missed
            else:
                self.chronicle.counts["floors missed for want of people"] += len(missed)
        self.chronicle.counts["floors checked"] += len(sitting.shares())

    def _close_term(self) -> None:
        top, sitting = self._stage.nodes()[TOP].home, self._sitting
        self.chronicle.shares.append(sitting.shares())
        if verify_record(export_record(top.identity, top.archive, sitting)).line != sitting.line():
            self.chronicle.violations.append(
                f"term {sitting.term}: the record proves other assemblies than those that sit"
            )
        self.chronicle.counts["records verified"] += 1
