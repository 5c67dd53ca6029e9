from fractions import Fraction

import pytest
from hypothesis import given

from selection import Federation, Refusal, make_plan
from tests.selection.support import build, federations, people_under, quick, shares


def test_shares_split_people_between_their_children():
    federation = build(10, {"a": 30, "b": 10, "a b": 20}, {"top": "a b"})
    assert [federation.share("top", child) for child in "ab"] == [Fraction(20, 3), Fraction(10, 3)]
    assert [federation.floor("top", child) for child in "ab"] == [6, 3]


@pytest.mark.slow
@quick
@given(federations())
def test_populations_and_shares_follow_the_definitions(federation):
    for place, node in enumerate(federation.nodes):
        assert set(federation.children[node]) <= set(federation.nodes[:place])
        assert federation.population(node) == len(people_under(federation, node))
        assert {child: federation.share(node, child) for child in federation.children[node]} == shares(federation, node)


def test_a_hamlet_sits_whole_and_an_empty_community_seats_nobody():
    federation = build(5, {"hamlet": 2, "town": 50, "ghost": 0}, {"top": "hamlet town ghost"})
    assert federation.classes == (("hamlet",), ("town",))
    assert [federation.seats(node) for node in ("ghost", "hamlet", "town", "top")] == [0, 2, 5, 5]


@pytest.mark.parametrize("method", ["auto", "laminar", "priority", "ranked", "table"])
def test_a_federation_of_nobody_draws_empty_assemblies(method):
    assert make_plan(build(3, {"a": 0}, {"top": "a"}), method).draw(b"s") == {"a": (), "top": ()}


def test_impossible_seats_name_the_link_and_sizes_that_work():
    people, graph = {"a": 90, "b": 10}, {"top": "a b"}
    with pytest.raises(Refusal, match="Give a at least 18 seats, or top at most 5"):
        build(5, people, graph, top=20)
    build(5, people, graph, top=20, a=18)
    for seats_for in ({"top": 20, "a": 17}, {"top": 6}):
        with pytest.raises(Refusal):
            build(5, people, graph, **seats_for)


@pytest.mark.parametrize(
    ("children", "classes", "seats", "cause"),
    [
        ({}, {}, {}, "no communities"),
        ({"a": ["b"], "b": ["a"]}, {}, {"a": 1, "b": 1}, "cycle: a > b > a"),
        ({"a": ["a"]}, {}, {"a": 1}, "cycle"),
        ({"a": ["b"]}, {}, {"a": 1}, "child 'b'"),
        ({"a": ["b", "b"], "b": []}, {}, {"a": 1, "b": 1}, "twice"),
        ({"a": ["b"], "b": []}, {frozenset("a"): 1}, {"a": 1, "b": 1}, "not a community"),
        ({"a": []}, {frozenset(): 1}, {"a": 1}, "no community"),
        ({"a": []}, {frozenset("a"): -1}, {"a": 1}, "whole number"),
        ({"a": []}, {frozenset("a"): 10**11}, {"a": 1}, "limit"),
        ({"a": []}, {}, {}, "no number of seats"),
        ({"a": []}, {}, {"a": 0}, "from 1 to"),
        ({"a": []}, {}, {"a": True}, "from 1 to"),
        ({"a": []}, {}, {"a": 10_001}, "from 1 to"),
        ({"a": []}, {}, {"a": 1, "b": 1}, "no node has that name"),
    ],
)
def test_bad_federations_are_refused(children, classes, seats, cause):
    with pytest.raises(Refusal, match=cause):
        Federation(children, classes, seats)


def test_a_very_deep_chain_draws():
    chain = {f"n{level}": f"n{level - 1}" for level in range(1, 3000)}
    assert len(make_plan(build(1, {"n0": 4}, chain)).draw(b"s")["n2999"]) == 1
