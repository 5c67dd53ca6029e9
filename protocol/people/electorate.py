"""From frozen rosters to the federation that `selection` draws from."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property

from protocol.format1.census import count_people
from protocol.graph.graph import Graph
from protocol.ledger.blobs import Shelf
from protocol.ledger.records import Blob, Join, Record, Roster
from protocol.people.census import is_roster
from selection import Federation, Person, Refusal


def blobs_of(rosters: Iterable[Record[Roster]], joins: Iterable[Record[Join]]) -> list[Blob]:
    return [*(roster.body.ids for roster in rosters), *(join.body.tags for join in joins if join.body.tags)]


class Electorate:
    """The people of one round. Nodes are known by key outside this class, and by name inside `selection`."""

    def __init__(
        self, graph: Graph, rosters: Mapping[bytes, Record[Roster]], joins: Mapping[bytes, Record[Join]], shelf: Shelf
    ) -> None:
        self.graph = graph
        self.keys = {name: key for key, name in graph.names.items()}
        ids = {graph.names[key]: shelf.read(roster.body.ids) for key, roster in rosters.items()}
        tags = {graph.names[key]: shelf.read(join.body.tags) for key, join in joins.items() if join.body.tags}
        for name, listed in ids.items():
            if not is_roster(listed):
                raise Refusal(f"The roster of {name} is out of order or lists someone twice. Remove that community.")
        self.census = count_people(ids, tags)
        self.unmatched = sorted(ids.keys() - tags.keys()) if len(ids) > 1 else []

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
