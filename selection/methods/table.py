"""Drawing from a lottery table: the seed picks a row, which says how many seats each class has at each node."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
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
        return self._changed({node: {} for node in self.nodes}, seats.items())

    def weighted_counts(self) -> Iterator[tuple[int, Counts]]:
        counts: Counts = {node: {} for node in self.nodes}
        for row in self.rows:
            counts = self._changed(counts, changes(row))
            yield row[0], counts

    def _changed(self, counts: Counts, seats_by_cell: Iterable[tuple[int, int]]) -> Counts:
        """New counts, which share with the old ones every node that did not change."""
        updates: dict[str, dict[int, int]] = defaultdict(dict)
        for cell, seats in seats_by_cell:
            node, group = self._cells[cell]
            updates[node][group] = seats
        changed = dict(counts)
        for node, update in updates.items():
            changed[node] = {group: seats for group, seats in {**counts[node], **update}.items() if seats}
        return changed
