from itertools import permutations

import pytest

from selection import Refusal
from tests.node.roster.conftest import worded

HEADER = "name,email,phone,member number\n"

ONE_PERSON = [
    ("Ida Mock,,07700 900201,", "Ida Mock,,+44 7700 900201,"),
    (",,07700 900201,", ",,0044 7700 900201,"),
    ("Ida Mock,,07700 900201,", "Ida Mock,,7700900201.0,"),
    ("Ida Mock,ida@example.org,,", "Ida Mock,ida+news@example.org,,"),
    ("Ida Mock,ida+a@example.org,,", ",ida+b@example.org,,"),
    ("Ida Mock,ida@example.org,07700 900201,", "Ida Mock,,+447700900201,"),
    ("Ida Mock,ida@example.org,07700 900201,", ",,+447700900201,"),
    ("Ida Mock,,,12", "Ida Mock,,,12.0"),
    ("Ida Mock,ida@example.org,,12", "Ida Mock,,,12"),
]
TWO_PEOPLE = [
    ("Ida Mock,home@example.org,,", "Udo Mock,home+udo@example.org,,"),
    ("Jane Mock,home@example.org,,", "John Mock,home@example.org,,"),
    ("Ida Mock,,020 7946 0201,", "Udo Mock,,+44 20 7946 0201,"),
    ("Paul Mock,paul@example.org,020 7946 0201,", "Pia Mock,,020 7946 0201,"),
    ("Mary Mock,home@example.org,,", "Gary Mock,home@example.org,,"),
    ("M Mock,home@example.org,,", "Udo Mock,home@example.org,,"),
    ("Ida Mock,,07700 900201,", "Ida Mock,,+1 770 090 0201,"),
    (",ida@example.org,020 7946 0201,", ",udo@example.org,020 7946 0201,"),
    ("Ida Mock,ida@example.org,020 7946 0201,1", "Ida Mock,junior@example.org,020 7946 0201,2"),
    ("Ida Mock,ida@example.org,7.7009E+09,", "Ida Mock,junior@example.org,7.7009E+09,"),
    ("Ida Mock,ida@example.org,,1.23457E+11", "Ida Mock,junior@example.org,,1.23457E+11"),
]


def both_ways(pairs):
    return [order for pair in pairs for order in permutations(pair)]


def everyone(roster):
    return roster.search(limit=None)[0]


@pytest.fixture(autouse=True)
def in_britain(roster):
    roster.set_country("GB")


@pytest.mark.parametrize("rows", both_ways(ONE_PERSON + TWO_PEOPLE))
def test_within_one_list(roster, load, rows):
    people = 1 if rows in both_ways(ONE_PERSON) else 2
    report = load(HEADER + "\n".join(rows))
    assert (len(report.added), len(report.skipped)) == (people, 2 - people)
    assert load(HEADER + "\n".join(rows), remove_missing=True).unchanged == people == len(everyone(roster))


@pytest.mark.parametrize("rows", both_ways(ONE_PERSON + TWO_PEOPLE))
def test_between_a_later_list_and_the_roster(roster, load, rows):
    load(HEADER + rows[0])
    (member,) = everyone(roster)
    token = roster.link_token(member.id)
    for _ in range(2):
        load(HEADER + rows[1])
        assert len(everyone(roster)) == (1 if rows in both_ways(ONE_PERSON) else 2)
    assert roster.by_link_token(token).id == member.id and roster.twins() == ([], 0)


@pytest.mark.parametrize("rows", both_ways(ONE_PERSON))
def test_nobody_is_added_by_hand_in_another_spelling(roster, rows):
    member = roster.add(*rows[0].split(","))
    assert roster.lookalikes(member.id) == []
    with pytest.raises(Refusal, match="already on the roster"):
        roster.add(*rows[1].split(","))


def test_without_a_country_only_a_name_can_vouch_for_the_calling_code(roster, load):
    roster.set_country("")
    load("name,phone\nIda,07700 900201\nIda,+44 7700 900201\n,07700 900202\n,+44 7700 900202\n")
    assert len(everyone(roster)) == 3 and roster.twins()[1] == 0
    roster.set_country("GB")
    assert [{one.phone for one in pair} for pair in roster.twins()[0]] == [{"07700 900202", "+44 7700 900202"}]
    roster.set_country("FR")
    assert roster.twins()[1] == 0


@pytest.mark.parametrize(
    "rows", list(permutations(["Ida,ida@example.org,,", "Ida,,07700 900201,", "Ida,ida@example.org,07700900201,"]))
)
def test_a_row_with_both_details_joins_the_rows_with_one(read, rows):
    assert read(HEADER + "\n".join(rows)).identifiers == ["email:ida@example.org"]


def test_a_row_without_a_name_or_number_does_not_join_two_people(read):
    rows = ",home@example.org,07700 900201,\nIda,home@example.org,,\nUdo,,07700 900201,\n"
    assert read(HEADER + rows).names == ["Ida", "Udo"]
    rows = "Ida,,07700 900201,\nIda,a@example.org,07700 900201,1\nIda,b@example.org,07700 900201,2\n"
    assert read(HEADER + rows).numbers == ["1", "2"]


def test_only_the_chosen_detail_joins_rows(read):
    rows = "Ida,a@example.org,07700 900201,\nIda,b@example.org,07700 900201,\n"
    assert (len(read(HEADER + rows)), len(read(HEADER + rows, identify_by="email"))) == (1, 2)


def test_the_roster_joins_rows_that_the_file_does_not(roster, load):
    ida = roster.add("Ida", "ida@example.org", "07700 900201")
    report = load("name,email,phone,status\nIda,ida@example.org,,active\nIda,,+447700900201,opted out\n")
    assert worded(report.skipped) == [(3, "Ida", "repeats row 2")]
    assert [(one.id, one.status) for one in everyone(roster)] == [(ida.id, "opted-out")]


@pytest.mark.parametrize(("long", "short"), [("Robert", "Rob"), ("Michael", "Mike"), ("Sebastiaan", "Seb")])
def test_a_short_name_is_the_member_on_a_later_list_and_in_doubt_on_the_same(roster, load, read, long, short):
    member = roster.add(f"{long} Mock", "home@example.org", "07700 900201")
    for row in (f"{short} Mock,home+x@example.org,,", f"{long} Mock,,+44 7700 900201,"):
        assert "--new-names add" in str(load(HEADER + row).changed[0].reason)
        assert [one.id for one in everyone(roster)] == [member.id]
    people = read(HEADER + f"{long} Mock,home@example.org,,\n{short} Mock,home@example.org,,\n")
    assert len(people) == 2 and "may be the same person" in str(people.warnings[0].reason)


def test_details_stay_as_typed_and_damage_never_replaces_them(roster, load):
    load(HEADER + "Ida,ida+news@example.org,07700 900201,123456789012\nUdo,,7700900202.0,\n")
    for phone in ("7700900201.0", "7.7009E+09"):
        assert load(HEADER + f"Ida,ida+news@example.org,{phone},1.23457E+11\n").unchanged == 1
    assert [(one.email, one.phone) for one in everyone(roster)] == [
        ("ida+news@example.org", "07700 900201"),
        ("", "7700900202"),
    ]


def test_any_spelling_finds_a_member_and_keeps_their_id(roster):
    ida, udo = roster.add("Ida", "ida+news@example.org"), roster.add("Udo", phone="07700 900201")
    assert (roster.find("ida@example.org"), roster.find("+447700900201")) == (ida, udo)
    assert roster.search("+44 7700 900201") == roster.search("07700") == ([udo], 1)
    assert roster.update(ida.id, email="ida@example.org").id == ida.id
    assert roster.update(udo.id, phone="+44 7700 900201").id == udo.id


def test_an_import_that_shows_two_entries_to_be_one_says_so(roster, load):
    by_address, by_phone = roster.add("Ida", "ida@example.org"), roster.add("Ida", phone="07700 900201")
    load(HEADER + "Ida,ida@example.org,+44 7700 900201,\n")
    assert by_address.id[:8] in str(roster.twins_note()) and by_phone.id[:8] in str(roster.twins_note())
    roster.update(by_phone.id, name="Ida Junior")
    assert roster.twins_note() is None
