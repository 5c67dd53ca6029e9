from collections import Counter
from functools import cache
from itertools import product
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from selection import Departure, Person, Refusal, make_plan
from tests.selection.support import (
    assert_inheritance,
    assert_sound,
    build,
    communities_under,
    federations,
    people_under,
    quick,
    seeds,
    topics,
    tree,
)

budgets = st.sampled_from([0, 600])  # without and with tables


def draw_departures(data, plan, seed, *, most, leaving):
    """Mostly of people who are seated at the time, since those are the ones who matter."""
    departures = []
    for _ in range(data.draw(st.integers(1, most))):
        seated = [person for people in plan.refill(seed, departures).values() for person in people]
        if not plan.federation.sizes:
            break
        person = data.draw(st.sampled_from([*reversed(seated), Person(0, 0)]))
        where = [None, *plan.federation.classes[person.group]] if leaving else [None]
        departures.append(Departure(person, data.draw(st.sampled_from(where))))
    return departures


def barred(federation, node, departures):
    return {person for person, left in departures if left is None or left in communities_under(federation, node)}


def shortfall(federation, assemblies):
    return sum(
        max(0, federation.floor(node, child) - len(set(assemblies[node]) & set(assemblies[child])))
        for node in federation.nodes
        for child in federation.children[node]
    )


@pytest.mark.slow
@quick
@given(federations(one_size=True), budgets, seeds, st.data())
def test_only_leavers_lose_seats_and_every_seat_that_can_be_filled_is(federation, budget, seed, data):
    plan = make_plan(federation, budget=budget)
    departures = draw_departures(data, plan, seed, most=6, leaving=True)
    before = plan.draw(seed)
    for count in range(1, len(departures) + 1):
        after = plan.refill(seed, departures[:count])
        assert_inheritance(federation, after)
        for node, below in federation.children.items():
            gone = barred(federation, node, departures[:count])
            stayed = tuple(person for person in before[node] if person not in gone)
            assert after[node][: len(stayed)] == stayed
            available = (set().union(*map(after.get, below)) if below else people_under(federation, node)) - gone
            assert set(after[node]) <= available
            assert len(after[node]) == min(federation.seats(node), len(available))
        before = after
    assert plan.refill(seed, departures * 2) == before


def assert_classes_and_order_kept(plan, seed, departures, shuffle):
    drawn, refilled = plan.draw(seed), plan.refill(seed, departures)
    reordered = plan.refill(seed, shuffle(departures))
    assert_sound(plan, refilled)
    for node, people in refilled.items():
        assert Counter(person.group for person in people) == Counter(person.group for person in drawn[node])
        assert set(reordered[node]) == set(people)


@pytest.mark.slow
@quick
@given(
    federations(sizes=(14, 20, 50), one_size=True), st.sampled_from(["auto", "priority", "ranked"]), seeds, st.data()
)
def test_while_classes_last_floors_hold_and_order_does_not_matter(federation, method, seed, data):
    plan = make_plan(federation, method)
    departures = draw_departures(data, plan, seed, most=6, leaving=False)
    assert_classes_and_order_kept(plan, seed, departures, lambda items: data.draw(st.permutations(items)))


@cache
def semi_laminar():
    return make_plan(topics(), "semi-laminar")


@pytest.mark.parametrize("number", range(6))
def test_semi_laminar_refills_keep_floors_in_any_order(number):
    plan, random, seed, departures = semi_laminar(), Random(number), bytes([number]), []
    shared = max(range(len(plan.federation.classes)), key=lambda group: len(plan.federation.classes[group]))
    for _ in range(8):
        seated = {person for people in plan.refill(seed, departures).values() for person in people}
        departures.append(Departure(random.choice(sorted(person for person in seated if person.group == shared))))
    assert_classes_and_order_kept(plan, seed, departures, lambda items: items[::-1])


def test_leaving_one_community_keeps_seats_elsewhere():
    plan = make_plan(build(2, {"a b": 2, "a": 3}, {"over-a": "a"}, a=5, **{"over-a": 5}))
    person = plan.draw(b"s")["b"][0]
    refilled = plan.refill(b"s", [Departure(person, "a")])
    assert [person in refilled[node] for node in ("a", "over-a", "b")] == [False, False, True]


def test_a_hamlet_that_runs_out_is_short_and_its_parent_turns_to_a_sibling():
    plan = make_plan(tree())
    refilled = plan.refill(b"s", [Departure(Person(0, position)) for position in range(3)])
    assert [len(refilled[node]) for node in ("a", "ab", "top")] == [0, 4, 4]


def all_fillings(federation, assemblies, departure):
    """Every way to refill after one departure that moves nobody else."""
    states = [{}]
    for node, below in federation.children.items():
        gone = barred(federation, node, [departure])
        stayed = [person for person in assemblies[node] if person not in gone]
        grown = []
        for state in states:
            pool = set().union(*map(state.get, below)) if below else people_under(federation, node)
            pool = pool - gone - set(stayed) if gone.intersection(assemblies[node]) else set()
            grown += [state | {node: stayed + extra} for extra in [[person] for person in pool] or [[]]]
        states = grown
    return states


def test_floors_hold_if_any_refill_could_keep_them():
    people = {"a": 3, "b": 3, "c": 2, "a b": 2, "b c": 1, "a c": 1, "a b c": 1}
    plan = make_plan(build(4, people, {"ab": "a b", "top": "ab c"}))
    federation, choices_mattered = plan.federation, 0
    for seed, group in product(map(bytes, range(8)), range(len(federation.sizes))):
        for community in (None, federation.classes[group][0]):
            departure = Departure(Person(group, 0), community)
            possible = {shortfall(federation, state) for state in all_fillings(federation, plan.draw(seed), departure)}
            assert shortfall(federation, plan.refill(seed, [departure])) == min(possible)
            choices_mattered += len(possible) > 1
    assert choices_mattered >= 5


@pytest.mark.parametrize("departure", [Departure(Person(9, 0)), Departure(Person(0, 3)), Departure(Person(0, 0), "b")])
def test_a_departure_must_be_of_someone_on_the_roster(departure):
    with pytest.raises(Refusal, match="roster"):
        make_plan(tree()).refill(b"s", [departure])
