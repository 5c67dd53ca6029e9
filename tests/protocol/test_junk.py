"""A member that fills the ledger meets a limit of its own. The plots of `assembly faults` play the plain cases."""

from dataclasses import replace

import pytest

from protocol.ledger.envelope import sign_record
from protocol.ledger.layer_records import Depth
from protocol.ledger.records import Admit, Charter, Roster, Unlink
from protocol.sync.intake import SHUN_SECONDS
from protocol.sync.quotas import REFILL_SECONDS, Accounts
from protocol.verify import verify_record
from simulations.virtual import junk
from simulations.virtual.cheat import Cheat
from simulations.virtual.junk import SMALL, blob_bytes, exported_line, flood, named_by, scale_down
from simulations.virtual.scene import agree
from tests.protocol import layered
from tests.protocol.test_horizon import aged, restart
from tests.protocol.worlds import (
    YEAR,
    all_agree,
    cautions_of,
    convene,
    cut,
    draw,
    seated_members,
    sitting,
    towns,
    valley,
)


def drawn_valley(cheat="c0", communities=4):
    world = valley(communities, kinds={cheat: Cheat})
    draw(world)
    scale_down(world, world[cheat])
    return world, world[cheat]


def honest(world):
    return [peer for peer in world.peers if not isinstance(peer, Cheat)]


def strangers_held(peer):
    return sum(one.body.name == "invented" for one in peer.archive.links.charters.values())


def drop(world, parent, child):
    cut(world, parent, child)
    world.run(12)


@pytest.mark.slow
def test_honest_logs_stay_within_their_own_limits_term_after_term():
    """With the parent gone and no account to draw on, a sleeper catches up from a sibling."""
    world = valley(4)
    draw(world)
    scale_down(world, None, replace(SMALL, member=0, seated=12, share=1))
    world.crash(world["c3"])
    for _ in range(8):
        world.skip(YEAR)
        draw(world, wait=1)
    world.crash(world["f"])
    world.restart(world["c3"])
    world.link(world["c3"], world["c0"])
    world.run(60)
    assert sitting(world, "c3").term == 9 and all_agree(world)
    assert not any(peer.accounts.whole_at for peer in world.peers)


@pytest.mark.slow
def test_a_federation_passes_on_all_that_one_cheat_made_it_take_and_is_not_blamed():
    world = valley(3, kinds={"c0": Cheat})
    world.federate(top := world.add("top", seats=4), world["f"], *towns(world, "t", 2))
    world.run(3)
    draw(world, "top")
    scale_down(world, cheat := world["c0"])
    flood(cheat, junk.strangers, 60, world.random)
    world.run(20)
    world.federate(world["f"], *towns(world, "new", 1, start=500))
    world.run(20)
    assert (named_by(world["f"]), named_by(top)) == ([cheat.key], [])
    assert agree(honest(world)) and 10 < strangers_held(top) < 20
    world.skip(YEAR)
    assert draw(world, "top", wait=2).term == 2 and agree(honest(world))


def test_a_child_that_slept_through_the_drop_is_not_charged_for_the_junk_that_it_still_has():
    world, cheat = drawn_valley()
    flood(cheat, junk.strangers, 60, world.random)
    world.run(10)
    world.crash(sleeper := world["c1"])
    drop(world, "f", "c0")
    assert strangers_held(sleeper) > 10 and strangers_held(world["f"]) == 0
    world.run(2 * SHUN_SECONDS)
    world.restart(sleeper)
    world.run(20)
    assert agree(honest(world)) and strangers_held(sleeper) == 0 and named_by(world["f"]) == []


def test_what_was_deleted_comes_back_if_an_honest_record_rests_on_it():
    world, cheat = drawn_valley()
    world.skip(YEAR)
    world.crash(late := world["c1"])
    world.crash(world["c2"])
    convene(world, wait=30)
    world.run(3)
    flood(cheat, junk.valid_records, 60, world.random)
    roster = cheat.sign(cheat.archive.rosters.last(cheat.key).body)
    world.partitions.append({late})
    world.restart(late)
    late.learn_from(cheat)
    world.run(3)
    assert roster.id in late.archive.logs.last(late.key).cites()
    world.crash(cheat)
    drop(world, "f", "c0")
    assert roster.id not in world["f"].archive.logs
    world.partitions.clear()
    world.restart(world["c2"])
    world.run(4 * SHUN_SECONDS)
    assert roster.id in world["f"].archive.logs and agree(honest(world)) and sitting(world).term == 2


def test_a_fork_and_a_vacancy_of_the_dropped_outlast_its_junk():
    world, cheat = drawn_valley()
    cheat.layers.decline(seated_members(world, "c0")[0])
    world.run(4)
    line, log = sitting(world).line(), cheat.archive.logs.by_author[cheat.key]
    before = log.records[-1]
    flood(cheat, junk.valid_records, 100, world.random)
    world.run(6)
    cheat.archive.add(sign_record(cheat.identity, before, Charter("twin"), 0))
    world.run(20)
    assert cheat.key in world["c1"].archive.faults
    drop(world, "f", "c0")
    for peer in honest(world):
        assert len(peer.archive.logs.by_author[cheat.key].records) == before.position + 3
        assert peer.archive.logs.is_forked(cheat.key) and exported_line(peer, 1) == line


def test_a_seated_member_pays_for_blobs_far_larger_than_its_roster():
    world, cheat = drawn_valley()
    size = blob_bytes(world["f"])
    for _ in range(20):
        cheat.sign(Roster(cheat.archive.blobs.add(world.random.randbytes(SMALL.share_of_blobs // 8))))
        world.run(2)
    assert named_by(world["f"]) == [cheat.key] and 0 < blob_bytes(world["c1"]) - size <= SMALL.share_of_blobs
    drop(world, "f", "c0")
    assert all(blob_bytes(peer) < size + SMALL.share_of_blobs // 8 for peer in honest(world))


@pytest.mark.slow
def test_nodes_that_started_from_their_horizon_limit_and_sweep_alike():
    world = aged()
    line = sitting(world).line()
    scale_down(world, cheat := world["c0"])
    assert not world["f"].layers.is_whole
    flood(cheat, junk.strangers, 60, world.random)
    world.run(10)
    assert named_by(world["f"]) == [cheat.key] and 10 < strangers_held(world["c1"]) < 20
    world.crash(cheat)
    cut(world, "f", "c0")
    restart(world)
    assert not world["f"].layers.is_whole
    world.run(12)
    for peer in world.peers[1:]:
        assert strangers_held(peer) == 0 and exported_line(peer, 1) and exported_line(peer, 3) == line


def test_leaving_a_parent_that_floods_gives_the_room_back():
    world, cheat = drawn_valley("f")
    line = sitting(world, "c0").line()
    flood(cheat, junk.strangers, 60, world.random)
    world.run(10)
    assert strangers_held(world["c0"]) == 60
    cut(world, "c0", "f")
    world.run(4 * SHUN_SECONDS)
    assert strangers_held(world["c0"]) < 3 and exported_line(world["c0"], 1) == line


def test_a_roster_that_a_draw_passed_over_outlasts_a_sweep():
    world, cheat = drawn_valley()
    world.partitions.append({absent := world["c1"]})
    later = absent.node.write(Roster(absent.archive.blobs.add(bytes(16))))
    world.skip(YEAR)
    draw(world, wait=1)
    world["f"].learn_from(absent, [later])
    flood(cheat, junk.strangers, 10, world.random)
    world.run(4)
    cut(world, "f", "c1")
    drop(world, "f", "c0")
    assert strangers_held(world["f"]) == 0 and "later roster" in cautions_of(world)


def test_an_ordinary_parting_deletes_nothing():
    world, _ = drawn_valley()
    world["c0"].node.amend(replace(world["c0"].node.charter, name="renamed"))
    world.run(3)
    held = set(world["f"].archive.logs.index)
    drop(world, "f", "c0")
    assert held < world["f"].archive.logs.index.keys()


@pytest.mark.slow
def test_a_sweep_in_the_middle_of_a_round_does_not_give_another_throw():
    world, cheat = drawn_valley()
    flood(cheat, junk.strangers, 60, world.random)
    world.run(10)
    world.skip(YEAR)
    world.crash(cheat)
    convene(world, wait=30)
    world.run(3)
    drop(world, "f", "c0")
    assert strangers_held(world["f"]) == 0
    world.run(60)
    assert sitting(world).term == 2 and all_agree(world) and len(world["f"].archive.rounds.draws) == 2


@pytest.mark.slow
def test_sweeps_come_ever_more_seldom_for_whoever_keeps_making_leftovers():
    world, cheat = drawn_valley("f", communities=2)
    cheat.sign(Unlink(cheat.sign(Admit(bytes(32), 0)).id))
    archives = set()
    for _ in range(30):
        flood(cheat, junk.strangers, 4, world.random)
        world.run(12)
        archives.add(world["c0"].archive)
    assert 3 <= len(archives) <= 6


@pytest.mark.slow
def test_junk_in_a_circle_stops_at_its_head_and_leaves_every_copy():
    world = layered.county("isle")
    scale_down(world, cheat := world["isle"])
    line, lengths = layered.line(world["a"]), []
    for _ in range(400):
        cheat.sign(Depth(0), layered.circle(world, "top", "isle"))
    for _ in range(2):
        world.run(20)
        logs = (layered.circle(world, "top", name).logs.by_author[cheat.key] for name in ("top", "cape", "mid", "a"))
        lengths.append({log.length for log in logs})
        cut(world, "top", "isle")
    assert [len(one) for one in lengths] == [1, 1] and 100 < min(lengths[0]) < 250 and min(lengths[1]) < 20
    assert (
        layered.line(world["a"]) == line
        and verify_record(layered.exported(world["a"])).line["assemblies"] == line["assemblies"]
    )


def test_an_account_refills_evenly_and_no_later_for_a_clock_that_was_put_back():
    accounts = Accounts()
    accounts.charge("link", 1, now=0)
    assert accounts.used("link", REFILL_SECONDS / 4) == pytest.approx(0.75)
    assert accounts.used("link", -5 * REFILL_SECONDS) == 1 and accounts.used("link", -4 * REFILL_SECONDS) == 0
