"""What a plan promises."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import ROUND_CEILING, Context
from fractions import Fraction
from typing import Literal

Floors = Literal["exact", "minus-one", "none"]

_FLOOR_SENTENCES: dict[Floors, str] = {  # strongest first
    "exact": "The floor holds: every child always has at least its share of the seats, rounded down.",
    "minus-one": "The floor holds less one seat: a child always has its share, rounded down, or one seat fewer.",
    "none": "The floor is not guaranteed: in one draw a child may get fewer seats than its share, rounded down.",
}


@dataclass(frozen=True)
class Guarantees:
    """Inheritance always holds. Equal chance and fair share hold up to `bias` and `tolerance`."""

    floors: Floors = "exact"
    bias: Fraction = Fraction(0)
    """The most by which the restarts of `priority` can move any probability."""
    tolerance: Fraction = Fraction(0)
    """The relative error that a table's whole-number weights may leave in a chance."""

    def sentences(self) -> tuple[str, ...]:
        """One each for inheritance, equal chance, fair share and the floor."""
        chance = share = "holds"
        if self.bias:
            points = Context(2, ROUND_CEILING).divide(100 * self.bias.numerator, self.bias.denominator)
            chance = f"holds only to within {points:f} percentage points, because of restarts"
            share = f"holds only to within {points:f}% of the seats, because of restarts"
        elif self.tolerance:
            chance = share = f"holds, to one part in {int(1 / self.tolerance):,}"
        return (
            "Inheritance holds: every federation's assembly comes from its children's assemblies.",
            f"Equal chance {chance}: everyone under a node is as likely as anyone else to sit in its assembly.",
            f"Fair share {share}: on average every child has at least its weighted share of the seats.",
            _FLOOR_SENTENCES[self.floors],
        )


def weakest(guarantees: Iterable[Guarantees]) -> Guarantees:
    """What holds everywhere, given what holds in each part."""
    parts = [Guarantees(), *guarantees]
    return Guarantees(
        floors=max((part.floors for part in parts), key=list(_FLOOR_SENTENCES).index),
        bias=max(part.bias for part in parts),
        tolerance=max(part.tolerance for part in parts),
    )
