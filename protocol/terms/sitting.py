"""The assemblies of one term: a draw, with those that it rests on or that rest on it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Self

from protocol.graph.graph import Graph
from protocol.rounds.attempts import Frozen
from protocol.terms.outcome import Assemblies, Draw, FullDraw, Vacancies
from selection.guarantees import weakest


@dataclass(frozen=True)
class Share:
    """A child's seats in a parent. Someone who sits in two of the children counts for both."""

    parent: str
    child: str
    held: int
    owed: Fraction
    floor: int


class Sitting:
    def __init__(self, draws: Sequence[Draw]) -> None:
        """The first draw is the main one, which gives the line its method and seed."""
        self.main = draws[0]
        self.draws = list({one.frozen.id: one for draw in draws for one in _with_bases(draw)}.values())
        self.roots = [draw for draw in self.draws if isinstance(draw, FullDraw)]
        self.drawn_in: dict[bytes, Draw] = {}
        for draw in self.draws:
            for key in draw.drawn:
                # A node can be in two of the draws if it changed federation. An assembly is shown only with the
                # children's assemblies that it really came from.
                children = draw.graph.children[key]
                sources = ((self.drawn_in.get(child), draw.of_child(child)) for child in children)
                if all(shown and shown.frozen is source.frozen for shown, source in sources):
                    self.drawn_in.setdefault(key, draw)
        self.names = Graph({key: draw.graph.charters[key] for key, draw in self.drawn_in.items()}, []).names

    @classmethod
    def around(cls, main: Draw, completed: Iterable[Frozen], draw_of: Callable[[Frozen], Draw | None]) -> Self:
        """The main draw, and the mid-term draws that rest on it. `completed` has each after those that it rests on."""
        related, draws = {base.frozen.id for base in _with_bases(main)}, [main]
        for frozen in completed:
            if related.intersection(frozen.record.body.bases) and (draw := draw_of(frozen)):
                related.add(frozen.id)
                draws.append(draw)
        return cls(draws)

    @property
    def term(self) -> int:
        return self.main.frozen.term

    @property
    def vacancies(self) -> Vacancies:
        return tuple(vacancy for root in self.roots for vacancy in root.vacancies)

    def assemblies(self) -> Assemblies:
        return {key: draw.assemblies()[key] for key, draw in self.drawn_in.items()}

    def shares(self) -> list[Share]:
        seated, shares = self.assemblies(), []
        for parent, draw in self.drawn_in.items():
            for child in sorted(draw.graph.children[parent], key=self.names.__getitem__):
                owed = draw.plan.federation.share(draw.graph.names[parent], draw.graph.names[child])
                held = len(set(seated[parent]).intersection(seated[child]))
                shares.append(Share(self.names[parent], self.names[child], held, owed, int(owed)))
        return shares

    def guarantees(self) -> list[str]:
        """Those that hold in every one of the draws."""
        return list(weakest(draw.plan.guarantees for draw in self.draws).sentences())

    def communities_under(self, key: bytes) -> set[bytes]:
        draw = self.drawn_in[key]
        if draw.bases:
            return {one for child in draw.graph.children[key] for one in self.communities_under(child)}
        return set(draw.graph.subgraph(key).communities)

    def root_of(self, community: bytes) -> FullDraw | None:
        draw = self.drawn_in.get(community)
        return draw if isinstance(draw, FullDraw) else None

    def faults(self) -> dict[bytes, str]:
        false = (key for draw in self.draws for key in draw.false_seats())
        return dict.fromkeys(false, "published an assembly that the seed does not give; the true one stands")

    def line(self) -> dict[str, Any]:
        """The draw line, which is the same on every node and from the record."""
        seated = self.assemblies()
        ordered = sorted(seated, key=self.names.__getitem__)
        empty = {self.names[key]: self.drawn_in[key].seats(key) - len(seated[key]) for key in ordered}
        return {
            "method": self.main.plan.method,
            "seed": self.main.seed.hex(),
            "term": self.term,
            "assemblies": {self.names[key]: [member.hex() for member in seated[key]] for key in ordered},
            "empty_seats": {name: count for name, count in empty.items() if count},
            "vacancies": [
                {
                    "member": (root.public_id(one.author, one.body.member) or one.body.member).hex(),
                    "reason": "left" if one.body.left else "declined",
                    "declared_by": root.graph.names[one.author],
                }
                for root in self.roots
                for one in root.vacancies
            ],
        }


def _with_bases(draw: Draw, seen: set[bytes] | None = None) -> Iterator[Draw]:
    """Each once, and after those that it rests on."""
    seen = set() if seen is None else seen
    if draw.frozen.id not in seen:
        seen.add(draw.frozen.id)
        for base in sorted(draw.bases, key=lambda one: -one.frozen.term):
            yield from _with_bases(base, seen)
        yield draw
