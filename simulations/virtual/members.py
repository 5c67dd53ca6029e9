"""A roster held in memory. A person is a string, which is also their name and their one detail unless given others."""

from collections.abc import Iterable, Sequence
from hashlib import blake2b

from protocol.people.member_ids import SALT_BYTES, member_id


class ListedMembers:
    def __init__(self, community: str, people: Iterable[str]) -> None:
        self._community = community
        self._version = 0
        self._departed: set[str] = set()
        self._described: dict[str, tuple[Sequence[str], str]] = {}
        self.ids: dict[str, bytes] = {}
        self.everyone_ever: dict[bytes, str] = {}
        for person in people:
            self.add(person)

    def add(self, person: str, details: Sequence[str] | None = None, name: str | None = None) -> None:
        self._described[person] = ((person,) if details is None else tuple(details), person if name is None else name)
        self._version += 1
        salt = blake2b(f"{self._community}/{self._version}".encode(), digest_size=SALT_BYTES).digest()
        self.ids[person] = member_id(salt, person)
        self.everyone_ever[self.ids[person]] = person

    def remove(self, person: str) -> None:
        self._version += 1
        self._departed.add(self.ids.pop(person).hex())

    def version(self) -> int:
        return self._version

    def eligible(self) -> list[tuple[bytes, Sequence[str], str]]:
        return sorted((member, *self._described[person]) for person, member in self.ids.items())

    def departed(self, ids: Iterable[str]) -> set[str]:
        return self._departed.intersection(ids)
