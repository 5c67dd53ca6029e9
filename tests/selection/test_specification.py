"""Draws never change: golden vectors, and a naive second implementation of docs/selection-spec.md."""

import json
from collections import Counter
from hashlib import shake_128
from io import BytesIO
from pathlib import Path

import pytest
from hypothesis import given

from selection import Departure, Federation, Person, Plan, make_plan, shuffled
from tests.selection.support import federations, people_under, quick, seeds

GOLDEN = json.loads(Path(__file__).with_name("golden.json").read_text())


def written(assemblies):
    return {node: " ".join(f"{group}.{position}" for group, position in people) for node, people in assemblies.items()}


@pytest.mark.parametrize("vector", GOLDEN["draws"], ids=lambda vector: vector["method"])
def test_golden_draws(vector):
    classes = {frozenset(names): size for names, size in vector["classes"]}
    federation = Federation(vector["children"], classes, dict.fromkeys(vector["children"], vector["seats"]))
    plan, seed = Plan.from_data(federation, vector["plan"]), vector["seed"].encode()
    departures = [Departure(Person(*person), community) for person, community in vector["departures"]]
    assert plan.method == vector["method"]
    assert written(plan.draw(seed)) == vector["drawn"]
    assert written(plan.refill(seed, departures)) == vector["refilled"]


def test_golden_shuffle():
    vector = GOLDEN["shuffled"]
    assert shuffled(range(len(vector["order"])), vector["seed"].encode(), vector["label"]) == vector["order"]


class NaiveStream:
    def __init__(self, seed, *label):
        fields = [b"federated-assemblies/selection/1", seed, *(str(word).encode() for word in label)]
        self.output = BytesIO(shake_128(b"".join(len(field).to_bytes(4) + field for field in fields)).digest(4096))

    def below(self, bound):
        bits = (bound - 1).bit_length()
        value = int.from_bytes(self.output.read(-(-bits // 8))) % 2**bits
        return value if value < bound else self.below(bound)

    def sample(self, items, count):
        items = list(items)
        for place in range(count):
            other = place + self.below(len(items) - place)
            items[place], items[other] = items[other], items[place]
        return items[:count]

    def pick(self, items):
        return items[self.below(len(items))]


def first_in_queues(federation, seed, owner, groups):
    return tuple(
        Person(group, position)
        for group, count in sorted(Counter(groups).items())
        for position in NaiveStream(seed, "class", owner, group).sample(range(federation.sizes[group]), count)
    )


def classes_of_people(federation, node):
    return sorted(person.group for person in people_under(federation, node))


def naive_laminar(federation, seed, node):
    stream, seats = NaiveStream(seed, "laminar", node), federation.seats(node)
    if not federation.children[node]:
        people = classes_of_people(federation, node)
        return first_in_queues(federation, seed, node, [people.pop(stream.below(len(people))) for _ in range(seats)])
    if not (total := federation.population(node)):
        return ()
    carry, assembly = stream.below(total), []
    for child in federation.children[node]:
        count, carry = divmod(carry + seats * federation.population(child), total)
        assembly += stream.sample(naive_laminar(federation, seed, child), count)
    return tuple(assembly)


def naive_ranked(federation, seed):
    stream, dealt = NaiveStream(seed, "ranked", federation.nodes[0]), []
    remaining = [group for group, size in enumerate(federation.sizes) for _ in range(size)]

    def hand(node):
        return [group for group in dealt if group in federation.groups(node)][: federation.seats(node)]

    while wanted := {g for g in remaining if any(len(hand(c)) < federation.seats(c) for c in federation.classes[g])}:
        dealt.append(stream.pick([group for group in remaining if group in wanted]))
        remaining.remove(dealt[-1])
    return {node: first_in_queues(federation, seed, federation.nodes[0], hand(node)) for node in federation.nodes}


@pytest.mark.slow
@quick
@given(federations().filter(lambda federation: not any(map(federation.overlaps, federation.nodes))), seeds)
def test_laminar_follows_the_specification(federation, seed):
    expected = {node: naive_laminar(federation, seed, node) for node in federation.nodes}
    assert make_plan(federation, "laminar").draw(seed) == expected


@pytest.mark.slow
@quick
@given(federations(one_size=True), seeds)
def test_ranked_follows_the_specification(federation, seed):
    assert make_plan(federation, "ranked").draw(seed) == naive_ranked(federation, seed)


def test_the_library_page_runs():
    page = (Path(__file__).parents[2] / "docs/library.md").read_text()
    exec(page.split("```python")[1].split("```")[0], {})
