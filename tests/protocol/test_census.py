from collections import Counter

from hypothesis import given
from hypothesis import strategies as st

from protocol.format1.census import Census, is_roster
from protocol.format1.tags import list_ids_and_tags
from protocol.people.member_ids import member_id


class Listed:
    def __init__(self, community, people):
        self.rows = sorted((member_id(f"{community}{n}".encode(), who[0]), *who) for n, who in enumerate(people))

    def eligible(self):
        return self.rows


def census_of(**rosters):
    lists = {name: list_ids_and_tags(Listed(name, people), bytes(32)) for name, people in rosters.items()}
    return Census({name: ids for name, (ids, _) in lists.items()}, {name: tags for name, (_, tags) in lists.items()})


def sizes(census):
    return {"".join(sorted(communities)): size for communities, size in census.sizes.items()}


@given(st.dictionaries(st.sampled_from("abcd"), st.sets(st.integers(0, 12)), min_size=1))
def test_classes_are_those_of_the_plain_lists(rosters):
    people = {name: [(str(number), "") for number in numbers] for name, numbers in rosters.items()}
    census = census_of(**people)
    classes = {number: frozenset(name for name in rosters if number in rosters[name]) for number in range(13)}
    assert census.sizes == Counter(filter(None, classes.values()))
    places = {}
    for name in rosters:
        for member, number, _ in Listed(name, people[name]).rows:
            place = census.find(name, member)
            assert place[0] == classes[int(number)] and census.ids(*place)[name] == member
            assert places.setdefault(number, place) == place
        assert census.find(name, bytes(16)) is None
    assert len(set(places.values())) == len(places)


def test_a_couple_with_one_address_are_two_people():
    census = census_of(a=[("home", "first"), ("home", "second")], b=[("home", "second")])
    assert sizes(census) == {"a": 1, "ab": 1} and census.differently_named == 0


def test_one_address_under_two_names_is_one_person_and_is_reported():
    census = census_of(a=[("x", "sam"), ("y", "kim")], b=[("x", "samuel"), ("y", "")])
    assert sizes(census) == {"ab": 2} and census.differently_named == 1


def test_tags_say_nothing_across_rounds():
    members = Listed("a", [("x", "sam")])
    assert list_ids_and_tags(members, bytes(32))[1] != list_ids_and_tags(members, b"\1" * 32)[1]


def test_a_roster_is_strictly_ascending():
    low, high = bytes(15) + b"\1", bytes(7) + b"\1" + bytes(8)
    assert is_roster(b"") and is_roster(bytes(16) + low + high)
    assert not is_roster(low + low) and not is_roster(high + low)
