"""What a search is given, and what it knows at one moment."""

from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from typing import NamedTuple

from simulations.model.rules import Rule


class Kind(Enum):
    NEXT = "follows the draw that its base sits on"
    FIRST = "follows none"
    FRESH = "replaces whatever its communities would have had"


@dataclass(frozen=True, eq=False)
class Succession:
    """What is decided once. Each attempt lists the graphs of the new draws that its convenor may freeze."""

    name: str
    kind: Kind
    base: str
    attempts: tuple[str, ...]
    stewards: str = ""  # those who may approve it, each at any moment or never

    @cached_property
    def communities(self) -> frozenset[str]:
        return frozenset(self.base + "".join(self.attempts)) - {" "}

    @property
    def is_sound(self) -> bool:
        return 3 * sum(map(str.isupper, self.base)) < len(self.base)


@dataclass(frozen=True, eq=False)
class World:
    name: str
    successions: tuple[Succession, ...]
    without: Rule | None = None
    # Steps depend only on their own and lower attempts, and honest logs never go down. So any run of a lone
    # succession can be sorted by attempt, and a search of sorted runs can forget the joins and readies behind it.
    in_order: bool = False

    def keeps(self, rule: Rule) -> bool:
        return rule is not self.without

    @cached_property
    def honest(self) -> tuple[str, ...]:
        return tuple(sorted({name for one in self.successions for name in one.communities if name.islower()}))

    def home(self, name: str) -> Succession | None:
        """The succession of the draw that a community starts on, which also stands for that draw."""
        return next((one for one in self.successions if one.kind is Kind.NEXT and name in one.base), None)


class Draw(NamedTuple):
    succession: Succession
    rank: int
    fork: int
    graph: str

    def __str__(self) -> str:
        return f"{self.succession.name}{self.rank}{chr(39) * self.fork}({self.graph})"


class Freeze(NamedTuple):
    rank: int
    draw: Draw
    carries: bool

    def __str__(self) -> str:
        return f"{self.draw}, carried in attempt {self.rank}" if self.carries else str(self.draw)


Seat = Succession | Draw | None


class Join(NamedTuple):
    succession: Succession
    rank: int
    reported: Freeze | None


class Community(NamedTuple):
    """An honest one. Its locks and its steward's approvals each keep where it sat at the time."""

    seat: Seat
    bound_to: Succession | None = None
    approvals: frozenset[tuple[Succession, Seat]] = frozenset()
    joins: frozenset[Join] = frozenset()
    readies: frozenset[Freeze] = frozenset()
    locks: frozenset[tuple[Freeze, Seat]] = frozenset()

    def has_locked(self, draw: Draw) -> bool:
        return any(freeze.draw == draw for freeze, _ in self.locks)

    def has_approved(self, succession: Succession) -> bool:
        return any(approved is succession for approved, _ in self.approvals)

    @property
    def has_locked_fresh(self) -> bool:
        return any(freeze.draw.succession.kind is Kind.FRESH for freeze, _ in self.locks)

    @property
    def sits_on_fresh(self) -> bool:
        return isinstance(self.seat, Draw) and self.seat.succession.kind is Kind.FRESH


class State(NamedTuple):
    communities: tuple[Community, ...]  # in the order of `World.honest`
    lockable: frozenset[Freeze] = frozenset()  # those with a quorum of readies
    due: bool = False
    lowest_rank: int = 1

    def changed(self, index: int, community: Community) -> "State":
        return self._replace(communities=(*self.communities[:index], community, *self.communities[index + 1 :]))

    def summary(self) -> "State":
        """All that matters to later attempts."""
        kept = tuple(one._replace(joins=frozenset(), readies=frozenset()) for one in self.communities)
        return self._replace(communities=kept)
