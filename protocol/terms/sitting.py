"""The assemblies of one term: a draw, with those that it rests on or that rest on it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NotRequired, Self, TypedDict

from protocol.graph.graph import Graph
from protocol.ledger.envelope import Record
from protocol.ledger.keys import fingerprint
from protocol.ledger.records import Vacancy
from protocol.rounds.draw import Draw
from protocol.terms.outcome import Assemblies, FullOutcome, Loss, Outcome, Vacancies
from protocol.words.facts import Fact
from protocol.words.findings import Finding, found
from selection.guarantees import Guarantees, weakest


@dataclass(frozen=True)
class Share:
    """A child's seats in a parent. Someone who sits in two of the children counts for both."""

    parent: str
    child: str
    held: int
    owed: Fraction
    floor: int
    # What it held before any vacancy.
    drawn: int


# "from" is the node whose seat was given up, where the person kept those below it.
GivenUp = TypedDict("GivenUp", {"member": str, "reason": str, "declared_by": str, "from": NotRequired[str]})


class Line(TypedDict):
    """The draw line, which is the same on every node and from the record."""

    method: str
    seed: str
    term: int
    assemblies: dict[str, list[str]]
    empty_seats: dict[str, int]
    vacancies: list[GivenUp]


class Sitting:
    def __init__(self, outcomes: Sequence[Outcome]) -> None:
        """The first draw is the main one, which gives the line its method and seed."""
        self.main = outcomes[0]
        self.outcomes = list({one.draw.id: one for outcome in outcomes for one in _with_bases(outcome)}.values())
        self.roots = [outcome for outcome in self.outcomes if isinstance(outcome, FullOutcome)]
        self.drawn_in: dict[bytes, Outcome] = {}
        for outcome in self.outcomes:
            for key in outcome.drawn:
                # A node can be in two of the draws if it changed federation. An assembly is shown only with the
                # children's assemblies that it really came from.
                children = outcome.graph.children[key]
                sources = ((self.drawn_in.get(child), outcome.of_child(child)) for child in children)
                if all(shown and shown.draw is source.draw for shown, source in sources):
                    self.drawn_in.setdefault(key, outcome)
        self.names = Graph({key: outcome.graph.charters[key] for key, outcome in self.drawn_in.items()}, []).names

    @classmethod
    def around(cls, main: Outcome, mid_term: Iterable[Draw], outcome_of: Callable[[Draw], Outcome | None]) -> Self:
        """The main draw, and the mid-term draws that rest on it. `mid_term` has each after those that it rests on."""
        related, outcomes = {base.draw.id for base in _with_bases(main)}, [main]
        for draw in mid_term:
            if related.intersection(base.id for base in draw.bases) and (outcome := outcome_of(draw)):
                related.add(draw.id)
                outcomes.append(outcome)
        return cls(outcomes)

    @property
    def term(self) -> int:
        return self.main.draw.term

    @property
    def vacancies(self) -> Vacancies:
        return tuple(vacancy for root in self.roots for vacancy in root.vacancies)

    def name_in(self, outcome: Outcome, key: bytes) -> str:
        """A node of one draw must not pass for its namesake in another."""
        return self.names.get(key) or f"{outcome.graph.charter(key).name} ({fingerprint(key)})"

    def assemblies(self) -> Assemblies:
        return {key: outcome.assemblies()[key] for key, outcome in self.drawn_in.items()}

    def losses(self) -> dict[bytes, list[Loss]]:
        of = {outcome: outcome.losses() for outcome in self.outcomes}
        return {key: of[outcome][key] for key, outcome in self.drawn_in.items()}

    def shares(self) -> list[Share]:
        seated, shares = self.assemblies(), []
        for parent, outcome in self.drawn_in.items():
            for child in sorted(outcome.graph.children[parent], key=self.names.__getitem__):
                owed = outcome.plan.federation.share(outcome.graph.names[parent], outcome.graph.names[child])
                held = len(set(seated[parent]).intersection(seated[child]))
                drawn = len({*self.drawn_in[child].drawn[child], *seated[child]}.intersection(outcome.drawn[parent]))
                shares.append(Share(self.names[parent], self.names[child], held, owed, int(owed), drawn))
        return shares

    def guarantees(self) -> Guarantees:
        """Those that hold in every one of the draws."""
        return weakest(outcome.plan.guarantees for outcome in self.outcomes)

    def communities_under(self, key: bytes) -> set[bytes]:
        outcome = self.drawn_in[key]
        if outcome.bases:
            return {one for child in outcome.graph.children[key] for one in self.communities_under(child)}
        return set(outcome.graph.subgraph(key).communities)

    def nodes_under(self, key: bytes) -> set[bytes]:
        """Itself, and every node on whose assembly its own rests."""
        outcome = self.drawn_in[key]
        if outcome.bases:
            return {key}.union(*map(self.nodes_under, outcome.graph.children[key]))
        return set(outcome.graph.subgraph(key).charters)

    def nodes_over(self, key: bytes) -> list[bytes]:
        """Itself, and every node whose assembly rests on its own, from the bottom up."""
        over = {key: None}
        for at, outcome in self.drawn_in.items():
            if not over.keys().isdisjoint(outcome.graph.children[at]):
                over[at] = None
        return list(over)

    def root_of(self, community: bytes) -> FullOutcome | None:
        outcome = self.drawn_in.get(community)
        return outcome if isinstance(outcome, FullOutcome) else None

    def faults(self) -> dict[bytes, Finding]:
        false = (key for outcome in self.outcomes for key in outcome.false_seats())
        return dict.fromkeys(false, found(Fact.FALSE_ASSEMBLY))

    def line(self) -> Line:
        seated = self.assemblies()
        ordered = sorted(seated, key=self.names.__getitem__)
        empty = {self.names[key]: self.drawn_in[key].seats(key) - len(seated[key]) for key in ordered}
        return Line(
            method=self.main.plan.method,
            seed=self.main.seed.hex(),
            term=self.term,
            assemblies={self.names[key]: [member.hex() for member in seated[key]] for key in ordered},
            empty_seats={name: count for name, count in empty.items() if count},
            vacancies=[self._given_up(root, one) for root in self.roots for one in root.vacancies],
        )

    def _given_up(self, root: FullOutcome, vacancy: Record[Vacancy]) -> GivenUp:
        body = vacancy.body
        member = root.public_id(vacancy.author, body.member) or body.member
        given_up = GivenUp(member=member.hex(), reason=body.reason, declared_by=self.name_in(root, vacancy.author))
        if body.start and not body.left:
            given_up["from"] = self.names.get(body.start) or fingerprint(body.start)
        return given_up


def _with_bases(outcome: Outcome, seen: set[bytes] | None = None) -> Iterator[Outcome]:
    """Each once, and after those that it rests on."""
    seen = set() if seen is None else seen
    if outcome.draw.id not in seen:
        seen.add(outcome.draw.id)
        for base in sorted(outcome.bases, key=lambda one: -one.draw.term):
            yield from _with_bases(base, seen)
        yield outcome
