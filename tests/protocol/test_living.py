"""After the draw: vacancies, new federations, joining and leaving."""

import pytest

from protocol.conduct.progress import round_progress
from protocol.graph.graph import DEFAULT_TERM_SECONDS
from protocol.verify import verify_record
from selection import Refusal
from simulations.virtual.world import World
from simulations.years.promises import broken_inheritance, missed_floors
from tests.protocol.worlds import all_agree, draw, people, record_of, seated_members, sitting, valley


def everyone(assemblies):
    return {(node, person) for node, seated in assemblies.items() for person in seated}


@pytest.mark.parametrize(("method", "overlap"), [("laminar", 0), ("priority", 0), ("ranked", 3), ("table", 3)])
def test_two_declines_at_once_move_nobody_else(method, overlap):
    world = valley(overlap=overlap)
    now = draw(world, method=method)
    before = now.assemblies()
    leavers = {name: (seated_members(world, name, "f") or seated_members(world, name))[0] for name in ("c0", "c2")}
    for name, member in leavers.items():
        world[name].layers.decline(member)
    world.run(5)
    gone = {now.main.public_id(world[name].key, member) for name, member in leavers.items()}
    after = now.assemblies()
    assert {person for _, person in everyone(before) - everyone(after)} == gone
    assert gone.isdisjoint(person for _, person in everyone(after)) and len(everyone(after)) == len(everyone(before))
    assert all_agree(world) and not list(broken_inheritance(now))
    proven = verify_record(record_of(world)).line
    assert proven == now.line()
    assert sorted(one["declared_by"] for one in proven["vacancies"]) == ["c0", "c2"]


def test_only_a_seat_can_be_declined():
    world = valley()
    with pytest.raises(Refusal, match="No assembly"):
        world["c0"].layers.decline(bytes(16))
    draw(world)
    member = seated_members(world, "c0")[0]
    world["c0"].layers.decline(member)
    for nobody in (member, bytes(16)):
        with pytest.raises(Refusal, match="holds no seat"):
            world["c0"].layers.decline(nobody)


def test_those_who_left_are_passed_over_until_the_roster_runs_out():
    world = valley(overlap=0)
    draw(world)
    for person in people(0, 8):
        world["c0"].members.remove(person)
    world.run(5)
    assert sorted(seated_members(world, "c0")) == sorted(world["c0"].members.ids.values())
    verdict = verify_record(record_of(world))
    assert verdict.line["empty_seats"] == {"c0": 2} and "c0 has 2 empty seats" in " ".join(verdict.cautions)
    assert not missed_floors(sitting(world)) and not list(broken_inheritance(sitting(world)))


def test_a_new_federation_draws_from_sitting_assemblies_of_different_draws():
    world = valley()
    before = draw(world).assemblies()
    island = world.add("island", people(100, 130), seats=4)
    before |= draw(world, "island").assemblies()
    world["c0"].layers.decline(seated_members(world, "c0", "f")[0])
    world.run(3)
    before |= sitting(world).assemblies()
    world.federate(world.add("new", seats=4), world["f"], island)
    world.run(5)
    now = draw(world, "new")
    assert now.assemblies().items() > before.items() and len(now.assemblies()[world["new"].key]) == 4
    assert not missed_floors(now)
    assert all(sitting(world, peer.name).assemblies() == now.assemblies() for peer in world.peers)

    was = now.assemblies()
    island.layers.decline(seated_members(world, "island", "new")[0])
    world.run(3)
    assert len(everyone(was) - everyone(now.assemblies())) == 2 and not list(broken_inheritance(now))
    for name in ("new", "c1"):
        assert verify_record(record_of(world, name)).line == sitting(world, name).line()
    with pytest.raises(Refusal, match="already drawn"):
        draw(world, "new")


def test_a_new_federation_over_a_new_federation():
    world = World()
    for number in range(3):
        world.add(f"c{number}", people(20 * number, 20 * number + 20), seats=4)
        draw(world, f"c{number}")
    for name, children in (("lower", ["c0", "c1"]), ("upper", ["lower", "c2"])):
        world.federate(world.add(name, seats=4), *map(world.__getitem__, children))
        world.run(5)
        draw(world, name)
    for _ in range(6):
        was = sitting(world, "upper").assemblies()
        world["c0"].layers.decline((seated_members(world, "c0", "upper") or seated_members(world, "c0"))[0])
        world.run(3)
        now = sitting(world, "upper")
        assert len({person for _, person in everyone(was) - everyone(now.assemblies())}) == 1
        assert not list(broken_inheritance(now)) and not missed_floors(now)
    assert verify_record(record_of(world, "upper")).line == now.line()


@pytest.mark.parametrize("same_draw", [True, False])
def test_overlapping_children_get_the_explanation_and_a_full_round(same_draw):
    world = valley()
    draw(world)
    if not same_draw:
        world.add("club", people(0, 9), seats=4)
        draw(world, "club")
    world.federate(world.add("new", seats=4), world["c0"], world["c1" if same_draw else "club"])
    world.run(5)
    assert draw(world, "new") is None
    advice = str(round_progress(world["new"].node).step.advice)
    assert "share members" in advice and "--early" in advice
    draw(world, "new", early=True)
    for peer in (peer for peer in world.peers if peer.members):
        peer.node.approve()
    world.run(8)
    assert sitting(world, "new").term == 2 and all_agree(world)


def test_joining_and_leaving_count_from_the_next_term():
    world = valley()
    first = draw(world).line()
    world["c0"].node.edges.cut(world["f"].key)
    world.federate(world["f"], world.add("late", people(200, 220), seats=4))
    world.run(8)
    assert sitting(world).line() == sitting(world, "c0").line() == first and sitting(world, "late") is None
    world.skip(DEFAULT_TERM_SECONDS)
    assert set(draw(world).line()["assemblies"]) == {"f", "c1", "c2", "late"}
    assert sitting(world, "c0").line() == first
