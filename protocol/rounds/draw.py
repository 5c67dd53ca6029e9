"""A draw: the graph, the rosters and the plan that a freeze fixed, and the seed once it has been opened."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from protocol.graph.graph import Graph
from protocol.ledger.blobs import Shelf
from protocol.ledger.envelope import Record, authors, last_of_each
from protocol.ledger.layer_records import Offer
from protocol.ledger.records import Blob, Roster, Seat, Vacancy
from protocol.people.electorate import Electorate
from protocol.rounds import dice
from selection.graph import reachable

# How much later than its date a draw may take effect, without its term being counted from then.
_SLOW_ROUND_SECONDS = 14 * 24 * 3600


@dataclass(eq=False, kw_only=True)
class Draw(ABC):
    """What is the same in every format. It goes by the id of the freeze."""

    record: Record[Any]
    graph: Graph
    term: int
    term_seconds: int
    began: int
    method: str
    plan: Blob
    rosters: dict[bytes, Record[Roster]]
    joins: dict[bytes, Record[Any]]
    keyholders: Sequence[bytes]
    follows: "Draw | None" = None
    is_fresh: bool = False
    # In mid-term: the children's sitting draws, in order of key, and the vacancies that they already had.
    bases: Sequence["Draw"] = ()
    vacancies_before: frozenset[bytes] = frozenset()
    # In a circle, where there are no rosters.
    offers: dict[bytes, Record[Offer]] = field(default_factory=dict)
    lender: bytes | None = None

    # The communities that bound themselves to it, and the record with which they did.
    backers: dict[bytes, Record[Any]] = field(default_factory=dict)
    reveals: list[Record[Any]] = field(default_factory=list)
    seats: list[Record[Seat]] = field(default_factory=list)
    vacancies: list[Record[Vacancy]] = field(default_factory=list)

    def __post_init__(self) -> None:
        # How many mid-term draws are stacked here, this one included.
        self.depth: int = max((base.depth + 1 for base in self.bases), default=0)

    @property
    def id(self) -> bytes:
        return self.record.id

    @property
    def head(self) -> bytes | None:
        return self.record.circle

    @property
    def convenor(self) -> bytes:
        return self.record.author

    @property
    def ends(self) -> int:
        return self.began + self.term_seconds

    @property
    def took_effect(self) -> int | None:
        """When over a third of the communities that decided it had taken their seats, if they have."""
        judges = self.graph.communities & (self.follows or self).graph.communities or self.graph.communities
        clocks = sorted(seat.clock for seat in last_of_each(one for one in self.seats if one.author in judges).values())
        return clocks[len(judges) // 3] if len(clocks) > len(judges) // 3 else None

    def ends_if_seated_at(self, clock: float) -> float:
        """Others' clocks date a draw, and whoever carries its records can hold it back. Neither shortens it much."""
        return max(self.ends, clock - min(_SLOW_ROUND_SECONDS, self.term_seconds // 4) + self.term_seconds)

    @property
    def threshold(self) -> int:
        return dice.threshold(len(self.keyholders))

    @property
    def is_shared(self) -> bool:
        """A term of several communities. A draw of one, or in mid-term, binds nobody."""
        return len(self.graph.communities) > 1 and not self.bases

    @property
    def order(self) -> tuple[int, int, bool, bytes]:
        """The same on every node, with each draw after those that it follows or rests on."""
        return self.term, self.depth, self.is_fresh, self.id

    def lineage(self) -> list["Draw"]:
        """This draw, the one that it follows, and so on back."""
        draws: list[Draw] = [self]
        while draws[-1].follows:
            draws.append(draws[-1].follows)
        return draws

    def blobs(self) -> list[Blob]:
        return [self.plan, *(blob for roster in self.rosters.values() for blob in roster.body.public_blobs)]

    def is_opened_by(self, reveal_ids: tuple[bytes, ...]) -> bool:
        opening = (one for one in self.reveals if one.id in reveal_ids and self.is_true_reveal(one))
        return len(authors(opening)) >= self.threshold

    @property
    @abstractmethod
    def seed(self) -> bytes | None: ...

    @abstractmethod
    def is_true_reveal(self, reveal: Record[Any]) -> bool: ...

    @abstractmethod
    def electorate(self, shelf: Shelf) -> Electorate: ...

    def has_true_dice(self) -> bool:
        return True


def with_bases(draws: Iterable[Draw]) -> set[Draw]:
    """These, and all that they rest on in mid-term."""
    return reachable(draws, lambda draw: draw.bases)
