"""A plan: everything about a draw that is settled before the seed exists."""

from collections.abc import Mapping, Sequence
from typing import Any, Self

from selection.cores import cores
from selection.errors import Refusal
from selection.federation import Assembly, Federation
from selection.guarantees import Guarantees, weakest
from selection.methods.base import Method
from selection.methods.laminar import Laminar
from selection.methods.priority import Priority
from selection.methods.ranked import Ranked
from selection.refill import Departure, Sitting

METHODS = ("auto", "laminar", "priority", "ranked", "semi-laminar", "table")
FORMAT = 1


class Plan:
    def __init__(self, federation: Federation, asked: str) -> None:
        self.federation = federation
        self._asked = asked
        parts: list[Method] = []
        if asked == "auto":
            parts = [Ranked(federation, core) for core in cores(federation)]
        elif asked != "laminar":
            parts = [(Priority if asked == "priority" else Ranked)(federation, federation.nodes)]
        joint = {node for part in parts for node in part.nodes}
        if rest := tuple(node for node in federation.nodes if node not in joint):
            parts.append(Laminar(federation, rest))
        self._methods = {node: part for part in parts for node in part.nodes}
        self.method: str = "+".join(sorted({part.name for part in parts}))
        self.guarantees: Guarantees = weakest(part.guarantees for part in parts)
        self.explanation: tuple[str, ...] = tuple(f"{part.nodes[-1]} uses {part.name}." for part in parts)

    def to_data(self) -> dict[str, Any]:
        return {"version": FORMAT, "method": self._asked}

    @classmethod
    def from_data(cls, federation: Federation, data: object) -> Self:
        if not isinstance(data, dict) or data.get("version") != FORMAT or data.get("method") not in METHODS:
            raise Refusal("The plan is damaged. Make a new one.")
        return cls(federation, data["method"])

    def seat(self, node: str, seed: bytes, children: Mapping[str, Assembly]) -> Assembly:
        return self._methods[node].seat(node, seed, children)

    def draw(self, seed: bytes) -> dict[str, Assembly]:
        assemblies: dict[str, Assembly] = {}
        for node in self.federation.nodes:
            assemblies[node] = self.seat(node, seed, assemblies)
        return assemblies

    def refill(self, seed: bytes, departures: Sequence[Departure]) -> dict[str, Assembly]:
        sitting = Sitting(self.federation, self._methods, seed, self.draw(seed))
        for departure in departures:
            sitting.depart(departure)
        return sitting.assemblies()
