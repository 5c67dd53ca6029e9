"""The assemblies of one term: a draw, with those that it rests on or that rest on it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NotRequired, Self, TypedDict

from protocol.graph.graph import Graph
from protocol.ledger.envelope import Record
from protocol.ledger.keys import fingerprint
from protocol.ledger.layer_records import Resignation
from protocol.ledger.records import Vacancy
from protocol.rounds.draw import Draw
from protocol.terms.circle import CircleOutcome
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
    def __init__(self, outcomes: Sequence[Outcome], main: Outcome | None = None) -> None:
        """A circle's draw comes after those below it. `main`, or the first, gives the line its method and seed."""
        self.main = main or outcomes[0]
        self.outcomes = list({one.draw.id: one for outcome in outcomes for one in _with_bases(outcome)}.values())
        self.roots = [outcome for outcome in self.outcomes if isinstance(outcome, FullOutcome)]
        self.circles = [outcome for outcome in self.outcomes if isinstance(outcome, CircleOutcome)]
        self.drawn_in: dict[bytes, Outcome] = {}
        for outcome in self.outcomes:
            for key in outcome.drawn:
                # A node can be in two of the draws if it changed federation. An assembly is shown only with the
                # children's assemblies that it really came from.
                sources = ((child, self.drawn_in.get(child)) for child in outcome.graph.children[key])
                if all(shown and outcome.rests_on(child, shown) for child, shown in sources):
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

    def is_offered(self, key: bytes) -> bool:
        """Whether we know a node's assembly only from its word in a circle."""
        return self.drawn_in[key].draw.head not in (None, key)

    def draw_of(self, key: bytes) -> bytes | None:
        """The id of the draw that chose a node's assembly. None for a child that offered none."""
        draw = self.drawn_in[key].draw
        if not self.is_offered(key):
            return draw.id
        return draw.offers[key].body.summary.draw if key in draw.offers else None

    def assemblies(self) -> Assemblies:
        """A seat that was given up below is empty at once, although the circles above have yet to hear of it."""
        of = {outcome: outcome.assemblies() for outcome in self.outcomes}
        seated = {key: of[outcome][key] for key, outcome in self.drawn_in.items()}
        resigned = self._resigned_above() if self.circles else {}
        for circle in (one for one in self.circles if self.drawn_in.get(one.head) is one):
            below = {member for child in circle.graph.children[circle.head] for member in seated[child]}
            seated[circle.head] = tuple(
                member for member in seated[circle.head] if member in below and (circle.head, member) not in resigned
            )
        return seated

    def losses(self) -> dict[bytes, list[Loss]]:
        of = {outcome: outcome.losses() for outcome in self.outcomes}
        return {key: of[outcome][key] for key, outcome in self.drawn_in.items()}

    def resignations(self) -> list[tuple[bytes, Resignation]]:
        """Those of a head's seat, and those known only from a circle. Each with the node that declared it."""
        heads = {one.head for one in self.circles}
        declared = [
            (vacancy.author, one)
            for root in self.roots
            if heads
            for vacancy in root.vacancies
            for one in root.resignations_above((vacancy,))
            if one.start in heads
        ]
        return declared + self.passed_up()

    def passed_up(self) -> list[tuple[bytes, Resignation]]:
        """Those in the nodes that we know only from a circle."""
        updates = (update for circle in self.circles for update in circle.changes)
        offered = (one for one in updates if one.author in self.drawn_in and self.is_offered(one.author))
        return [(update.author, one) for update in offered for one in update.body.resigned]

    def _resigned_above(self) -> set[tuple[bytes | None, bytes]]:
        """A roster can list any id, so a draw's word does not count for one that another draw has seated."""
        said = [(lower, one) for lower in self.outcomes for one in lower.resignations_above(lower.changes)]
        seated_in: dict[bytes, set[Outcome]] = {}
        for root in self.roots if said else ():
            for member in set().union(*root.assemblies().values()):
                seated_in.setdefault(member, set()).add(root)
        own = (one for lower, one in said if not lower.roots or seated_in.get(one.member, set()) <= set(lower.roots))
        return {(one.start, one.member) for one in own}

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
        return {one for one in self.nodes_under(key) if not self.drawn_in[one].graph.children[one]}

    def nodes_under(self, key: bytes) -> set[bytes]:
        """Itself, and every node on whose assembly its own rests."""
        outcome = self.drawn_in[key]
        if outcome.is_stacked(key):
            return {key}.union(*map(self.nodes_under, outcome.graph.children[key]))
        return outcome.graph.below([key])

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
            vacancies=[
                *(self._declared(root, one) for root in self.roots for one in root.vacancies),
                *(self._given_up(one, self.names[child]) for child, one in self.passed_up()),
            ],
        )

    def _declared(self, root: FullOutcome, vacancy: Record[Vacancy]) -> GivenUp:
        body = vacancy.body
        member = root.public_id(vacancy.author, body.member) or body.member
        resignation = Resignation(member, body.reason, None if body.left else body.start)
        return self._given_up(resignation, self.name_in(root, vacancy.author))

    def _given_up(self, resignation: Resignation, declared_by: str) -> GivenUp:
        given_up = GivenUp(member=resignation.member.hex(), reason=resignation.reason, declared_by=declared_by)
        if start := resignation.start:
            given_up["from"] = self.names.get(start) or fingerprint(start)
        return given_up


def _with_bases(outcome: Outcome, seen: set[bytes] | None = None) -> Iterator[Outcome]:
    """Each once, and after those that it rests on."""
    seen = set() if seen is None else seen
    if outcome.draw.id not in seen:
        seen.add(outcome.draw.id)
        for base in sorted(outcome.bases, key=lambda one: -one.draw.term):
            yield from _with_bases(base, seen)
        yield outcome
