"""How often others can make a community sign a step."""

import pytest

from protocol.conduct.proposing import Wish
from protocol.ledger.envelope import authors, ids
from protocol.ledger.records import Cancel, Freeze, Join, Lock, Ready
from simulations.virtual.peer import Peer
from simulations.virtual.scene import Scene
from simulations.virtual.setting import DAY
from simulations.virtual.tactics import withhold


def _cheat_under(scene, parent):
    scene.federate(parent, branch := scene.invent_federation())
    branch.tactic = withhold(Freeze)
    return branch


def _open_first_draws(scene, branch):
    for _ in range(4):
        scene.invent(1, branch)
        scene.exchange(branch, [scene.top, *scene.communities], [branch.propose().record])


def test_a_cheats_first_draws_cost_an_honest_convenor_no_time():
    scene = Scene(0, cheats=False, forks=False, cheat_on_top=False)
    top, (first, *others) = scene.top, scene.communities
    _open_first_draws(scene, branch := _cheat_under(scene, top))
    assert len(first.archive.signed(first.key, Join)) == 3

    scene.federate(beside := scene.add("beside", None, Peer), others[0])
    for convenor in (top, beside):
        scene.invent(1, branch)
        attempt = convenor.node.convenor.convene(Wish()).highest
        scene.exchange(convenor, [first], [attempt.record])
        assert first.key in authors(attempt.joins)


@pytest.mark.parametrize("is_first", [True, False])
def test_invented_convenors_of_one_succession_share_a_pace(is_first):
    scene = Scene(0, cheats=False, forks=False, cheat_on_top=False)
    branch, first = _cheat_under(scene, scene.top), scene.communities[0]
    scene.invent(1, branch)
    convenors = [scene.invent_federation(branch) for _ in range(5)]
    follows = None if is_first else scene.first_term()
    scene.pass_term()
    before, after = len(first.archive.signed(first.key, Join)), {}
    for convenor in convenors:
        convenor.tactic = withhold(Freeze)
        convenor.learn_from(first)
        attempt = convenor.propose(follows, **after)
        after = {"after": attempt.id}
        scene.exchange(convenor, [first], [attempt.record])
        scene.exchange(convenor, [first], [convenor.sign(Cancel(attempt.id))])
    assert len(first.archive.signed(first.key, Join)) - before == 3


def test_a_convenor_that_must_wait_does_not_hide_a_lower_attempt():
    scene = Scene(0, cheats=False, forks=False, cheat_on_top=False)
    branch, first = _cheat_under(scene, scene.top), scene.communities[0]
    _open_first_draws(scene, branch)
    scene.top.node.convenor.convene(Wish())
    own = scene.top.node.convenor.own_attempt()
    branch.learn_from(scene.top)
    branch.propose(after=own.succession.highest.id)
    scene.exchange(branch, [first])
    assert first.key in authors(first.archive.rounds.attempts[own.id].joins)


def test_a_cheat_cannot_make_its_own_parent_wait():
    scene = Scene(0, cheats=False, forks=False, cheat_on_top=False)
    scene.federate(scene.top, region := scene.add("region", None, Peer))
    branch, first = _cheat_under(scene, region), scene.communities[0]
    _open_first_draws(scene, branch)
    scene.invent(1, branch)
    attempt = region.node.convenor.convene(Wish()).highest
    scene.exchange(region, [first], [attempt.record])
    assert first.key in authors(attempt.joins)


def test_invented_communities_that_carry_a_draw_again_and_again_get_few_readies():
    scene = Scene(0, cheats=False, forks=False, cheat_on_top=False)
    branch, first = scene.invent_federation(), scene.communities[0]
    invented = scene.invent(len(scene.communities), branch)
    scene.federate(scene.top, branch)
    for one in invented:
        one.tactic = lambda cheat, body: None if isinstance(body, Ready | Lock) else body

    def signed_by(peers, body):
        for peer in peers:
            peer.learn_from(branch)
            yield peer.sign(body).id
            branch.learn_from(peer)

    attempt = branch.propose(after=branch.propose(without=[scene.top]).id)
    branch.sign(Cancel(attempt.after.id))
    frozen = scene.bring_to_freeze(branch, attempt)
    scene.exchange(branch, scene.communities)
    list(signed_by(invented, Ready(frozen.id)))
    lock = tuple(signed_by(invented[:1], Lock(frozen.id, ids(frozen.readies))))
    for _ in range(5):
        attempt = branch.propose(after=attempt.id)
        joins = tuple(signed_by(invented, Join(attempt.id, lock, b"")))
        branch.sign(Freeze(attempt.id, tuple(sorted(joins)), ()))
        scene.exchange(branch, [first])
    assert attempt.freezes and len(first.archive.signed(first.key, Ready)) == 3
    scene.world.skip(8)
    scene.exchange(branch, [first])
    assert first.key in authors(attempt.frozen.readies)


def test_attempts_of_over_a_week_ago_make_nobody_wait():
    scene = Scene(0, cheats=False, forks=False, cheat_on_top=False)
    top, first = scene.top, scene.communities[0]
    for pause in (DAY, DAY, DAY, 8 * DAY, 0, 0, 0):
        scene.federate(top, scene.add_community())
        attempt = top.node.convenor.convene(Wish()).highest
        scene.exchange(top, [first], times=2)
        assert first.key in authors(attempt.joins)
        top.node.convenor.cancel()
        scene.world.skip(pause)
