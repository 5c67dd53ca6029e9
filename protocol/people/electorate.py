"""From frozen rosters to the federation that `selection` draws from."""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Self

from protocol.graph.graph import Graph
from protocol.ledger.blobs import Shelf
from protocol.ledger.envelope import Record
from protocol.ledger.keys import digest_of
from protocol.ledger.records import Roster
from protocol.people.census import Census, Listed, count_people, ids_in, on_several
from protocol.people.member_ids import ID_BYTES
from protocol.people.rosters import size_of
from selection import Federation, Person


class Electorate:
    """The people of one round. Nodes are known by key outside this class, and by name inside `selection`."""

    def __init__(self, graph: Graph, census: Census, unmatched: set[bytes], salt: bytes | None = None) -> None:
        """Without a `salt`, as in format 1, a person goes by their id even if it has been copied."""
        self.graph = graph
        self.keys = {name: key for key, name in graph.names.items()}
        self.census = census
        self._salt = salt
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
        unmatched = {key for key, one in under.items() if not one or one.key_hash != common}
        salt = digest_of("rosters", *(rosters[key].id for key in sorted(rosters)))
        return cls(graph, count_people(lists), unmatched, salt)

    @cached_property
    def federation(self) -> Federation:
        names = self.graph.names
        children = {name: self.graph.named(self.graph.children[key]) for key, name in names.items()}
        seats = {name: self.graph.charter(key).seats for key, name in names.items()}
        return Federation(children, self.census.sizes, seats)

    def ids(self, person: Person) -> dict[bytes, bytes]:
        """By community."""
        communities = frozenset(self.federation.classes[person.group])
        return {self.keys[name]: member for name, member in self.census.ids(communities, person.position).items()}

    def public_id(self, ids: Mapping[bytes, bytes]) -> bytes:
        """What the person with these `ids` goes by: the first, or one that nobody could list if that was copied."""
        community, member = next(iter(ids.items()))
        return self._stand_ins.get(community, {}).get(member, member)

    def known_as(self, community: bytes, name: bytes) -> Person | None:
        """By an id on a community's roster, or by its stand-in."""
        stand_ins = self._stand_ins.get(community, {}).items()
        return self.find(community, next((member for member, one in stand_ins if one == name), name))

    def public_ids(self, people: Sequence[Person]) -> tuple[bytes, ...]:
        return tuple(self.public_id(self.ids(person)) for person in people)

    def find(self, community: bytes, member: bytes) -> Person | None:
        found = community in self.graph.communities and self.census.find(self.graph.names[community], member)
        return Person(self._groups[found[0]], found[1]) if found else None

    @cached_property
    def _stand_ins(self) -> dict[bytes, dict[bytes, bytes]]:
        """By community and id."""
        copied, stand_ins = on_several(self.census.rosters.values()) if self._salt else set(), {}
        for name, ids in self.census.rosters.items() if copied else ():
            key, theirs = self.keys[name], copied.intersection(ids_in(ids))
            stand_ins[key] = {one: digest_of("stand-in", self._salt, key, one)[:ID_BYTES] for one in theirs}
        return stand_ins

    @cached_property
    def _groups(self) -> dict[frozenset[str], int]:
        return {frozenset(communities): group for group, communities in enumerate(self.federation.classes)}
