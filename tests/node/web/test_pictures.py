from itertools import combinations
from math import dist

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from node.views.assemblies import Overlap
from node.web.pictures.federation import Node, pictures, shared_pairs
from node.web.pictures.figures import chamber
from node.words.speaker import speaker
from protocol.words.findings import Date, found
from protocol.words.kinds import Action, Kind


@st.composite
def federations(draw):
    names = [f"Node {number}" for number in range(draw(st.integers(1, 40)))]
    parents = {
        name: sorted(draw(st.sets(st.sampled_from(names[:place]), max_size=3))) if place else []
        for place, name in enumerate(names)
    }
    children = {name: [child for child in names if name in parents[child]] for name in names}
    alike = dict.fromkeys(("fingerprint", "kind", "seats", "members", "online", "fault", "people", "own"))
    return [Node(name=name, parents=parents[name], children=children[name], **alike) for name in names]


@pytest.mark.slow
@settings(max_examples=40, deadline=None)
@given(federations())
def test_every_node_and_edge_is_drawn_and_no_boxes_overlap(nodes):
    leaves = [node.name for node in nodes if not node.children]
    for picture in pictures(nodes, [Overlap(leaves, 2)]).values():
        assert picture.boxes.keys() == {node.name for node in nodes}
        assert len(picture.edges) == sum(len(node.parents) for node in nodes)
        for one, other in combinations(sorted(picture.drawn, key=lambda box: box.x), 2):
            assert one.x + one.width <= other.x or abs(one.y - other.y) >= one.height


def test_someone_on_three_rosters_counts_for_each_pair():
    overlaps = [Overlap(["a", "b", "c"], 1), Overlap(["b", "a"], 4)]
    assert shared_pairs(overlaps) == [(("a", "b"), 5), (("a", "c"), 1), (("b", "c"), 1)]


@pytest.mark.parametrize("seats", [0, 1, 2, 10, 11, 28, 29, 100, 1000])
def test_the_chamber_has_room_for_every_seat(seats):
    drawn = chamber(seats)
    assert len(drawn) == seats
    assert all(dist(one[:2], other[:2]) >= 2 * one.radius for one, other in combinations(drawn, 2))


def test_odds_say_when_they_are_rounded():
    said = [speaker("en").odds(*pair) for pair in ((5, 5), (3, 12), (4, 9), (6, 181), (10, 100_000), (999, 1000))]
    assert said == ["certain", "1 in 4", "about 44%", "about 1 in 30", "1 in 10,000", "over 99%"]


def test_messages_point_to_pages_instead_of_commands():
    finding = found(Kind.ALREADY_DRAWN, Action.SHOW, term=1, ends=Date(1_927_843_200))
    assert str(finding).endswith("runs until 2031-02-03. See who does with `assembly show`.")
    assert speaker("en").say(finding).endswith("runs until 3 February 2031. See who does on the Assemblies page.")
