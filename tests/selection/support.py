"""Small federations, random ones, and the paper's definitions written out plainly."""

from collections import Counter
from fractions import Fraction
from math import floor, prod
from pathlib import Path
from random import Random
from unittest.mock import patch

from hypothesis import assume, settings
from hypothesis import strategies as st

from node.federation_files.reading import FederationFile
from selection import Federation, Person, Refusal
from selection.stream import Stream
from simulations.research import generators

quick = settings(max_examples=60, deadline=None, derandomize=True, database=None)
seeds = st.binary(min_size=1, max_size=4)


def build(seats, people, federations=None, **seats_for):
    """`people` counts each class, written as its communities with spaces between; `federations` likewise."""
    children = {name: below.split() for name, below in (federations or {}).items()}
    for names in [*people, *(federations or {}).values()]:
        children |= {name: [] for name in names.split() if name not in children}
    classes = {frozenset(names.split()): size for names, size in people.items()}
    return Federation(children, classes, dict.fromkeys(children, seats) | seats_for)


def from_document(document):
    return FederationFile(document, Path()).federation


def triangle():
    return build(3, {"a": 5, "b": 7, "c": 4, "a b": 3, "b c": 4, "a c": 3}, {"top": "a b c"})


def trap():
    """Proposition 1, where allotting seats first and filling them afterwards cannot be fair."""
    return build(2, {"a": 2, "b": 2, "c": 2, "d": 2, "a b c d": 6}, {"top": "a b c d"})


def tree():
    return build(4, {"a": 3, "b": 20, "c": 9, "d": 14}, {"ab": "a b", "cd": "c d", "top": "ab cd"})


def topics(seed=0):
    return from_document(generators.topics_by_region(Random(seed)))


def ragged(seed=0, communities=6, people=400):
    return from_document(generators.ragged(Random(seed), communities=communities, regions=2, people=people, seats=8))


@st.composite
def federations(draw, *, sizes=(0, 1, 1, 2, 3, 8, 30), one_size=False):
    """Any graph, with overlap, tiny classes, empty communities and, unless `one_size`, seats that differ."""
    communities = [f"c{index}" for index in range(draw(st.integers(1, 5)))]
    children = {name: [] for name in communities}
    for index in range(draw(st.integers(0, 4))):
        children[f"f{index}"] = draw(st.lists(st.sampled_from(list(children)), min_size=1, max_size=4, unique=True))
    classes = {frozenset([name]): draw(st.sampled_from(sizes)) for name in communities}
    mixes = st.frozensets(st.sampled_from(communities), min_size=1)
    classes |= draw(st.dictionaries(mixes, st.sampled_from(sizes), max_size=4))
    seats = dict.fromkeys(children, draw(st.integers(1, 7)))
    if not one_size:
        seats |= draw(st.dictionaries(st.sampled_from(list(children)), st.integers(1, 7), max_size=1))
    try:
        return Federation(children, classes, seats)
    except Refusal:
        assume(False)


def communities_under(federation, node):
    below = federation.children[node]
    return set().union(*(communities_under(federation, child) for child in below)) if below else {node}


def people_under(federation, node):
    communities = communities_under(federation, node)
    return {
        Person(group, position)
        for group, names in enumerate(federation.classes)
        if communities.intersection(names)
        for position in range(federation.sizes[group])
    }


def shares(federation, parent):
    below = {child: people_under(federation, child) for child in federation.children[parent]}
    multiplicity = Counter(person for people in below.values() for person in people)
    chance = Fraction(federation.seats(parent), len(multiplicity) or 1)
    return {child: sum(chance / multiplicity[person] for person in people) for child, people in below.items()}


def assert_inheritance(federation, assemblies):
    for node, below in federation.children.items():
        seated = set(assemblies[node])
        assert len(seated) == len(assemblies[node]) <= federation.seats(node)
        assert seated <= (set().union(*map(assemblies.get, below)) if below else people_under(federation, node))


def assert_sound(plan, assemblies):
    """Sizes, inheritance, and whatever floors the plan promises."""
    federation = plan.federation
    assert_inheritance(federation, assemblies)
    for node in federation.nodes:
        assert len(assemblies[node]) == federation.seats(node)
        if plan.guarantees.floors != "none":
            slack = plan.guarantees.floors == "minus-one"
            for child, share in shares(federation, node).items():
                assert len(set(assemblies[node]) & set(assemblies[child])) >= floor(share) - slack


def assert_fair_table(plan):
    """Equal chance, fair share, inheritance and floors, straight from a table's rows."""
    federation, rows = plan.federation, list(plan.rows())
    total, error = sum(weight for weight, _ in rows), Fraction(1, 10**6)
    for node, below in federation.children.items():
        people = people_under(federation, node)
        for group, size in Counter(person.group for person in people).items():
            chance = Fraction(sum(weight * seats[node].get(group, 0) for weight, seats in rows), total * size)
            assert abs(chance * len(people) / federation.seats(node) - 1) <= error
        for _, seats in rows:
            assert sum(seats[node].values()) == federation.seats(node)
            assert not below or all(any(seats[c].get(g, 0) >= k for c in below) for g, k in seats[node].items())
        for child, share in shares(federation, node).items():
            held = [(w, sum(min(k, seats[child].get(g, 0)) for g, k in seats[node].items())) for w, seats in rows]
            assert min(count for _, count in held) >= floor(share)
            assert sum(weight * count for weight, count in held) >= share * total * (1 - error)


def every_outcome(experiment):
    """Yield (exact probability, result) for every way that the random streams could come out.

    The experiment is given a new seed each time, so that nothing cached for one outcome serves another.
    """
    path = []  # [value, bound] for each choice, in the order of first use

    def start(stream, seed, *label):
        stream.label, stream.count = label, 0

    def below(stream, bound):
        stream.count += 1
        place = places.setdefault((stream.label, stream.count), len(places))
        if place == len(path):
            path.append([0, bound])
        assert path[place][1] == bound, "one stream was read in two different ways"
        return path[place][0]

    with patch.object(Stream, "__init__", start), patch.object(Stream, "below", below):
        for number in range(200_000):
            places = {}
            result = experiment(number.to_bytes(4))
            yield Fraction(1, prod(bound for _, bound in path)), result
            while path and path[-1][0] + 1 == path[-1][1]:
                path.pop()
            if not path:
                return
            path[-1][0] += 1
    raise AssertionError("too many outcomes to enumerate")
