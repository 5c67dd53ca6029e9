"""Nodes that start from their last two terms behave as those that hold every one."""

import pytest

from protocol.conduct.holdings import Stored
from protocol.conduct.layers import Layers
from protocol.conduct.proposing import Wish
from protocol.evidence.from_below import doubts
from protocol.evidence.paths import export_path
from protocol.ledger import limits
from protocol.ledger.envelope import sign_record
from protocol.ledger.layer_records import Depth
from protocol.ledger.logs import Full, Log
from protocol.ledger.records import Approve, Charter, Join, Vacancy
from protocol.terms import horizon
from protocol.verify import verify_record
from simulations.virtual.cheat import Cheat
from simulations.virtual.junk import scale_down
from simulations.virtual.world import World
from tests.protocol import layered
from tests.protocol.worlds import (
    DAY,
    YEAR,
    all_agree,
    approve,
    asked,
    cut,
    draw,
    people,
    seated_members,
    silent_at,
    sitting,
    valley,
)

NAMES = "c0", "c1", "c2", "c3", "f"


def restart(world):
    for peer in (one for one in world.peers if one.is_up and not isinstance(one, Cheat)):
        world.restart_from_horizon(peer)
    world.run(3)


def terms_pass(world, count, **wish):
    for _ in range(count):
        world.skip(YEAR)
        draw(world, **wish)
        restart(world)


def aged(terms=3, **charter):
    world = valley(4, **charter)
    terms_pass(world, terms)
    return world


def whole(world):
    return {peer.name for peer in world.peers if peer.is_up and peer.layers.is_whole}


def held(peer):
    return sum(len(one.logs.journal) for one in peer.layers.tower.archives)


def assert_as_whole(world):
    """Each shows and exports what it would if it had loaded everything."""
    for peer in (one for one in world.peers if one.is_up):
        views = peer.layers, Layers(peer.identity, Stored.of(peer.shelf, peer.stored), peer.members, world.now)
        short, full = (
            one.recalling(lambda one=one: export_path(one.identity, one.tower, one.tower.sitting())) for one in views
        )
        assert short == full
        assert verify_record(short).line == peer.layers.tower.sitting().line()
        assert [one.void for one in views[0].tower.archives] == [one.void for one in views[1].tower.archives]


@pytest.mark.slow
def test_ordinary_terms_never_need_the_past_and_hold_no_more():
    world = aged(2)
    at_two = held(world["c0"])
    for _ in range(4):
        terms_pass(world, 1)
        world["c1"].members.add(f"new{len(world['c1'].stored)}")
        world["c0"].layers.decline(seated_members(world, "c0")[0])
        world.run(3)
        assert_as_whole(world)
        assert all_agree(world) and not whole(world)
    assert sitting(world).term == 6
    assert held(world["c0"]) < 1.3 * at_two < len(world["c0"].stored) / 1.5


@pytest.mark.slow
def test_a_community_that_slept_through_terms_is_served_them():
    world = aged()
    world.crash(world["c3"])
    terms_pass(world, 4, wait=5)
    assert not whole(world)
    world.restart(world["c3"])
    world.run(10)
    assert all_agree(world) and "f" in whole(world)
    terms_pass(world, 1)
    assert world["c3"].key in sitting(world).main.draw.joins
    assert_as_whole(world)


@pytest.mark.slow
def test_a_newcomer_gets_every_term_and_then_forgets_too():
    world = aged()
    world.add("new", people(500, 510), seats=4)
    draw(world, "new")
    world["f"].layers.recall()
    world.federate(world["f"], world["new"])
    world.run(10)
    restart(world)
    for _ in range(3):
        terms_pass(world, 1)
        assert all_agree(world)
        assert_as_whole(world)
    restart(world)
    assert not whole(world)
    world["new"].layers.recall()
    assert sitting(world, "f").term == 6 and world["new"].node.history.sitting(1, world["f"].key)


@pytest.mark.slow
def test_a_leaver_is_left_behind():
    world = aged()
    cut(world, "c3", "f")
    world.remove(world["c3"])
    terms_pass(world, 4, wait=5)
    assert all_agree(world) and not whole(world) and len(sitting(world).names) == 4
    assert_as_whole(world)


@pytest.mark.slow
def test_a_fresh_start_is_judged_on_the_whole_past():
    world = aged()
    world["f"].layers.note_time(world.now)
    world["f"].layers.recalling(lambda: world["f"].node.convenor.convene(Wish(fresh=True)))
    world.run(3)
    assert whole(world) == set(NAMES)
    restart(world)
    assert whole(world) == set(NAMES)
    approve(world, *asked(world))
    assert all_agree(world) and sitting(world).main.draw.is_fresh
    for _ in range(3):
        terms_pass(world, 1)
        assert_as_whole(world)
    restart(world)
    assert not whole(world)


@pytest.mark.slow
def test_a_longer_term_that_was_approved_long_ago_is_remembered():
    world = aged(1)
    world["f"].layers.amend(Charter("f", True, 4, 30 * DAY))
    world.run(3)
    terms_pass(world, 1, wait=0)
    approve(world, *asked(world))
    agreed = [world["f"].node.history.agreed_seconds(one.key) for one in world.peers]
    assert agreed.count(30 * DAY) >= 4
    terms_pass(world, 4, wait=5)
    assert not whole(world) and not asked(world)
    assert [world["f"].node.history.agreed_seconds(one.key) for one in world.peers] == agreed


@pytest.mark.slow
@pytest.mark.parametrize("deed", ["fork", "old vacancy", "old join"])
def test_a_record_about_the_past_is_judged_on_it(deed):
    world = aged(4)
    cheat = world["c3"]
    cheat.layers.recall()
    first, log = sitting(world, "c3", 1).main.draw, cheat.archive.logs.by_author[cheat.key].records
    previous, body = {
        "fork": (log[3], Charter("other")),
        "old vacancy": (log[-1], Vacancy(first.id, bytes(16), False, 1)),
        "old join": (log[-1], Join(first.attempt.id, (), b"")),
    }[deed]
    cheat.archive.add(sign_record(cheat.identity, previous, body, world.now))
    world.run(10)
    assert "f" in whole(world)
    faults = {cheat.key} if deed != "old vacancy" else set()
    assert world["f"].archive.faults.keys() == faults
    terms_pass(world, 3, wait=5)
    assert world["f"].archive.faults.keys() == faults and not world["f"].layers.is_whole
    record = world["f"].layers.recalling(lambda: layered.exported(world["f"]))
    told = " ".join(verify_record(record).cautions)
    assert ("forked its log" in told, "signed a join that" in told) == (deed == "fork", deed == "old join")


def beside(world, count):
    """A second federation, with communities of its own, that signs whatever it is told to."""
    made = [world.add(f"p{n}", people(100 + 10 * n, 110 + 10 * n), Cheat, seats=4) for n in range(count)]
    made.insert(0, world.add("g", kind=Cheat, seats=4))
    for one in made:
        one.world = world
        one.stop_at_nothing()
    world["c0"].layers.recall()
    world.federate(*made, world["c0"])
    world.run(5)
    return made


@pytest.mark.slow
def test_a_steward_can_approve_a_draw_that_follows_none():
    world = aged()
    rival, *puppets = beside(world, 2)
    attempt = rival.propose(None, world.peers[1:5], fresh=True, term=4)
    world.run(2)
    for one in puppets:
        one.sign(Approve(attempt.id))
    world.run(10)
    restart(world)
    assert "c0" not in whole(world) and "without this community's consent" in asked(world)["c0"]
    world["c0"].layers.recalling(world["c0"].layers.approve)
    assert world["c0"].sits_on.id == attempt.succession.opened.id


@pytest.mark.slow
def test_a_step_outside_our_line_is_judged_on_the_whole_past():
    """Its author's first join cites something old, so that an excerpt would not see the second as one."""
    world = aged()
    rival, puppet = beside(world, 1)
    first = rival.propose(None, world.peers[:5])
    world.run(8)
    puppet.tactic = silent_at(Join)
    attempt = rival.propose(first.succession.opened, world.peers[:5])
    puppet.learn_from(rival)
    puppet.sign(Join(attempt.id, (puppet.archive.signed(world["c0"].key, Join)[0].id,), b""))
    world.run(5)
    restart(world)
    assert not whole(world) & set(NAMES)
    again = puppet.sign(Join(attempt.id, (), b""))
    world.run(8)
    assert again.id in world["c1"].archive.void


def test_an_offer_of_a_draw_that_is_left_out_casts_no_doubt():
    world = World()
    for name, members in (("a", people(0, 10)), ("b", people(10, 20)), ("mid", None)):
        world.add(name, members, seats=4)
    world.federate(world["mid"], world["a"], world["b"])
    world.federate(world.add("top", seats=4, no_overlap=True), world["mid"])
    world.run(3)
    layered.draw(world, "top")
    world["mid"].layers.part("top", parents=True, children=False)
    world.remove(world["top"])
    terms_pass(world, 3, name="mid")
    assert not whole(world) and not layered.doubted(world, "a")


@pytest.mark.slow
@pytest.mark.parametrize("limit", ["LOG_BYTES", "LEDGER_BYTES", "LEDGER_RECORDS"])
def test_what_is_left_out_counts_towards_the_limits(limit, monkeypatch):
    """Or the node would store a record that it cannot load again with the rest."""
    world = aged()
    author, stored = world["c0"], world["f"].stored
    sizes = [len(one.raw) for one in stored if limit != "LOG_BYTES" or one.author == author.key]
    record = author.node.write(Charter("renamed"))
    needed = len(sizes) + 1 if limit == "LEDGER_RECORDS" else sum(sizes) + len(record.raw)
    monkeypatch.setattr(limits, limit, needed - 1)
    with pytest.raises(Full):
        world["f"].archive.add(record)
    monkeypatch.setattr(limits, limit, needed)
    world["f"].archive.add(record)
    assert not whole(world)


@pytest.mark.slow
def test_layers_forget_in_every_ledger():
    world, sizes = layered.country(), []
    for _ in range(5):
        world.skip(YEAR)
        layered.draw(world)
        world["n0"].layers.decline(layered.seated(world, "n0")[0])
        world.run_until_quiet()
        assert not whole(world) or len(sizes) < 3
        restart(world)
        sizes.append(held(world["n0"]))
    assert sizes[-1] < 1.3 * sizes[1]
    assert not any(list(doubts(peer.layers.tower, world.now)) for peer in world.peers)
    assert layered.verify_folder(layered.folder(world)).line["term"] == 5
    assert_as_whole(world)
    assert not whole(world)


@pytest.mark.slow
def test_junk_is_swept_from_a_young_circle_by_a_node_whose_home_is_an_excerpt():
    world = aged()
    top, cheat = world.add("top", seats=2, no_overlap=True), world.add("isle", people(90, 99), Cheat, seats=4)
    world.federate(top, world["f"], cheat)
    world.run(5)
    scale_down(world, cheat)
    for _ in range(100):
        cheat.sign(Depth(0), layered.circle(world, "top", "isle"))
    world.run(10)
    restart(world)
    assert not whole(world) & set(NAMES)
    cut(world, "top", "isle")
    world.run(12)
    for name in NAMES:
        assert layered.circle(world, "top", name).logs.by_author.get(cheat.key, Log()).length < 5
    restart(world)
    assert {sitting(world, name).term for name in NAMES} == {3}


def test_a_horizon_and_an_export_check_no_dice_and_count_no_roster_again(monkeypatch):
    world = aged()
    tower = world["f"].layers.tower
    line = tower.sitting().line()
    with monkeypatch.context() as patch:
        for slow in ("rounds.dice.are_dealings", "rounds.dice.Pot._checked_share", "people.electorate.count_people"):
            patch.setattr(f"protocol.{slow}", None)
        assert horizon.horizon_of(tower)
        record = export_path(world["f"].identity, tower, tower.sitting())
    assert verify_record(record).line == line


@pytest.mark.slow
@pytest.mark.parametrize("lost", ["vacancy", "roster"])
def test_a_horizon_that_would_show_other_assemblies_is_not_kept(monkeypatch, lost):
    world = aged()
    world["c0"].layers.decline(seated_members(world, "c0")[0])
    world.run(3)
    tower, load = world["f"].layers.tower, horizon.load_excerpt
    assert horizon.horizon_of(tower)

    def losing(archive, *arguments):
        load(archive, *arguments)
        draw = archive.rounds.draws[tower.sitting_draw(None).id]
        (draw.vacancies if lost == "vacancy" else draw.rosters).clear()

    monkeypatch.setattr(horizon, "load_excerpt", losing)
    assert horizon.horizon_of(tower) is None
