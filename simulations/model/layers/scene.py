"""What the scenes share."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from typing import Generic, TypeVar

from simulations.model.layers.rules import Breach, Rule
from simulations.model.walk import Event, Finding, Trail, first_breach, walk

S = TypeVar("S", bound=Hashable)


@dataclass(frozen=True)
class Scene(ABC, Generic[S]):
    name: str
    without: Rule | None = None

    def keeps(self, rule: Rule) -> bool:
        return rule is not self.without

    @abstractmethod
    def start(self) -> S: ...

    @abstractmethod
    def steps(self, state: S) -> Iterator[tuple[Event, S]]: ...

    @abstractmethod
    def breaches(self, state: S) -> Iterator[tuple[Breach, str]]: ...

    def reachable(self) -> Iterator[tuple[S, Trail]]:
        return walk(self.start(), self.steps, lambda state: state)

    def search(self, only: Breach | None = None) -> Finding:
        return first_breach(self.reachable(), self.breaches, only)
