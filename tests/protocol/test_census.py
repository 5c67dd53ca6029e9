import random
import time
from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from node.federation_files.matching import MemberList
from node.federation_files.people import Directory
from node.roster.details.identity import identify, matching_details
from protocol.format1 import census as format1
from protocol.people.candidates import Holder
from protocol.people.census import Listed, count_people, is_roster
from protocol.people.matching import match
from tests.protocol.listings import census_of, key_of, listing_of, member, published, sizes


@pytest.mark.slow
@given(st.dictionaries(st.sampled_from("abcd"), st.lists(st.integers(0, 12), unique=True), min_size=1))
@settings(derandomize=True, deadline=None)
def test_classes_are_those_of_the_plain_lists(rosters):
    census = census_of(**{name: [("", str(number)) for number in numbers] for name, numbers in rosters.items()})
    classes = {number: frozenset(name for name in rosters if number in rosters[name]) for number in range(13)}
    assert census.sizes == Counter(filter(None, classes.values()))
    for communities, size in census.sizes.items():
        listed = [census.ids(communities, position) for position in range(size)]
        in_order = [number for number in rosters[min(communities)] if classes[number] == communities]
        assert listed == [{name: member(rosters[name].index(one)) for name in communities} for one in in_order]
        for position, ids in enumerate(listed):
            assert list(ids) == sorted(ids)
            assert {census.find(*entry) for entry in ids.items()} == {(communities, position)}
    assert all(census.find(name, member(99)) is None for name in rosters)


@pytest.mark.parametrize(
    ("rosters", "expected", "merged"),
    [
        ({"a": [("ann", "e", "p")], "b": [("ann", "p")]}, {"ab": 1}, []),
        ({"a": [("ann", "e", "p")], "b": [("", "p")], "c": [("ann", "e")]}, {"abc": 1}, []),
        ({"a": [("ann",)], "b": [("ann",)]}, {"a": 1, "b": 1}, []),
        ({"a": [("rob", "e")], "b": [("dr robert", "e")]}, {"ab": 1}, [True]),
        ({"a": [("mr al", "e")], "b": [("mrs bo", "e")]}, {"a": 1, "b": 1}, [False]),
        ({"a": [("ann", "e"), ("amy", "e")], "b": [("amy", "e")]}, {"ab": 1, "a": 1}, []),
        ({"a": [("ann", "e"), ("amy", "e")], "b": [("amy", "e"), ("ann", "e")]}, {"ab": 2}, []),
        ({"a": [("ann", "e"), ("bo", "e")], "b": [("", "e")]}, {"ab": 1, "a": 1}, [True]),
        ({"a": [("ann", "e"), ("ann", "p")], "b": [("ann", "e", "p")]}, {"ab": 1, "a": 1}, [True]),
        ({"a": [("ann", "e")], "b": [("", "e")], "c": [("bo", "e")]}, {"ab": 1, "c": 1}, [False]),
        ({"a": [("ann", "e")], "b": [("", "e", "p")], "c": [("ann", "p")]}, {"ab": 1, "c": 1}, [False]),
        ({"a": [(f"a{n}", "e") for n in range(9)], "b": [("a3", "e"), ("al", "e")]}, {"ab": 1, "a": 8, "b": 1}, []),
    ],
)
def test_who_is_one_person_and_what_is_doubtful(rosters, expected, merged):
    census = census_of(**rosters)
    assert sizes(census) == expected
    assert [was_merged for _, _, was_merged in census.doubtful] == merged


def test_equal_names_come_before_equal_initials():
    census = census_of(a=[("rob", "e", "p")], b=[("ray", "e"), ("rob", "p")], c=[("ron", "e")])
    assert census.ids(*census.find("a", member(0)))["b"] == member(1)


def test_a_doubtful_pair_names_both_entries():
    census = census_of(a=[("zed", "z"), ("rob", "e")], b=[("robert", "e")])
    assert census.doubtful == [(("a", member(1)), ("b", member(0)), True)]


ROWS = st.tuples(
    st.sampled_from(["", "ann", "amy", "bo", "dr bo"]),
    st.sampled_from(["", "x@example.org", "y@example.org", "z@example.org"]),
    st.sampled_from(["", "900001", "900002", "900003"]),
).filter(lambda row: row[1] or row[2])


@pytest.mark.slow
@given(st.dictionaries(st.sampled_from("abcd"), st.lists(ROWS, max_size=4), min_size=2))
@settings(derandomize=True, deadline=None, max_examples=400)
def test_files_and_tags_count_the_same_classes(rosters):
    in_file, in_round = {}, {}
    for community, rows in rosters.items():
        # Ties go by key in a file and by id in a round, so these ids follow the keys.
        rows = sorted((identify(email, phone, ""), name, phone, email) for name, email, phone in rows)
        contacts, names, phones, emails = ([row[column] for row in rows] for column in range(4))
        in_file[community] = MemberList(names, names, contacts, emails, phones)
        in_round[community] = [(name, *matching_details(contact, email, phone)) for contact, name, phone, email in rows]
    classes = {communities: len(keys) for communities, keys in Directory(in_file).classes.items() if keys}
    assert census_of(**in_round).sizes == classes


@pytest.mark.parametrize("names", ["distinct", "equal", "missing"])
def test_a_placeholder_on_every_row_is_not_quadratic(names):
    size = 10_000

    def name_of(entry):
        return {"distinct": f"a{entry % size + entry // size * size // 2}", "equal": "a", "missing": ""}[names]

    holders = [Holder(entry, entry // size, name_of(entry), "a") for entry in range(2 * size)]
    started = time.process_time()
    people, doubts = match({"none@example.org": holders}, lambda entry, details: True)
    assert time.process_time() - started < 5
    assert (len(people), doubts) == ({"distinct": size // 2, "equal": size, "missing": 0}[names], [])
    assert all(name_of(one) == name_of(other) for (one, other), _ in people)


def test_repeating_a_detail_does_not_spoil_it_for_other_rosters():
    assert sizes(census_of(a=[("rob", "e")], b=[("robert", "e")], c=[("", "e")] * 50)) == {"ab": 1, "c": 50}


def test_lists_under_different_keys_match_nobody():
    rows = [("ann", "e")]
    lists = published(a=rows, b=rows)
    other = Listed(key_of("c"), member(0), listing_of(rows, b"x" * 32).tags, b"")
    assert sizes(count_people(lists | {"c": other})) == {"ab": 1, "c": 1}


def test_a_garbled_list_is_counted_and_leaves_the_others_alone():
    lists = published(a=[("ann", "e", "p")], b=[("ann", "e"), ("bo", "q")], c=[("ann", "p")])
    rows = [listed.tags[start : start + 32] for listed in lists.values() for start in range(0, len(listed.tags), 32)]
    for seed in range(200):
        rng = random.Random(seed)
        tags = b"".join(
            rng.choice([0, 1, 2, 3, 2**32 - 1]).to_bytes(4, "big") + rng.choice(rows)[4:20] + rng.randbytes(12)
            for _ in range(rng.randrange(30))
        )
        bridges = rng.choice([lists["a"].bridges, bytes(300), rng.randbytes(250)])
        garbled = Listed(key_of("0"), member(0) + member(1) + member(2), tags + rng.randbytes(seed % 32), bridges)
        census = count_people(lists | {"0": garbled})
        assert sum(size for communities, size in census.sizes.items() if "0" in communities) == 3
        assert census.find("a", member(0)) == census.find("b", member(0)) == census.find("c", member(0))
        assert census.find("b", member(1))[0] <= {"b", "0"}


def test_format_1_tells_a_household_by_name_and_needs_no_proofs():
    def tags(*rows):
        return b"".join(address * 16 + name * 8 for address, name in rows)

    rosters = {"a": member(0) + member(1) + member(2), "b": member(0) + member(1)}
    listed = {"a": tags((b"h", b"1"), (b"h", b"2"), (b"x", b"3")), "b": tags((b"h", b"2"), (b"x", b"4"))}
    census = format1.count_people(rosters, listed)
    assert (sizes(census), census.differently_named, census.doubtful) == ({"ab": 2, "a": 1}, 1, [])
    assert census.ids(frozenset("ab"), 0) == {"a": member(1), "b": member(0)}
    assert census.vouches("b", member(0), bytes(32), ())


def test_a_roster_is_strictly_ascending():
    low, high = bytes(15) + b"\1", bytes(7) + b"\1" + bytes(8)
    assert is_roster(b"") and is_roster(bytes(16) + low + high)
    assert not is_roster(low + low) and not is_roster(high + low) and not is_roster(low + b"\xff")
