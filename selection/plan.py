"""A plan: everything about a draw that is settled before the seed exists."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Self

from selection.errors import Refusal
from selection.federation import Assembly, Federation
from selection.guarantees import Guarantees, weakest
from selection.methods.table import Table
from selection.parts import METHODS, choose_parts, table_scopes, why_no_table
from selection.refill import Departure, Refiller
from selection.table.check import Allowance
from selection.table.layout import Layout, fits_a_table

VERSION = 1


class Plan:
    """With a seed, a plan fixes every assembly. Get one from `make_plan` or `Plan.from_data`.

    `method` is the method in use, or several joined by "+". `explanation` says which is used where, and why.
    """

    def __init__(self, federation: Federation, asked: str, tables: Sequence[Table | None]) -> None:
        parts = choose_parts(federation, asked, tables)
        self._asked, self._tables = asked, tables
        self._methods = {node: part.method for part in parts for node in part.method.nodes}
        self.federation = federation
        self.method: str = "+".join(sorted({part.method.name for part in parts}))
        self.guarantees: Guarantees = weakest(part.method.guarantees for part in parts)
        self.explanation: tuple[str, ...] = tuple(sentence for part in parts for sentence in part.explanation)

    def to_data(self) -> dict[str, Any]:
        """Plain data for JSON or msgpack. It holds only what cannot be derived: the method asked for, and tables."""
        tables = [[list(row) for row in table.rows] if table else [] for table in self._tables]
        return {"version": VERSION, "method": self._asked, "tables": tables}

    @classmethod
    def from_data(cls, federation: Federation, data: object) -> Self:
        """Check untrusted data against a federation, with no solver. Raises only `Refusal`."""
        asked, given = _fields(data)
        scopes = table_scopes(federation, asked)
        if len(given) != len(scopes):
            raise Refusal("The plan is for a different federation. Have a new plan made for this one.")
        allowance = Allowance()
        tables: list[Table | None] = []
        for nodes, rows in zip(scopes, given, strict=True):
            if rows and not fits_a_table(federation, nodes):
                raise Refusal(why_no_table(federation, nodes))
            tables.append(Table(Layout(federation, nodes), rows, allowance) if rows else None)
        return cls(federation, asked, tables)

    def method_at(self, node: str) -> str:
        """The name of the method that draws one node."""
        return self._methods[node].name

    def rows(self) -> Iterator[tuple[int, Mapping[str, Mapping[int, int]]]]:
        """For a plan made with the table method: each row's weight, and its seats by node and class index."""
        if self._asked != "table" or (table := self._tables[0]) is None:
            raise Refusal("This plan is not one table for the whole federation. Make one with the table method.")
        return table.weighted_counts()

    def seat(self, node: str, seed: bytes, children: Mapping[str, Assembly]) -> Assembly:
        """One node's assembly, from its children's in the order that they were drawn.

        Those are taken as given: to check one, seat that child too and compare.
        """
        if node not in self._methods:
            raise Refusal(f"The plan has no node called {node!r}. Check the name.")
        for child in self.federation.children[node]:
            if child not in children:
                raise Refusal(f"{node} draws from the assembly of {child}, which is missing. Draw that first.")
        return self._methods[node].seat(node, seed, children)

    def draw(self, seed: bytes) -> dict[str, Assembly]:
        """Every node's assembly."""
        assemblies: dict[str, Assembly] = {}
        for node in self.federation.nodes:
            assemblies[node] = self.seat(node, seed, assemblies)
        return assemblies

    def refill(self, seed: bytes, departures: Sequence[Departure]) -> dict[str, Assembly]:
        """The draw after some departures, in turn. Newcomers come last in each assembly; nobody else moves."""
        refiller = Refiller(self.federation, self._methods, seed, self.draw(seed))
        for departure in departures:
            refiller.depart(departure)
        return refiller.assemblies()

    def vacated(self, seed: bytes, departures: Sequence[Departure]) -> list[list[str]]:
        """For each departure in turn, the nodes in which it cost that person a seat."""
        return list(map(Refiller(self.federation, self._methods, seed, self.draw(seed)).depart, departures))


def _fields(data: object) -> tuple[str, Sequence[Sequence[object]]]:
    match data:
        case {"version": int(version)} if version > VERSION:
            raise Refusal("The plan was made by a newer version of assembly. Upgrade to use it.")
        case {"version": version, "method": str(asked), "tables": [*tables], **others} if (
            type(version) is int
            and version == VERSION
            and asked in METHODS
            and all(isinstance(table, list | tuple) for table in tables)
            and not others
        ):
            return asked, tables
    raise Refusal("The plan is damaged, or is not a plan. Have a new one made.")
