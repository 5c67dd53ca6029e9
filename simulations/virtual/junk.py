"""Members that fill the ledger. Each story yields whatever they got away with."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from random import Random

from protocol.evidence.export import export_record
from protocol.ledger.envelope import ids, sign_record
from protocol.ledger.keys import Identity
from protocol.ledger.limits import BLOB_BYTES
from protocol.ledger.records import (
    Accept,
    Admit,
    Blob,
    Body,
    Cancel,
    Charter,
    Copy,
    Freeze,
    Join,
    MatchKey,
    MatchList,
    Roster,
    Unlink,
)
from protocol.people.match_keys import hash_of
from protocol.sync.intake import SHUN_SECONDS
from protocol.sync.messages import Heads
from protocol.sync.quotas import Quotas
from protocol.terms.archive import Archive
from protocol.verify import verify_record
from simulations.virtual.cheat import Cheat, honestly
from simulations.virtual.peer import Peer
from simulations.virtual.scene import Scene, agree
from simulations.virtual.tactics import withhold
from simulations.virtual.world import World

SMALL = Quotas(
    seated=32,
    per_draw=8,
    blob=1000,
    share=160,
    share_of_blobs=80_000,
    new_author=8,
    leftovers=24,
    leftover_blobs=10_000,
)
_BLOB_BYTES = SMALL.share_of_blobs // 8

# Adds one piece to the archive of the node with this identity.
Junk = Callable[[Archive, Identity, Random], None]


def _sign(archive: Archive, identity: Identity, body: object, *, at: int = -1) -> bytes:
    log = archive.logs.by_author.get(identity.key)
    archive.add(record := sign_record(identity, log.records[at] if log else None, body, 0, archive.circle))
    return record.id


def _stranger(archive: Archive, random: Random) -> Identity:
    _sign(archive, identity := Identity(random.randbytes(32)), Charter("invented"))
    return identity


def void_records(archive: Archive, own: Identity, random: Random) -> None:
    _sign(archive, own, Cancel(archive.logs.journal[0].id, random.randbytes(500).hex()))


def valid_records(archive: Archive, own: Identity, random: Random) -> None:
    _sign(archive, own, Admit(random.randbytes(32), 0))


def strangers(archive: Archive, own: Identity, random: Random) -> None:
    _stranger(archive, random)


def branches(archive: Archive, own: Identity, random: Random) -> None:
    """Of another's log, since a peer that forks its own is no longer listened to."""
    forker = Identity(own.derive("forker")[:32])
    _sign(archive, forker, Charter(random.randbytes(8).hex()), at=0)


def blobs(archive: Archive, own: Identity, random: Random) -> None:
    _sign(archive, _stranger(archive, random), Roster(archive.blobs.add(random.randbytes(_BLOB_BYTES))))


def communities(archive: Archive, own: Identity, random: Random) -> None:
    child = _stranger(archive, random)
    _sign(archive, child, Accept(_sign(archive, own, Admit(child.key, 0))))


# With enough of each to go well past a community's limit.
KINDS: dict[Junk, int] = {void_records: 300, valid_records: 500, strangers: 70, branches: 500, blobs: 40}


def weight_held(peer: Peer) -> int:
    logs = peer.archive.logs.by_author.values()
    return sum(log.weight + SMALL.new_author for log in logs)


def blob_bytes(peer: Peer) -> int:
    return sum(map(len, peer.shelf.contents.values()))


def scale_down(world: World, cheat: Peer | None, quotas: Quotas = SMALL) -> None:
    for peer in (peer for peer in world.peers if peer is not cheat):
        peer.quotas = quotas
        peer.store()
        world.crash(peer)
        world.restart(peer)


def flood(cheat: Peer, junk: Junk, pieces: int, random: Random) -> None:
    for _ in range(pieces):
        junk(cheat.archive, cheat.identity, random)


def named_by(peer: Peer) -> list[bytes]:
    return peer.gossip.intake.room.at_their_limit()


def exported_line(peer: Peer, term: int) -> object:
    sitting = peer.node.history.sitting(term)
    return sitting and verify_record(export_record(peer.identity, peer.archive, sitting)).line


def full_ledger(scene: Scene) -> Iterator[str]:
    """A community, or a federation of invented ones, offers junk to every node until it is dropped."""
    world, random, top = scene.world, scene.random, scene.top
    junk, pieces = random.choice([*KINDS.items(), (communities, 90)])
    scene.first_term()
    cheat, shares = scene.cheats[0], 1
    if junk is communities:
        cheat, shares = scene.invent_federation(), 2
        scene.federate(top, cheat)
    scale_down(world, cheat)
    for peer in scene.honest_communities:
        world.link(cheat, peer)
    world.run(4)
    weight, size, first_term = weight_held(top), blob_bytes(top), exported_line(top, 1)
    flood(cheat, junk, pieces, random)
    scene.storm()
    if not scene.run_out(lambda: named_by(top) == [cheat.key] and agree(scene.honest), skips=4):
        yield "the flood was not laid at its author's door, or split the honest nodes"
    own_room = SMALL.seated + 2 * SMALL.per_draw + (SMALL.member * pieces // 2 if junk is communities else 0)
    if weight_held(top) - weight > own_room + (shares + 0.5) * SMALL.share:
        yield "one member's records took more than its room"
    if blob_bytes(top) - size > (shares + 0.5) * SMALL.share_of_blobs:
        yield "one member's blobs took more than its room"

    faults = top.archive.faults.keys() & {cheat.key}
    scene.dismiss([cheat])
    world.step(top)
    scene.storm()

    def has_room_again() -> bool:
        is_light = all(weight_held(one) < weight + 2 * SMALL.leftovers for one in scene.honest)
        return is_light and agree(scene.honest) and all(blob_bytes(one) < size + _BLOB_BYTES for one in scene.honest)

    if not world.run(120, has_room_again):
        yield "dropping it did not give the room back"
    if not all(faults <= peer.archive.faults.keys() for peer in scene.honest):
        yield "the evidence against it was deleted"
    if exported_line(random.choice(scene.honest), 1) != first_term:
        yield "an old term no longer verifies as it did"
    yield from scene.next_term()


def buried_draw(scene: Scene) -> Iterator[str]:
    """The convenor rests its draw on junk, which a community that it keeps in the dark would refuse from others."""
    world, random, convenor = scene.world, scene.random, scene.schemer
    sitting = scene.first_term()
    scene.pass_term()
    scale_down(world, convenor)
    convenor.stop_at_nothing()
    victim, *others = random.sample(scene.communities, len(scene.communities))
    world.unlink(convenor, victim)
    world.link(victim, others[0])
    held = len(convenor.archive.logs.journal)
    flood(convenor, *random.choice([(strangers, 30), (branches, 200)]), random)
    rosters = convenor.archive.rosters.last_of(convenor.node.graph.communities)
    convenor.propose(sitting, seen=tuple(one.id for one in (*rosters, *convenor.archive.logs.journal[held:])))
    scene.storm()
    if not scene.run_out(scene.all_moved):
        yield "junk hid a draw from a community"


def returning_junk(scene: Scene) -> Iterator[str]:
    """A community keeps a sibling from sweeping, so that their parent takes the same junk from it again and again."""
    world, random, top, victim = scene.world, scene.random, scene.top, scene.honest_communities[0]
    scene.first_term()
    scale_down(world, cheat := scene.cheats[0])
    cheat.sign(Unlink(cheat.sign(Admit(random.randbytes(32), 0)).id))
    flood(cheat, strangers, 1, random)
    world.run(10)
    world.link(cheat, victim)
    flood(cheat, *random.choice([(strangers, 12), (blobs, 5)]), random)
    world.run(3)
    cheat.is_up = False
    victim.exchange.receive(cheat.key, Heads((random.randbytes(32),), 0))
    if world.run(5 * SHUN_SECONDS, lambda: victim.key in named_by(top)):
        yield "an honest community was named for junk that its parent had given it"
    world.restart(cheat)
    yield from scene.next_term()


def hoarded_blobs(scene: Scene) -> Iterator[str]:
    """A community claims huge blobs that do not exist, to use up others' room and widen its own. Then it fills that."""
    world, random, top, cheat = scene.world, scene.random, scene.top, scene.cheats[0]
    real = cheat.archive.rosters.last(cheat.key)
    assert real and real.body.matching
    listed, sizes = real.body.matching, [random.choice([0, BLOB_BYTES])]
    if random.random() < 0.3:
        # In halves, to fill any room to the byte.
        sizes = [BLOB_BYTES] * 32 + [BLOB_BYTES >> step // 2 for step in range(60)]
    claims = (replace(listed, secrets=Blob(random.randbytes(32), size)) for size in sizes)
    ghosts = ids(cheat.sign(replace(real.body, matching=one)) for one in claims)
    cheat.tactic = lambda _, body: replace(body, seen=ghosts) if isinstance(body, Join) else body
    first = cheat.archive.rounds.freezes[scene.first_term().id].attempt
    cheat.tactic = honestly
    scale_down(world, cheat)
    held, (size, pieces) = blob_bytes(top), random.choice([(SMALL.blob, 40), (30 * SMALL.blob, 2)])
    for _ in range(pieces):
        one, *others = (cheat.archive.blobs.add(random.randbytes(size - size % 16)) for _ in range(4))
        roster = cheat.sign(Roster(one, MatchList(listed.key_hash, *others)))
        cheat.sign(replace(first.proposal, after=first.id, seen=(roster.id,)))
    world.run_until_quiet()
    if blob_bytes(top) - held > 1.5 * SMALL.share_of_blobs:
        yield "one member's blobs took more than its room"
    cheat.sign(real.body)
    yield from scene.next_term()


def heavy_freeze(scene: Scene) -> Iterator[str]:
    """A community convenes through a federation of its own, and freezes on a roster that is far past its limit."""
    world, top, cheat, sitting = scene.world, scene.top, scene.cheats[0], scene.first_term()
    scene.pass_term()
    convenor = scene.invent_federation(cheat)
    scale_down(world, convenor)
    held = blob_bytes(top)

    def burden(_: Cheat, body: Body) -> Body:
        if not isinstance(body, Freeze):
            return body
        roster = cheat.sign(Roster(cheat.archive.blobs.add(scene.random.randbytes(3 * SMALL.share_of_blobs))))
        convenor.learn_from(cheat)
        return replace(body, seen=(roster.id,))

    convenor.tactic = burden
    attempt = convenor.propose(sitting)
    if not world.run(30, lambda: attempt.freezes):
        yield "the scheme did not get as far as a freeze"
    world.run(6)
    if blob_bytes(top) - held > 1.5 * SMALL.share_of_blobs:
        yield "one member's blobs took more than its room"
    scene.dismiss([convenor])
    yield from scene.next_term()


def spoiled_keys(scene: Scene) -> Iterator[str]:
    """A community hands each match key to a node that has left, so that all the others must list their members anew."""
    random, top, cheat = scene.random, scene.top, scene.cheats[0]
    scene.first_term()
    _sign(cheat.archive, leaver := Identity(random.randbytes(32)), Charter("invented", federation=True))
    cheat.sign(Accept(admit := _sign(cheat.archive, leaver, Admit(cheat.key, 0))))
    cheat.sign(Unlink(admit))
    held = {peer: len(top.archive.logs.by_author[peer.key].records) for peer in scene.honest}
    for _ in range(30):
        if key := top.node.keyring.current:
            cheat.sign(MatchKey(hash_of(key), (Copy(leaver.key, bytes(48)),)))
        scene.exchange(top, [cheat, *scene.honest_communities])
    if any(len(top.archive.logs.by_author[peer.key].records) > before + 24 for peer, before in held.items()):
        yield "one member used up the room of honest nodes"
    yield from scene.next_term()
    if "Not matched" in scene.cautions(top):
        yield "the next draw was not matched"


def many_first_draws(scene: Scene) -> Iterator[str]:
    """Invented federations each open a first draw, with one more invented community, so that all must join anew."""
    top, opened = scene.top, 12
    scene.federate(top, branch := scene.invent_federation())
    cheats = [branch]
    for _ in range(opened):
        convenor = branch if scene.random.random() < 0.5 else scene.invent_federation(branch)
        convenor.tactic = withhold(Freeze)
        cheats += [convenor, *scene.invent(1, branch)]
        scene.exchange(convenor, [top, *scene.communities], [convenor.propose().record])
    if any(len(peer.archive.signed(peer.key, Join)) > opened // 2 for peer in scene.communities):
        yield "one member used up the room of honest nodes"
    scene.dismiss(list(dict.fromkeys(cheats)))
    scene.convene(top)
    yield from scene.finish()
