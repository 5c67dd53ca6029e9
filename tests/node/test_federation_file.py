import json
from itertools import permutations

import pytest

from node.federation_files.reading import load_federation_file
from selection import Person, Refusal


@pytest.fixture
def load(tmp_path):
    def write_and_load(communities, rosters=None, **more):
        for name, text in (rosters or {}).items():
            (tmp_path / name).write_text(text, encoding="utf-8")
        (tmp_path / "f.json").write_text(json.dumps({"seats": 2, "communities": communities} | more))
        return load_federation_file(tmp_path / "f.json")

    return write_and_load


def people(source):
    """Each class, as "a b", with its people's names."""
    federation = source.federation
    listed = {
        " ".join(names): [source.name_of(Person(group, position)) for position in range(federation.sizes[group])]
        for group, names in enumerate(federation.classes)
    }
    assert len({name for names in listed.values() for name in names}) == sum(federation.sizes)
    return listed


def test_names_and_groups_form_classes(load):
    groups = [
        {"in": ["a"], "size": 2},
        {"in": ["b", "a"], "size": 1},
        {"in": ["a"], "size": 0},
        {"in": ["a"], "size": 1},
    ]
    source = load({"a": ["cy", "ann", "bo"], "b": ["bo"]}, groups=groups)
    assert people(source) == {"a": ["ann", "cy", "g0-0", "g0-1", "g3-0"], "a b": ["bo", "g1-0"]}
    assert source.notes == ()


@pytest.mark.parametrize(("declared", "cited"), list(permutations(["\u00e9", "e\u0301"])))
def test_a_node_is_found_however_its_accents_were_typed(load, declared, cited):
    federations, groups = {f"{declared}s": [cited, "b"]}, [{"in": [cited], "size": 5}]
    more = {"federations": federations, "groups": groups, "seats_for": {cited: 3}, "no_overlap": [f"{cited}s"]}
    source = load({declared: [], "b": ["ann", "bo"]}, **more)
    assert source.federation.seats(declared) == 3 and len(people(source)[declared]) == 5
    assert source.no_overlap == federations.keys()


def test_a_group_is_never_listed(load):
    assert load({"a": []}, groups=[{"in": ["a"], "size": 8e9}]).name_of(Person(0, 7 * 10**9)) == "g0-7000000000"


def test_one_address_and_name_is_one_person_however_it_is_typed(load):
    rosters = {
        "a.csv": "name,email\nAnn Sample,ann@example.org\n",
        "b.csv": "Email;Name\n ANN@example.org ;ann sample\n",
    }
    assert list(people(load({"a": "a.csv", "b": "b.csv"}, rosters))) == ["a b"]


def test_a_couple_with_one_address_are_two_people_and_the_user_is_told(load):
    rosters = {"a.csv": "name,email\nAnn,home@example.org\n", "b.csv": "name,email\nBo,home@example.org\n"}
    source = load({"a": "a.csv", "b": "b.csv"}, rosters)
    assert people(source) == {"a": ["Ann"], "b": ["Bo"]}
    assert "home@example.org" in source.notes[0]


def test_a_phone_number_finds_someone_listed_by_address(load):
    rosters = {"a.csv": "name,email,phone\nAnn,ann@example.org,+44 7700 900001\n", "b.csv": "phone\n0044 7700 900001\n"}
    source = load({"a": "a.csv", "b": "b.csv", "c": ["ann@example.org"]}, rosters)
    assert people(source) == {"a b c": ["Ann"]} and source.notes == ()


def test_one_phone_number_unites_two_addresses(load):
    rosters = {f"{name}.csv": f"name,email,phone\nAnn,{name}@example.org,07700 900001\n" for name in "ab"}
    assert people(load({"a": "a.csv", "b": "b.csv"}, rosters)) == {"a b": ["Ann"]}


def test_a_list_in_the_file_counts_a_mailbox_once(load):
    listed = ["ida+news@example.org", "Ida <ida@example.org>", "Udo <ida+udo@example.org>", "ida@example.org"]
    for order in permutations(listed):
        source = load({"a": order})
        assert people(source) == {"a": ["Udo <ida+udo@example.org>", "Ida <ida@example.org>"]}
        assert "counted once: Ida" in source.notes[0]


def test_the_country_says_how_to_read_phone_numbers(load):
    rosters = {"a.csv": "name,phone\nIda,1-202-555-0101\nIda,2025550101.0\n", "b.csv": "name,phone\nIda,+12025550101\n"}
    assert people(load({"a": "a.csv", "b": "b.csv"}, rosters, country="us")) == {"a b": ["Ida"]}


def test_a_short_name_is_one_person_and_the_user_is_told(load):
    source = load({"a": ["Rob <r@example.org>"], "b": ["Robert <r@example.org>"], "c": ["Rob"]})
    assert people(source) == {"a b c": ["Robert <r@example.org>"]}
    assert "count as one person" in source.notes[0] and "Rob <r@example.org> in a and Robert" in source.notes[0]


def test_the_order_of_rows_does_not_settle_a_tie(load):
    rows = ["Rob,home@example.org,\n", "Ray,home@example.org,07700 900001\n", "Ann,ann@example.org,\n"]
    results = []
    for order in permutations(rows):
        rosters = {"a.csv": "name,email,phone\n" + "".join(order), "b.csv": "name,phone\nRick,07700 900001\n"}
        source = load({"a": "a.csv", "b": "b.csv", "c": ["Ron <home@example.org>"]}, rosters)
        results.append((people(source), source.notes))
    assert all(result == results[0] for result in results)


def test_people_come_in_order_of_contact_whether_or_not_they_needed_matching(load):
    both = ["Zed <a@example.org>", "Yan <b@example.org>", "Xia <b@example.org>", "Wyn <b@example.org.uk>", "Vi"]
    assert people(load({"a": both, "b": both})) == {"a b": [both[index] for index in (4, 0, 2, 1, 3)]}


def test_one_file_for_two_communities_does_not_share_its_member_numbers(load):
    assert list(people(load({"a": "a.csv", "b": "a.csv"}, {"a.csv": "name,member number\nAnn,1\n"}))) == ["a", "b"]


def test_half_an_identity_joins_its_only_match(load):
    rosters = {"a.csv": "name,email\nAnn,ann@example.org\nBo,bo@example.org\nBo,bo2@example.org\nCy,cy@example.org\n"}
    source = load({"a": "a.csv", "b": ["Ann", "Bo", "cy@example.org"]}, rosters)
    assert people(source) == {
        "a": ["Bo <bo2@example.org>", "Bo <bo@example.org>"],
        "a b": ["Ann", "Cy"],
        "b": ["Bo (1)"],
    }
    assert "any of several people" in source.notes[0]


def test_two_rows_of_one_name_are_two_people(load):
    source = load({"a": "a.csv", "b": ["Ann", "Ann (2)"]}, {"a.csv": "name\nAnn\nAnn\n"})
    assert people(source) == {"a": ["Ann (2)*"], "a b": ["Ann (1)"], "b": ["Ann (2)"]}


def test_a_repeat_in_a_list_and_a_near_spelling_are_reported(load):
    source = load({"a": ["Zoë", "bo", "bo"], "b": ["zoe"]})
    assert people(source) == {"a": ["bo"], "a b": ["zoe"]}
    assert ["counted once: bo" in source.notes[0], "Zoë = zoe" in source.notes[1]] == [True, True]


def test_member_numbers_do_not_match_between_rosters(load):
    rosters = dict.fromkeys(["a.csv", "b.csv"], "name,member number\nAnn,1\n")
    assert people(load({"a": "a.csv", "b": "b.csv"}, rosters)) == {"a": ["Ann <a.csv:1>"], "b": ["Ann <b.csv:1>"]}


@pytest.mark.parametrize("content", ["", "name,email\n"])
def test_a_roster_file_that_lists_nobody_is_pointed_out(load, content):
    assert "a.csv lists nobody" in load({"a": "a.csv", "b": ["Bo"]}, {"a.csv": content}).notes[-1]


def test_only_active_members_are_drawn(load):
    source = load({"a": "a.csv"}, {"a.csv": "name,status\nAnn,active\nBo,pending\nCy,opted out\n"})
    assert people(source) == {"a": ["Ann"]}
    assert "2 left out" in source.notes[-1]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_a_file_saved_by_windows_reads_the_same(tmp_path, encoding):
    (tmp_path / "f.json").write_bytes('{"seats": 1,\r\n"communities": {"a": ["Zoë"]}}'.encode(encoding))
    assert people(load_federation_file(tmp_path / "f.json")) == {"a": ["Zoë"]}


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"seats": None}, '"seats" is missing'),
        ({"seats": "3"}, "without quotes"),
        ({"seats": 2.5}, "whole number"),
        ({"seats_for": {"nowhere": 2}}, "no node has that name"),
        ({"federation": {}}, 'Did you mean "federations"'),
        ({"communities": ["a"]}, "must be a JSON object"),
        ({"communities": {"a": 5}}, "must be a list of names"),
        ({"communities": {"a": [5]}}, "not a name"),
        ({"communities": {"a": ["\ud800"]}}, "not a name"),
        ({"communities": {" ": []}}, "not a name"),
        ({"communities": {"a": "missing.csv"}}, "missing.csv"),
        ({"federations": {"top": []}}, "has no children"),
        ({"federations": {"top": ["z"]}}, "child 'z'"),
        ({"federations": {"a": ["a"]}}, "both a community and a federation"),
        ({"federations": {"x": ["y"], "y": ["x"]}}, "cycle"),
        ({"country": "Britain"}, "not a country's code"),
        ({"country": 44}, "two letters in quotes"),
        ({"groups": {}}, "must be a list"),
        ({"groups": [{"in": ["a"]}]}, "size of group 0 is missing"),
        ({"groups": [{"in": ["z"], "size": 1}]}, "not a community"),
        ({"groups": [{"in": ["a"], "size": 1, "name": "x"}]}, "unknown key 'name'"),
        ({"communities": {"a": ["g0-1"]}, "groups": [{"in": ["a"], "size": 2}]}, "Rename the member"),
    ],
)
def test_mistakes_are_named(load, change, cause):
    with pytest.raises(Refusal, match=rf"f\.json: .*{cause}"):
        load(**{"communities": {"a": ["ann"]}} | change)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "not valid JSON"),
        (b'{"seats": 1,\n}', "line 2"),
        (b"[]", "must be a JSON object"),
        (b'{"communities": {"a": [], "a": []}}', "'a' appears twice"),
        (b'{\n"Zo\xeb": 1}', "Line 2 is not UTF-8"),
        (b"[" * 5000, "nests too deeply"),
        (b"9" * 5000, "enormous number"),
    ],
    ids=lambda value: value[:20],
)
def test_malformed_files_are_refused(tmp_path, content, cause):
    (tmp_path / "f.json").write_bytes(content)
    with pytest.raises(Refusal, match=cause):
        load_federation_file(tmp_path / "f.json")


TOWNS = {"a": ["ann", "al"], "b": ["bo", "bea"], "c": ["cy", "Ann"], "d": []}


def test_no_overlap_may_be_declared_over_parts_that_overlap_inside(load):
    federations = {"ac": ["a", "c"], "top": ["ac", "b"], "other": ["b", "d"]}
    assert load(TOWNS, federations=federations, no_overlap=["top", "other", "top"]).no_overlap == {"top", "other"}
    assert load(TOWNS, federations=federations).no_overlap == set()


@pytest.mark.parametrize(
    ("federations", "listed", "cause"),
    [
        ({"top": ["a", "b"]}, "top", "must be a list of names"),
        ({"top": ["a", "b"]}, [1], "1, which is not a name"),
        ({"top": ["a", "b"]}, ["tops"], "'tops', but no federation has that name. Did you mean \"top\""),
        ({"top": ["a", "b"]}, ["a"], "'a', which is a community"),
        ({"ab": ["a", "b"], "top": ["ab", "c"]}, ["top"], "lists top, but its children ab and c share [aA]nn"),
        ({"ad": ["a", "d"], "bd": ["b", "d"], "top": ["ad", "bd"]}, ["top"], "its children ad and bd share d"),
        ({"ad": ["a", "d"], "top": ["ad", "d"]}, ["ad", "top"], "its children ad and d share d"),
    ],
)
def test_a_false_or_garbled_no_overlap_is_refused_with_the_cause(load, federations, listed, cause):
    with pytest.raises(Refusal, match=cause):
        load(TOWNS, federations=federations, no_overlap=listed)
