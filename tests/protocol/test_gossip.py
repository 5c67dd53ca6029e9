from dataclasses import replace

import pytest

from protocol.ledger import limits
from protocol.ledger.envelope import sign_record
from protocol.ledger.records import Blob, Roster
from protocol.sync.messages import Fetch, Heads, Part, Parts, Pull, Pulse, Records
from simulations.virtual.cheat import Cheat
from simulations.virtual.world import Weather, World
from tests.protocol.worlds import all_agree, draw, people, valley


def holds(peer):
    return set(peer.archive.logs.index)


def test_a_stranger_gets_nothing_and_can_plant_nothing():
    world = valley()
    draw(world)
    stranger, target = world.add("stranger", people(0, 5)), world["f"]
    before = holds(target)
    world.link(stranger, target)
    asked = [Pull(b"", None), Pull(b"", 0), Fetch(tuple(Part(blob, 0) for blob in target.shelf.contents))]
    told = [Heads(tuple(holds(stranger)), 1), Records(tuple(one.raw for one in stranger.stored), None)]
    assert [target.gossip.receive(stranger.key, message) for message in (*asked, *told)] == [None] * 5
    assert all(key != stranger.key for key, _ in target.gossip.outgoing(world.now + 60))
    assert holds(target) == before
    assert all(target.gossip.receive(world["c0"].key, message) for message in asked)


def test_a_removed_child_learns_that_and_nothing_later():
    world = valley()
    world.crash(world["c0"])
    world["f"].node.edges.cut(world["c0"].key)
    until_then = holds(world["f"])
    assert draw(world)
    world.restart(world["c0"])
    world.run(20)
    assert not world["c0"].node.graph.edges
    assert holds(world["c0"]) == until_then


def test_a_pulse_is_a_receipt_when_the_heads_were_missed():
    world = valley()
    child, parent = world["c0"], world["f"]
    child.gossip.connected(parent.key)
    held = child.archive.logs.by_author[child.key].records[-1]
    assert not child.gossip.peer_holds(parent.key, held)
    (pulse,) = [message for key, message in parent.gossip.outgoing(world.now + 60) if key == child.key]
    assert isinstance(pulse, Pulse)
    child.gossip.receive(parent.key, pulse)
    assert child.gossip.peer_holds(parent.key, held)
    assert not child.gossip.peer_holds(parent.key, child.node.write(Roster(Blob.of(b""))))


@pytest.mark.slow
def test_large_blobs_and_long_logs_cross_a_lossy_chain():
    world = World()
    big = world.add("big", people(0, 3 * limits.BATCH_BYTES // 16), seats=4, matches=False)
    far, middle = world.add("far"), world.add("middle")
    world.federate(middle, big)
    world.federate(far, middle)
    world.weather = Weather(loss=0.2, duplication=0.2, longest_delay=1)
    big.members.add("one more")
    for seats in range(limits.BATCH_ITEMS + 200):
        big.node.amend(replace(big.node.charter, seats=1 + seats % 2))
    assert world.run(
        900, lambda: (last := far.archive.rosters.last(big.key)) and last.body.ids.size > 3 * limits.BATCH_BYTES
    )
    assert holds(far) == holds(big)


def test_a_wrong_blob_is_not_kept():
    world = valley()
    real = Blob.of(bytes(16))
    world["f"].archive.add(world["c0"].node.write(Roster(real)))
    assert any(isinstance(message, Fetch) for _, message in world["f"].gossip.outgoing(world.now))
    for peer in world.peers[:3]:
        world["f"].gossip.receive(peer.key, Parts((Part(real, 0, b"x" * 16),)))
    assert world["f"].archive.blobs.wanted() == [real] and Blob.of(b"x" * 16) not in world["f"].shelf


def test_a_forged_signature_is_not_taken():
    world = valley()
    c0, c1 = world["c0"], world["c1"]
    genuine = sign_record(c0.identity, c0.archive.logs.last(c0.key), Roster(Blob.of(b"")), world.now)
    world["f"].gossip.receive(c1.key, Records((c1.identity.sign("record", genuine.raw[64:]),), None))
    assert genuine.id not in world["f"].archive.logs
    world["f"].gossip.receive(c1.key, Records((genuine.raw,), None))
    assert genuine.id in world["f"].archive.logs


def test_a_fork_reaches_everyone_undoes_no_draw_and_can_be_dropped():
    world = valley(4, kinds={"c0": Cheat})
    before, cheat = draw(world).line(), world["c0"]
    world.link(cheat, world["c1"])
    twin = cheat.split(Roster(Blob.of(b"")), [world["f"]])
    cheat.sign(Roster(Blob.of(bytes(16))))
    world.run(10)
    honest = [peer for peer in world.peers if peer not in (cheat, twin)]
    assert all("forked its log" in str(peer.archive.faults[cheat.key]) for peer in honest)
    assert all(peer.node.history.sitting().line() == before for peer in honest)

    world["f"].node.edges.cut(cheat.key)
    cheat.is_up = twin.is_up = False
    draw(world, early=True)
    for peer in honest[:3]:
        peer.node.approve()
    world.run(8)
    assert all_agree(world) and "c0" not in world["f"].node.history.sitting().line()["assemblies"]
