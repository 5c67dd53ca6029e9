"""From frozen rosters to the federation that `selection` draws from."""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Self

from protocol.graph.graph import Graph
from protocol.ledger.blobs import Shelf
from protocol.ledger.envelope import Record
from protocol.ledger.records import Roster
from protocol.people.census import Census, Listed, count_people
from protocol.people.rosters import size_of
from selection import Federation, Person


class Electorate:
    """The people of one round. Nodes are known by key outside this class, and by name inside `selection`."""

    def __init__(self, graph: Graph, census: Census, unmatched: set[bytes]) -> None:
        self.graph = graph
        self.keys = {name: key for key, name in graph.names.items()}
        self.census = census
        self.unmatched = unmatched if len(graph.communities) > 1 else set()

    @classmethod
    def of(cls, graph: Graph, rosters: Mapping[bytes, Record[Roster]], shelf: Shelf) -> Self:
        lists = {graph.names[key]: Listed(key, b"", b"", b"") for key in graph.communities}
        for key, roster in rosters.items():
            ids, tags, bridges = [*map(shelf.read, roster.body.public_blobs), b"", b""][:3]
            lists[graph.names[key]] = Listed(key, ids, tags, bridges)
        under = {key: one.body.matching for key, one in rosters.items() if size_of(one)}
        uses = Counter(one.key_hash for one in under.values() if one)
        common = max(sorted(uses), key=uses.__getitem__, default=b"")
        return cls(graph, count_people(lists), {key for key, one in under.items() if not one or one.key_hash != common})

    @cached_property
    def federation(self) -> Federation:
        names = self.graph.names
        children = {name: self.graph.named(self.graph.children[key]) for key, name in names.items()}
        seats = {name: self.graph.charter(key).seats for key, name in names.items()}
        return Federation(children, self.census.sizes, seats)

    def ids(self, person: Person) -> dict[bytes, bytes]:
        """By community. The first is the id that the person goes by in a draw."""
        communities = frozenset(self.federation.classes[person.group])
        return {self.keys[name]: member for name, member in self.census.ids(communities, person.position).items()}

    def public_ids(self, people: Sequence[Person]) -> tuple[bytes, ...]:
        return tuple(next(iter(self.ids(person).values())) for person in people)

    def find(self, community: bytes, member: bytes) -> Person | None:
        found = community in self.graph.communities and self.census.find(self.graph.names[community], member)
        return Person(self._groups[found[0]], found[1]) if found else None

    @cached_property
    def _groups(self) -> dict[frozenset[str], int]:
        return {frozenset(communities): group for group, communities in enumerate(self.federation.classes)}
