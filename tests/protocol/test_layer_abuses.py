"""Whatever a head or a child signs, honest nodes go on, keep what is theirs, and blame nobody else."""

from dataclasses import replace
from functools import partial

import pytest

from protocol.conduct import vouching
from protocol.graph.graph import DEFAULT_TERM_SECONDS
from protocol.ledger import limits
from protocol.ledger.envelope import sign_record
from protocol.ledger.keys import Identity
from protocol.ledger.layer_records import Above, Ask, Offer, Resignation, Toss, Update, Witness
from protocol.ledger.records import Charter, Invitation, Particulars, Vacancy
from protocol.sync.messages import Fetch, Part
from protocol.verify import verify_record
from protocol.words.layers import Layer
from simulations.virtual.cheat import Cheat
from simulations.virtual.layers.forging import friends, invented_panel, vouched_by
from tests.protocol.layered import (
    circle,
    county,
    doubted,
    draw,
    exported,
    folder,
    last_offer,
    seated,
    sign,
    verify_folder,
)
from tests.protocol.worlds import DAY, YEAR, convene, step_of, valley

ALL = "a", "b", "mid", "isle", "cape", "top"


def update(world, name, head, resigned=(), replacements=()):
    turn, basis = circle(world, head, name).offers.last_turn + 1, (world.random.randbytes(32),)
    body = Update(last_offer(world, name, head).id, turn, basis, tuple(resigned), tuple(replacements))
    assert sign(world, name, head, body)[1] == ""


def declining(members, start=None):
    return [Resignation(member, "declined", start) for member in members]


def through(world, child, head):
    return [member for member in seated(world, head, child) if member in seated(world, child)]


def test_a_child_cannot_fill_a_circle_with_invented_authors():
    world, stranger = county("isle", is_drawn=False), Identity(bytes(32))
    world["isle"].layers.above[0].edges.admit(stranger.key)
    circle(world, "top", "isle").add(sign_record(stranger, None, Charter("stranger"), world.now, world["top"].key))
    draw(world, "top")
    assert [name for name in ALL if stranger.key in circle(world, "top", name).logs.by_author] == ["isle"]
    assert world["isle"].key in world["top"].sits_on.offers


def test_a_head_that_knows_the_hash_of_a_roster_cannot_fetch_it():
    world = county("top")
    village, head = world["isle"], world["top"].key
    roster = village.sits_on.rosters[village.key].body.ids
    sign(world, "top", "top", Invitation(roster))
    world.run(5)
    served = village.exchange.gossips[head].receive(head, Fetch((Part(roster, 0), Part(world["top"].sits_on.plan, 0))))
    assert [one.blob for one in served.parts] == [world["top"].sits_on.plan]


def claiming(*populations):
    world = county("a", "b", is_drawn=False)

    def lie(population, cheat, body):
        if not isinstance(body, Offer):
            return body
        summary = replace(body.summary, population=population, members=body.summary.members[:population])
        return vouched_by(invented_panel(world.random), world["mid"].key, cheat.key, summary)

    for name, population in zip("ab", populations, strict=True):
        world[name].tactic = partial(lie, population)
    return world


@pytest.mark.parametrize("populations", [(0, 0), (0, 1), (10, limits.POPULATION - 30)])
def test_children_of_any_population_do_not_stop_their_head(populations):
    world = claiming(*populations)
    draw(world, "top")
    assert last_offer(world, "mid", "top").body.summary.population == sum(populations)
    assert len(seated(world, "top")) == 4 and verify_record(exported(world["mid"])).line


def test_a_child_that_claims_more_people_than_can_be_drawn_from_is_named():
    world = claiming(10, limits.POPULATION)
    convene(world, "mid")
    world.run(10)
    assert str(step_of(world, "mid").advice).startswith("b says that it speaks for 10,000,000,000 people")


@pytest.mark.slow
def test_a_flood_of_resignations_does_not_stop_the_head_from_passing_on_true_ones():
    world = county("a")
    member, strangers = through(world, "a", "mid")[0], [world.random.randbytes(32) for _ in range(10_000)]
    for some in (strangers[at : at + limits.RESIGNATIONS] for at in range(0, len(strangers), limits.RESIGNATIONS)):
        update(world, "a", "mid", (Resignation(member, "declined", start) for start in some))
    world["mid"].learn(circle(world, "mid", "a"))
    leaver = through(world, "b", "mid")[0]
    world["b"].layers.decline(leaver)
    world.run(10)
    assert leaver not in seated(world, "mid", "top") and not doubted(world, "b")


def copied_winner(world):
    """One who sits at the top through a village, and the other village."""
    victim = through(world, "mid", "top")[0]
    return victim, "a" if victim in seated(world, "b") else "b"


@pytest.mark.parametrize("only_above", [False, True])
def test_a_child_that_copies_an_id_cannot_decline_for_it_further_up(only_above):
    world = county("a", "b")
    victim, copier = copied_winner(world)
    update(world, copier, "mid", declining(seated(world, copier)), [victim])
    update(world, copier, "mid", declining([victim], world["top"].key if only_above else None), [victim])
    world.run(10)
    assert victim in seated(world, "top")
    assert "a and b sent some of the same people" in " ".join(verify_record(exported(world["mid"])).cautions)


def test_nor_in_a_folder_by_listing_it_on_its_roster():
    world = county("isle", is_drawn=False)
    for person, member in (world["a"].members.ids | world["b"].members.ids).items():
        world["isle"].members.add(person)
        world["isle"].members.ids[person] = member
    draw(world, "top")
    victim = next(one for one in through(world, "mid", "top") if one not in seated(world, "isle"))
    world["isle"].sign(Vacancy(world["isle"].sits_on.id, victim, False, 1, (), Particulars(world["top"].key, False)))
    world.run(5)
    assert victim.hex() in verify_folder(folder(world, ALL)).line["assemblies"]["top"]


def test_false_witnesses_do_not_make_an_honest_federation_look_silent():
    world = valley(kinds={"c0": Cheat})
    draw(world, "f")
    world["c0"].node.now = world.now - 30 * DAY
    for _ in range(3):
        world["c0"].sign(Witness(world["f"].sits_on.id, world["f"].key, bytes(32), bytes(64)))
    world["c1"].learn_from(world["c0"])
    world["f"].node.write(Above(bytes(32), "next", True))
    world["c1"].learn_from(world["f"])
    assert doubted(world, "c1") == []


@pytest.mark.slow
def test_a_false_update_comes_out_although_it_is_hidden_until_the_next_draw():
    world = county("mid")
    leaver = through(world, "a", "mid")[0]
    world["mid"].tactic = lambda cheat, body: (
        replace(body, replacements=friends(world.random, 1)) if isinstance(body, Update) and body.turn == 1 else body
    )
    world["a"].layers.decline(leaver)
    world.run(10)
    world.skip(YEAR)
    draw(world, "top")
    assert doubted(world, "b") == [Layer.FALSE_UPDATE]


def test_an_update_that_brings_nothing_new_is_false():
    """Or a federation could make those below it work the refills out 20,000 times."""
    world = county("mid")
    world["a"].layers.decline(through(world, "a", "mid")[0])
    world.run(10)
    (told,) = circle(world, "top").offers.updates_to(last_offer(world, "mid", "top"))
    sign(world, "mid", "top", replace(told.body, resigned=()))
    world.run(5)
    assert doubted(world, "b") == [Layer.FALSE_UPDATE]


def test_asking_without_end_does_not_fill_the_heads_log(monkeypatch):
    monkeypatch.setattr(vouching, "TOSSES_IN_A_DAY", 3)
    world = county("isle", is_drawn=False)
    for _ in range(5):
        sign(world, "isle", "top", Ask(world.random.randbytes(32)))
    world.run(5)
    assert len(circle(world, "top").signed(world["top"].key, Toss)) == 3
    draw(world, "cape")
    world.skip(DAY)
    world.run(5)
    assert len(circle(world, "top").signed(world["top"].key, Toss)) == 6


def test_naming_heads_without_end_does_not_fill_the_keyholders_logs(monkeypatch):
    monkeypatch.setattr(limits, "CIRCLES", 2)
    world = valley(kinds={"f": Cheat})
    draw(world, "f")
    for number in range(4):
        world["f"].sign(Above(bytes([number]) * 32, "head", True))
        world.run(3)
        world["f"].sign(Above(bytes([number]) * 32, "head", False))
    assert max(len(peer.archive.signed(peer.key, Witness)) for peer in world.peers) == 2


def test_becoming_a_head_does_not_shorten_the_term_that_the_children_agreed_to():
    world = valley(overlap=0)
    world["f"].layers.amend(replace(world["f"].node.charter, no_overlap=True, term_seconds=1))
    world.run(10)
    (in_circle,) = world["c0"].layers.above
    assert world["f"].key in in_circle.graph
    assert in_circle.history.agreed_seconds(in_circle.key) == DEFAULT_TERM_SECONDS


@pytest.mark.slow
def test_a_ring_of_heads_that_closed_at_one_moment_still_draws_and_verifies():
    world = county(is_drawn=False)
    world.partitions.append({world["mid"]})
    world.federate(world.add("world", seats=4, no_overlap=True), world["top"])
    world.federate(world["mid"], world["world"])
    world.partitions.clear()
    for _ in range(2):
        before = world["top"].sits_on
        convene(world, "top")
        for _ in range(12):
            world.run_until_quiet()
            world.skip(10 * DAY)
        assert world["top"].sits_on is not before
        for peer in world["a"], world["mid"], world["top"], world["world"]:
            assert verify_record(exported(peer)).line and doubted(world, peer.name) == []
        world.skip(YEAR)
