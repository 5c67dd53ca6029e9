"""What must hold at the end of any schedule, judged from outside with every node's records and secrets in hand."""

from collections.abc import Iterator
from hashlib import blake2b
from random import Random
from typing import Any

from protocol.graph.graph import DEFAULT_TERM_SECONDS
from protocol.ledger.blobs import MemoryShelf
from protocol.ledger.envelope import Record, authors
from protocol.ledger.keys import digest_of
from protocol.rounds import curve
from protocol.rounds.attempts import DealtDraw
from protocol.rounds.lending import toss
from protocol.terms.archive import Archive
from protocol.terms.history import History
from selection import Refusal
from simulations.virtual.peer import Peer
from simulations.virtual.scene import Scene
from simulations.virtual.world import World

_OTHER_ORDERS = 2


def safety(scene: Scene) -> list[str]:
    everything = Archive(MemoryShelf())
    for record in (record for peer in scene.world.peers for record in peer.archive.logs.journal):
        everything.add(record)
    checks = (_one_throw(scene, everything), _true_results(scene), _no_false_blame(scene), _any_order(scene))
    return list(dict.fromkeys(violation for check in checks for violation in check))


def trace(world: World) -> str:
    return blake2b(b"".join(record.raw for peer in world.peers for record in peer.stored), digest_size=8).hexdigest()


def _one_throw(scene: Scene, everything: Archive) -> Iterator[str]:
    """Counts each draw that is decided, whoever knows it, unless no honest community had a hand in it."""
    honest = {peer.key for peer in scene.honest}
    thrown = set()
    for frozen in everything.rounds.freezes.values():
        locked, base = authors(frozen.locks), frozen.attempt.succession.base
        is_decided = 3 * len(locked & base) >= 2 * len(base)
        if authors(frozen.reveals) & honest and not is_decided:
            yield "a share was revealed for a draw that could still change"
        if frozen.draw.plan in scene.world.unfair_plans and authors([*frozen.readies, *frozen.locks]) & honest:
            yield "an honest community went along with an unfair table"
        if frozen.is_decided and locked & honest and frozen.draw.id not in scene.earlier and frozen.draw.is_shared:
            thrown.add(frozen.draw)
    thrown -= {draw for draw in thrown if draw.follows in thrown and _came_a_term_later(draw)}
    for peer in scene.honest_communities:
        if sum(peer.key in draw.attempt.voters and not draw.is_fresh for draw in thrown) > 1:
            yield "a term was thrown twice"


def _came_a_term_later(draw: DealtDraw) -> bool:
    """By the length that the communities agreed to, and from when the draw before took effect."""
    seated = draw.follows and draw.follows.took_effect
    return bool(seated and draw.began >= seated + DEFAULT_TERM_SECONDS)


def _true_results(scene: Scene) -> Iterator[str]:
    moved = [peer for peer in scene.honest if scene.has_moved(peer)]
    for peer in {peer.sits_on.id: peer for peer in moved if peer.sits_on}.values():
        draw, sitting = peer.sits_on, peer.node.history.sitting()
        if not isinstance(draw, DealtDraw) or sitting is None:
            continue
        if draw.seed != seed_from_secrets(scene.world, draw):
            yield f"{peer.name} used a seed other than the one that the dealers' secrets give"
        try:
            verdict = scene.verdict(peer)
        except Refusal as refusal:
            yield f"the record of {peer.name} fails: {refusal}"
            continue
        if verdict.line != sitting.line():
            yield f"the record of {peer.name} proves other assemblies than it shows"
        if draw.is_fresh != any("was a fresh start" in caution for caution in verdict.cautions):
            yield f"the record of {peer.name} is wrong about a fresh start"
        if not draw.bases and not any("Not matched" in caution for caution in verdict.cautions):
            yield from _counted_once(scene, peer)
    results = {
        peer.sits_on.id for peer in moved if peer.sits_on and peer.sits_on.is_shared and not peer.sits_on.is_fresh
    }
    if len(results) > 1:
        yield "honest nodes sit on two results of one term"


def _counted_once(scene: Scene, viewer: Peer) -> Iterator[str]:
    draw, sitting = viewer.sits_on, viewer.node.history.sitting()
    assert draw and sitting
    people = set()
    for peer in (peer for peer in scene.world.peers if peer.key in draw.rosters and peer.members):
        ids = viewer.shelf.read(draw.rosters[peer.key].body.ids)
        listed = peer.members.everyone_ever if peer.members else {}
        people |= {listed.get(ids[at : at + 16]) for at in range(0, len(ids), 16)}
    if (counted := sum(sitting.main.plan.federation.sizes)) != len(people - {None}):
        yield f"{len(people)} people were counted as {counted}, and the record does not say so"


def _no_false_blame(scene: Scene) -> Iterator[str]:
    for peer in scene.honest:
        sitting = peer.node.history.sitting()
        accused = peer.node.history.faults() | (sitting.faults() if sitting else {})
        blamed = (one for one in scene.honest if one.key in accused)
        yield from (f"{peer.name} holds that honest {one.name} {accused[one.key]}" for one in blamed)


def _any_order(scene: Scene) -> Iterator[str]:
    """Nodes that hold the same records share their replays."""
    alike: dict[tuple[frozenset[object], ...], list[Peer]] = {}
    for peer in scene.honest:
        alike.setdefault((frozenset(peer.archive.logs.index), frozenset(peer.shelf.contents)), []).append(peer)
    for peers in alike.values():
        for _ in range(_OTHER_ORDERS):
            archive = Archive(peers[0].shelf)
            history = History(archive, b"")
            for record in in_another_order(peers[0].archive.logs.journal, scene.random):
                archive.add(record)
                if record.kind == "reveal":
                    history.sitting_draw(peers[-1].key)  # Whatever is remembered on the way must not matter.
            for peer in peers:
                shown, replayed = peer.node.history.sitting(), history.sitting(viewer=peer.key)
                if (shown and shown.line()) != (replayed and replayed.line()):
                    yield f"{peer.name} would show other assemblies had its records come in another order"


def in_another_order(journal: list[Record[Any]], random: Random) -> list[Record[Any]]:
    """Each still after all that it cites. Whole branches overtake one another."""
    by_id, order = {record.id: record for record in journal}, dict[bytes, Record[Any]]()
    waiting = random.sample(journal, len(journal))
    while waiting:
        if missing := [by_id[cited] for cited in waiting[-1].cites() if cited not in order]:
            waiting.append(random.choice(missing))
        else:
            record = waiting.pop()
            order.setdefault(record.id, record)
    return list(order.values())


def seed_from_secrets(world: World, draw: DealtDraw) -> bytes:
    identities, holders = {peer.key: peer.identity for peer in world.peers}, tuple(draw.keyholders)
    secrets = (
        curve.secret_scalar(identities[key], "dice-coefficient", draw.attempt.id, holders, 0) for key in draw.dealings
    )
    borrowed = [toss(identities[draw.lender], draw.convenor, draw.id)] if draw.lender else []
    return digest_of("seed", draw.id, curve.times_base(sum(secrets)), *borrowed)
