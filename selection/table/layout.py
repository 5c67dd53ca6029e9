"""The cells of a table's row, and the compact form in which rows are kept and sent."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from selection.federation import Federation

MAX_CELLS = 20_000
MAX_CELL_LINKS = 200_000

Row = Sequence[int]
"""A weight, then `cell, seats` for each cell that differs from the row before. Before the first, all are 0."""


class Link(NamedTuple):
    """A parent and child, with the parent's cell and the child's cell for each class under the child."""

    parent: str
    child: str
    cells: list[tuple[int, int]]


class Layout:
    """One cell for each node and class under it, numbered in canonical order."""

    def __init__(self, federation: Federation, nodes: tuple[str, ...]) -> None:
        self.federation = federation
        self.nodes = nodes
        self.cells = [(node, group) for node in nodes for group in federation.groups(node)]
        number = {cell: index for index, cell in enumerate(self.cells)}
        self.links = [
            Link(parent, child, [(number[parent, group], number[child, group]) for group in federation.groups(child)])
            for parent in nodes
            for child in federation.children[parent]
        ]

    def targets(self) -> list[Fraction]:
        """The seats that each cell must average for chances to be equal."""
        federation = self.federation
        return [
            Fraction(federation.seats(node) * federation.sizes[group], federation.population(node))
            for node, group in self.cells
        ]


def fits_a_table(federation: Federation, nodes: tuple[str, ...]) -> bool:
    cells = sum(len(federation.groups(node)) for node in nodes)
    links = sum(len(federation.groups(child)) for node in nodes for child in federation.children[node])
    return cells <= MAX_CELLS and links <= MAX_CELL_LINKS


def changes(row: Row) -> Iterator[tuple[int, int]]:
    return zip(row[1::2], row[2::2], strict=True)
