"""Drawing from a lottery table: the seed picks a row, which says how many seats each class has at each node."""

from bisect import bisect_right
from collections.abc import Iterator
from itertools import accumulate

from selection.guarantees import Guarantees
from selection.methods.base import CountingMethod, Counts
from selection.stream import Stream
from selection.table.check import TOLERANCE, Allowance, check_table
from selection.table.layout import Layout, changes


class Table(CountingMethod):
    """No table is ever drawn from unchecked, whoever solved it."""

    name = "table"
    guarantees = Guarantees(tolerance=TOLERANCE)

    def __init__(self, layout: Layout, rows: object, allowance: Allowance) -> None:
        super().__init__(layout.federation, layout.nodes)
        self.rows = check_table(layout, rows, allowance)
        self._cells = layout.cells
        self._weight_through = list(accumulate(row[0] for row in self.rows))

    def counts(self, seed: bytes) -> Counts:
        ticket = Stream(seed, "table", self.nodes[0]).below(self._weight_through[-1])
        seats: dict[int, int] = {}
        for row in self.rows[: bisect_right(self._weight_through, ticket) + 1]:
            seats.update(changes(row))
        return self._by_node(seats)

    def weighted_counts(self) -> Iterator[tuple[int, Counts]]:
        seats: dict[int, int] = {}
        for row in self.rows:
            seats.update(changes(row))
            seats = {cell: count for cell, count in seats.items() if count}
            yield row[0], self._by_node(seats)

    def _by_node(self, seats: dict[int, int]) -> Counts:
        counts: dict[str, dict[int, int]] = {node: {} for node in self.nodes}
        for cell in sorted(filter(seats.__getitem__, seats)):
            node, group = self._cells[cell]
            counts[node][group] = seats[cell]
        return counts
