"""The integer programs whose solutions are the rows of a table, from the narrowest to the paper's own."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from math import ceil, floor
from typing import Self

import numpy as np
from numpy.typing import NDArray

from selection.table.layout import Layout

Integers = NDArray[np.int64]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Program:
    """Integers x in `lower .. upper` with A x >= `least`, or = where `exact`. A is sparse, and sorted by constraint."""

    lower: Integers
    upper: Integers
    least: Integers
    exact: Mask
    constraint: Integers
    variable: Integers
    coefficient: Integers

    def surplus(self, point: Integers) -> Integers:
        """A x - least."""
        return self._sum_by_constraint(self.coefficient * point[self.variable]) - self.least

    def reduced(self) -> tuple[Self, Integers, Integers]:
        """The program without its fixed variables and idle constraints, and the indices of those that remain."""
        free = self.lower < self.upper
        live = free[self.variable]
        least = -self.surplus(np.where(free, 0, self.lower))
        worst = np.where(self.coefficient > 0, self.lower[self.variable], self.upper[self.variable])
        can_fail = self._sum_by_constraint(self.coefficient * worst) < self.least
        kept = can_fail | (self.exact & ((self._sum_by_constraint(live.astype(np.int64)) > 0) | (least != 0)))
        live &= kept[self.constraint]
        program = type(self)(
            self.lower[free],
            self.upper[free],
            least[kept],
            self.exact[kept],
            (np.cumsum(kept) - 1)[self.constraint[live]],
            (np.cumsum(free) - 1)[self.variable[live]],
            self.coefficient[live],
        )
        return program, np.flatnonzero(free), np.flatnonzero(kept)

    def _sum_by_constraint(self, terms: Integers) -> Integers:
        return np.bincount(self.constraint, terms, len(self.least)).astype(np.int64)


@dataclass(frozen=True)
class Model:
    """A program whose first variables, starting with the layout's cells, must average `targets`."""

    program: Program
    targets: list[Fraction]


def narrow_model(layout: Layout) -> Model:
    """Each cell is its target rounded up or down, and no parent gives a class more seats than a child does."""
    targets = layout.targets()
    return Model(_monotone(layout, [(floor(target), ceil(target)) for target in targets]), targets)


def wide_model(layout: Layout) -> Model:
    """As the narrow model, but a cell may take any number of seats."""
    return Model(_monotone(layout, _possible_seats(layout)), layout.targets())


def full_model(layout: Layout) -> Model:
    """The paper's: a parent needs only one child with as many seats for a class.

    Fair share then no longer follows from equal chance. So each link credits the child with at most the seats that
    it holds, and those credits must average its share.
    """
    federation, builder = layout.federation, _Builder(layout, _possible_seats(layout))
    links = [link for link in layout.links if link.cells]
    credits = [
        builder.variable(federation.floor(parent, child), federation.seats(parent)) for parent, child, _ in links
    ]
    suppliers = defaultdict(list)
    for credit, link in zip(credits, links, strict=True):
        held = []
        for upper, lower in link.cells:
            most = builder.bounds[upper][1]
            held.append(shared := builder.variable(0, most))
            builder.require({upper: 1, shared: -1}, 0)
            builder.require({lower: 1, shared: -1}, 0)
            suppliers[upper].append(supplies := builder.variable(0, 1))
            builder.require({shared: 1, upper: -1, supplies: -most}, -most)
        builder.require(dict.fromkeys(held, 1) | {credit: -1}, 0)
    for options in suppliers.values():
        builder.require(dict.fromkeys(options, 1), 1)
    return Model(builder.program(), layout.targets() + [federation.share(parent, child) for parent, child, _ in links])


def _possible_seats(layout: Layout) -> list[tuple[int, int]]:
    federation = layout.federation
    return [(0, min(federation.seats(node), federation.sizes[group])) for node, group in layout.cells]


def _monotone(layout: Layout, bounds: list[tuple[int, int]]) -> Program:
    builder = _Builder(layout, bounds)
    for parent, child, cells in layout.links:
        owed = layout.federation.floor(parent, child)
        if sum(bounds[upper][0] for upper, _ in cells) < owed:
            builder.require({upper: 1 for upper, _ in cells}, owed)
        for upper, lower in cells:
            if bounds[upper][1] > bounds[lower][0]:
                builder.require({lower: 1, upper: -1}, 0)
    return builder.program()


class _Builder:
    """Starts with the cells, and the rule that every assembly has its size."""

    def __init__(self, layout: Layout, bounds: list[tuple[int, int]]) -> None:
        self.bounds = bounds
        self._entries: list[tuple[int, int, int]] = []
        self._least: list[int] = []
        cells_of = defaultdict(list)
        for cell, (node, _) in enumerate(layout.cells):
            cells_of[node].append(cell)
        for node, cells in cells_of.items():
            self.require(dict.fromkeys(cells, 1), layout.federation.seats(node))
        self._equalities = len(self._least)

    def variable(self, lower: int, upper: int) -> int:
        self.bounds.append((lower, upper))
        return len(self.bounds) - 1

    def require(self, terms: Mapping[int, int], least: int) -> None:
        self._entries += [(len(self._least), variable, coefficient) for variable, coefficient in terms.items()]
        self._least.append(least)

    def program(self) -> Program:
        lower, upper = np.array(self.bounds, np.int64).reshape(-1, 2).T.copy()
        constraint, variable, coefficient = np.array(self._entries, np.int64).reshape(-1, 3).T.copy()
        exact = np.arange(len(self._least)) < self._equalities
        return Program(lower, upper, np.array(self._least, np.int64), exact, constraint, variable, coefficient)
