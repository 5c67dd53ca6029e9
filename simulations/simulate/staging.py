"""Which nodes are on together, and in what order, so that a world in layers can be played a circle at a time.

Heads first join their own heads. Then the circles draw, from the bottom up. Then each is on once more, from the top
down, for its children to fetch and check all that was drawn above. Between scenes a node is only what it has stored.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from itertools import groupby

from protocol.ledger import limits
from protocol.ledger.records import Charter
from selection import Federation, Person, Refusal
from selection.graph import reachable


class Act(Enum):
    LINK = "joined their heads"
    DRAW = "drew"
    INFORM = "heard and checked all that was drawn above"


@dataclass(frozen=True)
class Role:
    number: int
    charter: Charter
    children: tuple[str, ...]
    # A community's people: the size of each of its classes.
    groups: Mapping[int, int]

    def people(self) -> Iterator[str]:
        """Each by a member number, which is the same in all their communities."""
        return (f"{group}.{place}" for group, size in self.groups.items() for place in range(size))


def person_numbered(number: str) -> Person:
    return Person(*map(int, number.split(".")))


@dataclass(frozen=True)
class Scene:
    act: Act
    # Everyone who is on, children before parents. The last convenes.
    roles: Mapping[str, Role]
    # The lowest parts among them, each with one ledger. The last node of each has no parent in it.
    parts: Sequence[Sequence[str]]
    # The head, and every head above it. Empty where there are no layers.
    path: Sequence[str] = ()

    @property
    def last(self) -> str:
        return list(self.roles)[-1]

    @property
    def convened_parts(self) -> list[Sequence[str]]:
        """A lone community under a head draws when it is reminded, and borrows the head's dice."""
        return [part for part in self.parts if part[1:] or not self.path]

    @property
    def is_final(self) -> bool:
        return self.act is Act.INFORM or not self.path


class Script:
    def __init__(self, federation: Federation, heads: Collection[str] = ()) -> None:
        self.federation = federation
        self.heads = heads
        self.roles = {name: self._role(number, name) for number, name in enumerate(federation.nodes)}
        self._layers: dict[str, int] = {}
        for name in (one for one in federation.nodes if one in heads):
            self._layers[name] = 1 + max(self._layers.get(child, 0) for child in federation.children[name])
            for parent in (one for one in federation.parents(name) if one not in heads):
                raise Refusal(
                    f'{name} is listed under "no_overlap", but its parent {parent} is not. {parent} would need the '
                    f"rosters under {name}, which never leave it. List {parent} too, or take {name} off the list."
                )
        if max(self._layers.values(), default=0) > limits.LAYERS:
            raise Refusal(f'Nodes take at most {limits.LAYERS} layers. Take the lowest off the "no_overlap" list.')

    @cached_property
    def worlds(self) -> list[list[str]]:
        """The file's connected federations, largest first."""
        return sorted(self._connected(self.federation.nodes), key=len, reverse=True)

    def has_layers(self, world: Sequence[str]) -> bool:
        return any(name in self.heads for name in world)

    @cached_property
    def waves(self) -> list[list[Scene]]:
        """The scenes of one wave have no node in common, so they can be played at once."""
        layer = self._layers.__getitem__
        upward = [list(heads) for _, heads in groupby(sorted(self._layers, key=layer), layer)]
        flat = [Scene(Act.DRAW, self._cast(one), [one]) for one in self.worlds if not self.has_layers(one)]
        steps = [
            flat,
            [self._scene(Act.LINK, head) for heads in upward[1:] for head in heads],
            *([self._scene(Act.DRAW, head) for head in heads] for heads in upward),
            *([self._scene(Act.INFORM, head) for head in heads] for heads in reversed(upward)),
        ]
        return [wave for scenes in steps for wave in _apart(scenes)]

    def _role(self, number: int, name: str) -> Role:
        federation, children = self.federation, self.federation.children[name]
        charter = Charter(name, bool(children), max(1, federation.seats(name)), no_overlap=name in self.heads)
        groups = {} if children else {group: federation.sizes[group] for group in federation.groups(name)}
        return Role(number, charter, children, groups)

    def _scene(self, act: Act, head: str) -> Scene:
        children = self.federation.children[head]
        lower = (
            [] if act is Act.LINK else self._connected((one for one in children if one not in self.heads), self.heads)
        )
        names = [*(name for part in lower for name in part), *(one for one in children if one in self.heads), head]
        return Scene(act, self._cast(names), lower, self._in_order(reachable([head], self.federation.parents)))

    def _cast(self, names: Iterable[str]) -> dict[str, Role]:
        return {name: self.roles[name] for name in names}

    def _connected(self, starts: Iterable[str], without: Collection[str] = ()) -> list[list[str]]:
        def neighbours(name: str) -> list[str]:
            return [one for one in (*self.roles[name].children, *self.federation.parents(name)) if one not in without]

        parts, seen = [], set[str]()
        for start in (one for one in starts if one not in seen):
            parts.append(self._in_order(reachable([start], neighbours)))
            seen.update(parts[-1])
        return parts

    def _in_order(self, names: Iterable[str]) -> list[str]:
        return sorted(names, key=lambda name: self.roles[name].number)


def _apart(scenes: Iterable[Scene]) -> Iterator[list[Scene]]:
    waves: list[tuple[list[Scene], set[str]]] = []
    for scene in scenes:
        if (wave := next((one for one in waves if one[1].isdisjoint(scene.roles)), None)) is None:
            waves.append(wave := ([], set()))
        wave[0].append(scene)
        wave[1].update(scene.roles)
    return (wave for wave, _ in waves)
