"""Cheats that rely on old terms being left out, of an exported record or of what a node starts from."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from protocol.evidence.export import signed_export
from protocol.ledger.envelope import Record, ids
from protocol.ledger.records import Approve, Cancel, Join, Reveal, Seat, Vacancy
from protocol.rounds.forebear import Forebear
from protocol.terms.excerpts import STANDING
from protocol.verify import verify_record
from selection import Refusal
from simulations.virtual.peer import Peer
from simulations.virtual.scene import Scene
from simulations.virtual.tactics import withhold


def forged(exporter: Peer, *hidden: Record[Any]) -> bytes:
    """Its record, with all since the round before and whatever rests on no round, less what it wants gone."""
    archive, sitting = exporter.archive, exporter.node.history.sitting()
    assert sitting
    _, opening, forebear = (archive.rounds.freezes[one.id].draw for one in sitting.main.draw.lineage()[:3])
    journal, since = archive.logs.journal, archive.logs.index[opening.attempt.id]
    older = (one for one in journal[:since] if isinstance(one.body, STANDING))
    kept = {*ids(older), forebear.id, forebear.attempt.id, *ids(journal[since:])} - set(ids(hidden))
    records = [one for one in journal if one.id in kept]
    return signed_export(exporter.identity, archive, sitting, records, Forebear(forebear.id, forebear.seed or b""))


def _is_refused(record: bytes, what: str) -> Iterator[str]:
    with suppress(Refusal):
        verify_record(record)
        yield f"an abridged record hid {what}"


def hidden_attempt(scene: Scene) -> Iterator[str]:
    """The convenor calls an attempt off and signs its last seat again, so that its log seems to start after that."""
    convenor, sitting = scene.schemer, scene.terms(2)
    scene.pass_term()
    convenor.stop_at_nothing()
    hidden = convenor.propose(sitting)
    cancel = convenor.sign(Cancel(hidden.id))
    convenor.sign(convenor.archive.signed(convenor.key, Seat)[-1].body)
    # Of two first attempts, the higher id wins.
    while (retry := convenor.propose(sitting, after=None)).rank < hidden.rank:
        convenor.sign(Cancel(retry.id))
    scene.exchange(convenor, scene.world.peers, times=6, pause=3)
    yield from _is_refused(forged(convenor, hidden.record, cancel), "an attempt")


def hidden_origin(scene: Scene) -> Iterator[str]:
    """Real keyholders open their shares for a line of invented draws, which is to pass for where they had sat."""
    convenor, real, last = scene.schemer, scene.communities[:2], None
    scene.dismiss(scene.communities[2:])
    scene.exchange(convenor, scene.world.peers, times=2, pause=3)
    scene.first_term()
    scene.pass_term()
    convenor.stop_at_nothing()
    invented = scene.invent(2 * len(real), convenor)
    for one in invented[len(real) :]:
        one.tactic = withhold(Reveal)
    for term in (2, 3):
        attempt = convenor.propose(last, term=term)
        scene.exchange(convenor, invented, times=5, pause=3)
        scene.exchange(convenor, scene.world.peers, times=2, pause=3)
        scene.pass_term()
        last = attempt.succession.opened
    attempt = convenor.propose(last, wait=600)
    for peer in real:
        peer.learn_from(convenor)
        peer.node.now = scene.world.now
        peer.node.write(Approve(attempt.id))
    scene.exchange(convenor, scene.world.peers, times=6, pause=3)
    yield from _is_refused(forged(real[0]), "where a community had sat")


def hidden_decline(scene: Scene) -> Iterator[str]:
    """A community that was absent declines twice, and leaves the first out from under a draw in mid-term."""
    cheat = scene.cheats[0]
    # A draw in mid-term needs children that share nobody.
    for members in filter(None, (peer.members for peer in scene.communities)):
        for shared in list(members.ids)[10:]:
            members.remove(shared)
    scene.first_term()
    cheat.tactic = lambda _, body: body if isinstance(body, STANDING | Seat | Vacancy) else None
    cheat.is_up = False
    scene.terms(2)
    cheat.is_up = True
    scene.exchange(scene.top, scene.world.peers, times=2, pause=3)
    one, other, *_ = cheat.seated()
    cheat.layers.decline(one)
    (vacancy,) = cheat.archive.signed(cheat.key, Vacancy)
    seat = cheat.sign(cheat.archive.signed(cheat.key, Seat)[-1].body)
    cheat.layers.decline(other)
    cheat.tactic = withhold(Join)
    scene.federate(forum := scene.add("forum", None, Peer, seats=2), scene.top)
    scene.convene(forum, wait=0)
    scene.exchange(forum, scene.world.peers, times=6, pause=3)
    if not (forum.sits_on and forum.sits_on.bases):
        yield "the scheme did not get as far as a draw in mid-term"
    yield from _is_refused(forged(scene.top, seat, vacancy), "a vacancy")


def spoiled_record(scene: Scene) -> Iterator[str]:
    """A community signs a join that is valid by an old approval, and looks void in any record that lacks that."""
    cheat = scene.cheats[0]
    scene.first_term()
    puppet = scene.invent_federation(cheat)
    attempt = puppet.propose(None, [one for one in scene.world.peers if one not in (cheat, puppet)], fresh=True)
    cheat.learn_from(puppet)
    cheat.sign(Approve(attempt.id))
    cheat.tactic = lambda _, body: None if getattr(body, "propose", None) == attempt.id else body
    puppet.sign(Cancel(attempt.id))
    cheat.learn_from(puppet)
    scene.dismiss([puppet])
    scene.exchange(scene.top, scene.world.peers, times=2, pause=3)
    scene.terms(1)
    cheat.sign(Join(attempt.id, (), b""))
    yield from scene.next_term()


def forgotten_step(scene: Scene) -> Iterator[str]:
    """A community joins one attempt twice. The first join cites something old, so that a horizon leaves it out."""
    world, cheat = scene.world, scene.cheats[0]
    scene.terms(3)
    rival, outside = scene.invent_federation(cheat), [scene.top, *scene.communities]
    (puppet,) = scene.invent(1, rival)
    first = rival.propose(None, outside)
    scene.exchange(rival, [puppet], times=6)
    puppet.tactic = withhold(Join)
    attempt = rival.propose(first.succession.opened, outside)
    puppet.learn_from(rival)
    puppet.sign(Join(attempt.id, ids(puppet.archive.signed(cheat.key, Join)[:1]), b""))
    scene.exchange(scene.top, scene.world.peers, times=2, pause=3)
    for peer in scene.honest:
        world.restart_from_horizon(peer)
    if any(peer.layers.is_whole for peer in scene.honest):
        yield "the scheme did not get as far as a horizon"
    again = puppet.sign(Join(attempt.id, (), b""))
    world.run_until_quiet()
    if not all(again.id in peer.archive.void for peer in scene.honest):
        yield "a node that started from its horizon took a void step for a valid one"
    for peer in scene.honest:
        peer.layers.recall()
    scene.dismiss([rival, puppet])
    yield from scene.next_term()
