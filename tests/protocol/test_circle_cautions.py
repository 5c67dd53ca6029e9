"""What a head's own record says of each choice that it or a child made, and that it says nothing else."""

from dataclasses import replace

import pytest

from protocol.evidence import export
from protocol.ledger.layer_records import Ask, Offer
from protocol.verify import examine
from protocol.words.layers import Layer
from simulations.virtual.layers.forging import vouched_by
from tests.protocol.layered import county, doubted, draw, exported, sign
from tests.protocol.worlds import DAY, YEAR, convene, people

_ALWAYS = Layer.DECLARED, Layer.ON_THEIR_WORD


def noted(world, head="top"):
    cautions = examine(exported(world[head], alone=True)).cautions
    ours = (one for one in cautions if isinstance(one.kind, Layer) and one.kind not in _ALWAYS)
    return {one.kind: " ".join(one.values["who"]) for one in ours}


def next_term(world, **wish):
    world.skip(YEAR)
    draw(world, "top", **wish)


@pytest.mark.slow
def test_regular_terms_bring_no_caution():
    world = county()
    assert noted(world) == {}
    for _ in range(3):
        next_term(world)
        assert noted(world) == {} and doubted(world, "a") == []


@pytest.mark.slow
@pytest.mark.parametrize(
    ("wish", "kinds"),
    [({"early": True}, {Layer.DREW_EARLY}), ({"fresh": True}, {Layer.DREW_EARLY, Layer.BROKEN_CHAIN})],
)
def test_a_village_that_drew_again_in_its_term(wish, kinds):
    world = county()
    draw(world, "isle", **wish)
    next_term(world)
    assert noted(world) == dict.fromkeys({Layer.DREW_OFTEN, *kinds}, "isle")


def test_a_village_that_did_without_the_heads_dice():
    world = county(is_drawn=False)
    draw(world, "isle", fresh=True)
    draw(world, "top")
    assert noted(world) == {Layer.OWN_DICE: "isle"}


@pytest.mark.slow
def test_a_village_that_likes_its_assembly_and_says_that_it_has_ten_years_to_run():
    def lengthened(cheat, body):
        if not isinstance(body, Offer):
            return body
        summary = replace(body.summary, term_seconds=10 * 365 * DAY)
        return vouched_by([cheat.identity], world["top"].key, cheat.key, summary)

    world = county("isle", is_drawn=False)
    world["isle"].tactic = lengthened
    draw(world, "top")
    next_term(world)
    assert noted(world) == {Layer.KEPT: "isle"}


@pytest.mark.slow
def test_a_population_that_has_jumped():
    world = county()
    for name, start, more in (("isle", 100, 6), ("cape", 200, 5)):
        for person in people(start, start + more):
            world[name].members.add(person)
    next_term(world)
    assert noted(world) == {Layer.POPULATION_CHANGED: "isle"}


def test_a_head_that_had_to_do_with_fewer_seats():
    world = county(is_drawn=False)
    world["top"].layers.amend(replace(world["top"].node.charter, seats=8))
    world["isle"].is_up = False
    draw(world, "top", wait=1)
    assert noted(world) == {Layer.NO_OFFER: "isle", Layer.FEWER_SEATS: "top"}


@pytest.mark.slow
def test_rival_tosses_are_named_where_the_winner_is_used_although_the_village_sat_a_term_out():
    world = county("isle", is_drawn=False)
    sign(world, "isle", "top", Ask(bytes(32)))
    world.run(3)
    world["isle"].is_up = False
    draw(world, "top", wait=1)
    assert noted(world) == {Layer.NO_OFFER: "isle", Layer.UNOFFERED: "isle"}
    world.skip(YEAR)
    world.restart(world["isle"])
    draw(world, "top")
    assert noted(world) == {Layer.UNOFFERED: "isle"}
    next_term(world)
    assert noted(world) == {}


@pytest.mark.slow
@pytest.mark.parametrize(("cutter", "other", "named"), [("top", "isle", {Layer.ADMITTED: "isle"}), ("isle", "top", {})])
def test_a_child_that_was_dropped_before_its_first_draw_is_named_once_but_not_one_that_left(cutter, other, named):
    world = county(is_drawn=False)
    world[cutter].layers.part(other, parents=True, children=True)
    world.run(3)
    draw(world, "top")
    assert noted(world) == named
    next_term(world)
    assert noted(world) == {}


@pytest.mark.slow
@pytest.mark.parametrize("kind", [Layer.LATE, Layer.UNOFFERED])
def test_an_abridged_record_says_what_the_whole_one_does(monkeypatch, kind):
    world = county("isle")
    next_term(world)
    world.skip(YEAR)
    draw(world, "isle")
    if kind is Layer.UNOFFERED:
        sign(world, "isle", "top", Ask(bytes(32)))
    draw(world, "top")
    world["isle"].is_up = kind is not Layer.LATE
    next_term(world, wait=1)
    abridged = noted(world)
    monkeypatch.setattr(export, "abridgements", lambda *arguments: ())
    assert abridged == noted(world) == {kind: "isle"}


@pytest.mark.slow
def test_a_head_that_is_long_overdue_is_noted_by_those_who_hear_of_it_through_another():
    world = county()
    world.skip(YEAR + 100 * DAY)
    assert doubted(world, "a") == []
    world.skip(30 * DAY)
    assert (doubted(world, "a"), doubted(world, "mid")) == ([Layer.NO_DRAW_ABOVE], [])
    convene(world, "top")
    world.run_until_quiet()
    assert doubted(world, "a") == []
