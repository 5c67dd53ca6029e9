"""Who was one person in format 1, where each entry had one tag for its identifier and one for its name."""

from collections import Counter
from collections.abc import Iterable, Mapping
from struct import Struct

from protocol.people import census
from protocol.people.tag_rows import places_of, shared_tags

_TAGS = Struct("16s8s")
_ADDRESS_TAG = Struct("16s8x")
_NO_NAME = bytes(8)
TAG_BYTES = _TAGS.size


class Census(census.Census):
    def __init__(self, entries: census.Entries, groups: Iterable[list[int]], differently_named: int) -> None:
        super().__init__(entries, groups)
        self.differently_named = differently_named


def count_people(rosters: Mapping[str, bytes], tags: Mapping[str, bytes]) -> Census:
    """`tags` has the communities that took part in matching."""
    entries = census.Entries(rosters)
    groups: list[list[int]] = []
    differently_named = 0
    for holders in _by_address(entries, tags):
        # An address that some roster lists twice is a household's, and there the name decides.
        household = len({community for community, _, _ in holders}) < len(holders)
        people: dict[tuple[bytes, int], list[int]] = {}
        seen: Counter[tuple[str, bytes]] = Counter()
        for community, entry, name in holders:
            seen[community, name] += 1
            people.setdefault((name if household else b"", seen[community, name]), []).append(entry)
        if not household and len({name for _, _, name in holders} - {_NO_NAME}) > 1:
            differently_named += 1
        groups += [group for group in people.values() if len(group) > 1]
    return Census(entries, groups, differently_named)


def _by_address(entries: census.Entries, tags: Mapping[str, bytes]) -> Iterable[list[tuple[str, int, bytes]]]:
    """Community, entry and name tag of those whose address is on several rosters."""
    shared = shared_tags(tags.values(), _ADDRESS_TAG)
    holders: dict[bytes, list[tuple[str, int, bytes]]] = {}
    for community, span in entries.spans.items():
        for place in places_of(shared, tags.get(community, b""), _ADDRESS_TAG):
            address, name = _TAGS.unpack_from(tags[community], place * TAG_BYTES)
            holders.setdefault(address, []).append((community, span.start + place, name))
    return holders.values()
