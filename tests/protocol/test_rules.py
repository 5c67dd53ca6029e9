"""Each rule of a round, broken on purpose by a node that signs whatever it likes."""

from dataclasses import replace

import pytest

from protocol.ledger.envelope import ids
from protocol.ledger.records import Cancel, Freeze, Join, Lock, Ready, Reveal
from simulations.virtual.cheat import Cheat
from tests.protocol.worlds import YEAR, convene, draw, silent_at, valley

NAMES = ["c0", "c1", "c2", "c3"]


def held_at(*kinds, earlier_term=False):
    """A round among puppets, who stop short of these steps."""
    world = valley(4, kinds=dict.fromkeys([*NAMES, "f"], Cheat))
    if earlier_term:
        draw(world)
        world.skip(YEAR)
    for peer in world.peers:
        peer.tactic = silent_at(*kinds)
    attempt = convene(world).attempts[0]
    world.run(5)
    return world, attempt


def sign(world, name, body):
    """Returns the record, and why it is void, as the convenor sees it."""
    world[name].learn_from(world["f"])
    record = world[name].sign(body)
    world["f"].learn_from(world[name])
    return record, world["f"].archive.void.get(record.id, "")


def retry(world, attempt, **changes):
    return sign(world, "f", replace(attempt.proposal, after=attempt.id, opening=(), **changes))[0]


@pytest.mark.parametrize("step", [Ready, Lock])
def test_a_join_is_a_promise_to_sign_nothing_lower(step):
    world, attempt = held_at(step, Lock)
    body = Ready(attempt.frozen.id) if step is Ready else Lock(attempt.frozen.id, ids(attempt.frozen.readies))
    assert sign(world, "c0", Join(retry(world, attempt).id, (), b""))[1] == ""
    assert "goes back on its word" in sign(world, "c0", body)[1]
    assert sign(world, "c1", body)[1] == ""


def test_nobody_is_ready_twice_in_an_attempt():
    world, attempt = held_at(Lock)
    assert "gives it twice" in sign(world, "c0", Ready(attempt.frozen.id))[1]


def test_a_lock_rests_on_a_quorum_of_readies_or_on_another_lock():
    world, attempt = held_at(Lock)
    frozen, readies = attempt.frozen, ids(attempt.frozen.readies)
    assert "before a quorum" in sign(world, "c0", Lock(frozen.id, (*readies[:2], readies[0])))[1]
    lock, void = sign(world, "c1", Lock(frozen.id, readies[:3]))
    assert void == sign(world, "c2", Lock(frozen.id, (lock.id,)))[1] == ""
    share = frozen.draw.pot.open(world["c3"].identity)
    assert "before a quorum had locked" in sign(world, "c3", Reveal(frozen.id, ids(frozen.locks), share))[1]


def test_a_retry_must_carry_what_a_joiner_had_locked():
    world, attempt = held_at(Lock)
    frozen = attempt.frozen
    sign(world, "c0", Lock(frozen.id, ids(frozen.readies)))
    for is_carrying in (False, True):
        second = retry(world, attempt.succession.attempts[-1])
        joins = ids(sign(world, name, Join(second.id, (), b""))[0] for name in NAMES[:3])
        new = Freeze(second.id, joins, (), joins, frozen.draw.plan)
        record, void = sign(world, "f", Freeze(second.id, joins, ()) if is_carrying else new)
        assert void == ("" if is_carrying else "makes a new draw, though an earlier one was locked")
    assert world["f"].archive.rounds.freezes[record.id].draw is frozen.draw


def test_a_freeze_needs_its_quorum_in_the_base_whoever_has_been_dropped():
    world, attempt = held_at(Join, earlier_term=True)
    for name in NAMES[2:]:
        world["f"].node.edges.cut(world[name].key)
    smaller = world["f"].propose(attempt.succession.follows)
    joins = ids(sign(world, name, Join(smaller.id, (), b""))[0] for name in NAMES[:2])
    assert len(smaller.graph.communities) == 2
    assert (
        "fewer than two thirds"
        in sign(world, "f", Freeze(smaller.id, joins, (), joins, attempt.succession.follows.plan))[1]
    )


def test_a_freeze_needs_dealings_from_most_keyholders():
    world, attempt = held_at(Ready)
    second = retry(world, attempt)
    joins = ids(sign(world, name, Join(second.id, (), b""))[0] for name in NAMES)
    assert (
        "dealings from most" in sign(world, "f", Freeze(second.id, joins, (), joins[:2], attempt.frozen.draw.plan))[1]
    )
    record, void = sign(world, "f", Freeze(second.id, joins, (), joins[:3], attempt.frozen.draw.plan))
    assert not void and "dealing in it is false" in str(
        world["f"].node.history.outcomes.objection(world["f"].archive.rounds.draws[record.id])
    )


def test_a_freeze_cannot_be_called_off_or_made_twice():
    world, attempt = held_at(Ready)
    for body in (Cancel(attempt.id), attempt.frozen.record.body):
        assert "had frozen or called off" in sign(world, "f", body)[1]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"opening": ()}, "does not show the seed"),
        ({"term": 1}, "wrongly numbered"),
        ({"fresh": True}, "two kinds of draw"),
        ({"edges": ()}, "impossible graph"),
    ],
)
def test_a_proposal_says_truly_what_it_follows(change, cause):
    world, attempt = held_at(Join, earlier_term=True)
    assert cause in sign(world, "f", replace(attempt.proposal, **change))[1]
    assert "only a federation" in sign(world, "c0", attempt.proposal)[1]


def test_a_step_in_a_fresh_start_needs_an_approval_in_the_log():
    world, _ = held_at(Join)
    fresh = world["f"].propose(fresh=True)
    assert "has not approved" in sign(world, "c0", Join(fresh.id, (), b""))[1]
