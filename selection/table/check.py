"""Checking a table from an untrusted planner, in integers, at a cost that follows the changes between its rows."""

from collections import Counter
from fractions import Fraction
from typing import NoReturn

from selection.errors import Refusal
from selection.table.layout import Layout, Row, changes

TOLERANCE = Fraction(1, 10**6)
MAX_WEIGHT = 2**53  # in all, so that any JSON reader keeps weights exact
MAX_STEPS = 20_000_000  # for all the tables of a plan


class Allowance:
    """The work that checking one plan may still take."""

    def __init__(self) -> None:
        self._steps = MAX_STEPS

    def spend(self, steps: int) -> None:
        self._steps -= steps
        if self._steps < 0:
            _reject(f"takes more than {MAX_STEPS:,} steps to check, which is the limit")


class _Tally:
    """Integers that change now and then, and their weighted sums over the rows so far."""

    def __init__(self, count: int) -> None:
        self.now = [0] * count
        self._correction = [0] * count

    def add(self, index: int, amount: int, weight_so_far: int) -> None:
        self.now[index] += amount
        self._correction[index] += amount * weight_so_far

    def weighted_sum(self, index: int, weight: int) -> int:
        return self.now[index] * weight - self._correction[index]


def check_table(layout: Layout, data: object, allowance: Allowance) -> tuple[Row, ...]:
    """Return the rows if each has inheritance and floors, and together they give equal chance and fair share."""
    if not isinstance(data, list | tuple) or not data:
        _reject("has no list of rows")
    checker, rows = _Checker(layout, allowance), []
    for row in data:
        if not isinstance(row, list | tuple) or len(row) % 2 == 0:
            _reject("has a row that is not a weight followed by cells and their seats")
        allowance.spend(len(row) + 8)
        if set(map(type, row)) != {int}:
            _reject("holds something other than a whole number")
        checker.add_row(row)
        rows.append(tuple(row))
    checker.check_averages()
    return tuple(rows)


class _Checker:
    def __init__(self, layout: Layout, allowance: Allowance) -> None:
        self._layout, self._federation, self._allowance = layout, layout.federation, allowance
        self._floors = [layout.federation.floor(parent, child) for parent, child, _ in layout.links]
        self._below: list[list[tuple[int, int]]] = [[] for _ in layout.cells]  # (link, the child's cell)
        self._above: list[list[tuple[int, int]]] = [[] for _ in layout.cells]  # (link, the parent's cell)
        for index, link in enumerate(layout.links):
            for upper, lower in link.cells:
                self._below[upper].append((index, lower))
                self._above[lower].append((index, upper))

        self._weight = 0
        self._seats, self._held = _Tally(len(layout.cells)), _Tally(len(layout.links))
        self._filled: Counter[str] = Counter()
        self._suppliers = [len(below) for below in self._below]  # children with at least the cell's seats
        self._unchecked_nodes, self._unchecked_links = set(layout.nodes), set(range(len(layout.links)))
        self._unchecked_cells: set[int] = set()

    def add_row(self, row: Row) -> None:
        if not 0 < row[0] <= MAX_WEIGHT - self._weight:
            _reject("has a weight that is not positive, or too large")
        for cell, seats in changes(row):
            if not 0 <= cell < len(self._layout.cells):
                _reject("names a node and class that this federation does not have")
            self._set(cell, seats)
        self._check_row()
        self._weight += row[0]

    def _set(self, cell: int, seats: int) -> None:
        node, group = self._layout.cells[cell]
        if not 0 <= seats <= self._federation.sizes[group]:
            _reject(f"gives a class in {node} an impossible number of seats")
        below, above, now = self._below[cell], self._above[cell], self._seats.now
        self._allowance.spend(1 + len(below) + len(above))
        before = now[cell]
        for link, other in below + above:
            if gain := min(seats, now[other]) - min(before, now[other]):
                self._held.add(link, gain, self._weight)
                self._unchecked_links.add(link)
        for _, upper in above:
            self._suppliers[upper] += (seats >= now[upper]) - (before >= now[upper])
            self._unchecked_cells.add(upper)
        if below:
            self._suppliers[cell] = sum(now[lower] >= seats for _, lower in below)
            self._unchecked_cells.add(cell)
        self._seats.add(cell, seats - before, self._weight)
        self._filled[node] += seats - before
        self._unchecked_nodes.add(node)

    def _check_row(self) -> None:
        if wrong := [node for node in self._unchecked_nodes if self._filled[node] != self._federation.seats(node)]:
            _reject(f"has a row that gives {min(wrong)} the wrong number of seats")
        if orphans := [cell for cell in self._unchecked_cells if not self._suppliers[cell]]:
            _reject(f"breaks inheritance in {self._layout.cells[min(orphans)][0]}")
        if short := [link for link in self._unchecked_links if self._held.now[link] < self._floors[link]]:
            parent, child, _ = self._layout.links[min(short)]
            _reject(f"has a row that leaves {child} under its floor in {parent}")
        for unchecked in (self._unchecked_nodes, self._unchecked_cells, self._unchecked_links):
            unchecked.clear()

    def check_averages(self) -> None:
        federation, weight = self._federation, self._weight
        for cell, (node, group) in enumerate(self._layout.cells):
            owed = federation.seats(node) * federation.sizes[group] * weight
            given = self._seats.weighted_sum(cell, weight) * federation.population(node)
            if abs(given - owed) * TOLERANCE.denominator > owed * TOLERANCE.numerator:
                _reject(f"breaks equal chance in {node}")
        for link, (parent, child, _) in enumerate(self._layout.links):
            if self._held.weighted_sum(link, weight) < federation.share(parent, child) * weight * (1 - TOLERANCE):
                _reject(f"gives {child} less than its fair share of {parent}")


def _reject(fault: str) -> NoReturn:
    raise Refusal(f"The plan's table {fault}. Do not draw from it; have a new plan made for this federation.")
