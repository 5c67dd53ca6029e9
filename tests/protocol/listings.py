"""Made-up rosters, taken from a community's listing to the census. A row is a name followed by details."""

from protocol.people.census import Listed, count_people
from protocol.people.tags import make_listing, prove_bridges

MATCH_KEY = b"m" * 32
SEALING_KEY = b"s" * 32


def member(row):
    return row.to_bytes(16, "big")


def key_of(community):
    return community.encode().ljust(32)


class Rows:
    def __init__(self, rows):
        self.rows = rows

    def eligible(self):
        return ((member(row), details, name) for row, (name, *details) in enumerate(self.rows))


def finish(work):
    try:
        while True:
            next(work)
    except StopIteration as stop:
        return stop.value


def listing_of(rows, match_key=MATCH_KEY, previous=None):
    return finish(make_listing(Rows(rows), match_key, SEALING_KEY, previous))


def published(**rosters):
    listings = {name: listing_of(rows) for name, rows in rosters.items()}
    lists = {}
    for name, listing in listings.items():
        others = [other.tags for other in listings.values() if other is not listing]
        bridges = prove_bridges(listing, SEALING_KEY, key_of(name), others)
        lists[name] = Listed(key_of(name), listing.ids, listing.tags, bridges)
    return lists


def census_of(**rosters):
    return count_people(published(**rosters))


def sizes(census):
    return {"".join(sorted(communities)): size for communities, size in census.sizes.items()}
