"""What must hold at the end of any schedule, judged from outside with every node's secrets in hand."""

from hashlib import blake2b

import networkx

from protocol.conduct.progress import round_progress
from protocol.format1 import sharing
from protocol.ledger.keys import digest_of
from protocol.ledger.records import Ready, Reveal, Seat
from protocol.rounds.attempts import Frozen, Slot
from simulations.virtual.cheat import Cheat
from simulations.virtual.peer import Peer
from simulations.virtual.world import World


def honest(world: World) -> list[Peer]:
    return [peer for peer in world.peers if not isinstance(peer, Cheat)]


def _signed_for(peer: Peer, kind: type[Ready | Reveal | Seat]) -> list[Frozen]:
    own = peer.archive.logs.by_author[peer.key].records
    return [peer.archive.freezes[record.body.freeze] for record in own if isinstance(record.body, kind)]


def _has_seated(peer: Peer, term: int) -> bool:
    return any(frozen.term == term for frozen in _signed_for(peer, Seat))


def all_seated(world: World, term: int) -> bool:
    return all(_has_seated(peer, term) for peer in honest(world))


def safety(world: World) -> list[str]:
    violations = []
    revealed: dict[Slot, set[bytes]] = {}
    results: dict[Slot, set[str]] = {}
    for peer in honest(world):
        for frozen in _signed_for(peer, Reveal):
            revealed.setdefault(frozen.attempt.slot, set()).add(frozen.id)
        for frozen in _signed_for(peer, Seat):
            draw = peer.node.history.draws.of(frozen)
            results.setdefault(frozen.attempt.slot, set()).add(repr(draw and sorted(draw.drawn.items())))
            if frozen.seed != _seed_if_all_revealed(world, frozen):
                violations.append(f"{peer.name} used a seed other than the one that all the secrets give")
        if any(frozen.record.body.plan in world.unfair_plans for frozen in _signed_for(peer, Ready)):
            violations.append(f"{peer.name} went along with an unfair table")
        sitting = peer.node.history.sitting()
        accused = peer.node.history.faults() | (sitting.faults() if sitting else {})
        violations += (
            f"{peer.name} holds that honest {one.name} {accused[one.key]}"
            for one in honest(world)
            if one.key in accused
        )
    violations += (f"term {slot.term} was thrown twice" for slot, freezes in revealed.items() if len(freezes) > 1)
    violations += (f"term {slot.term} has two results" for slot, seated in results.items() if len(seated) > 1)
    return violations


def progress(world: World, term: int, *, may_stop: bool) -> list[str]:
    """A node that has not finished must have good reason, and must name a cheat."""
    cheats = {peer.key: peer.name for peer in world.peers if isinstance(peer, Cheat)}
    violations = []
    for peer in (peer for peer in honest(world) if not _has_seated(peer, term)):
        stand = round_progress(peer.node)
        if not (may_stop or _cheats_hold_the_seed(peer, set(cheats))):
            violations.append(f"{peer.name} did not finish: {stand}")
        elif _hears_all_honest(world, peer) and not (
            cheats.keys() & peer.node.history.faults() or (stand and set(stand.awaited) & set(cheats.values()))
        ):
            violations.append(f"{peer.name} stopped without naming a cheat: {stand}")
    return violations


def trace(world: World) -> str:
    return blake2b(b"".join(record.raw for peer in honest(world) for record in peer.stored), digest_size=8).hexdigest()


def _hears_all_honest(world: World, peer: Peer) -> bool:
    """If its only way to the others is through a cheat that forked, it cannot tell that from their being offline."""
    relays = [one for one in world.peers if not (isinstance(one, Cheat) and one.has_split)]
    links = networkx.Graph({one: list(world.links[one].values()) for one in relays}).subgraph(relays)
    return set(honest(world)).issubset(networkx.node_connected_component(links, peer))


def _cheats_hold_the_seed(peer: Peer, cheats: set[bytes]) -> bool:
    """With honest communities absent, the honest keyholders may be no majority."""
    locked = (frozen for frozen in peer.archive.freezes.values() if frozen.reveals and not frozen.seed)
    return any(len(set(frozen.keyholders) - cheats) < frozen.threshold for frozen in locked)


def _seed_if_all_revealed(world: World, frozen: Frozen) -> bytes:
    identities = {peer.key: peer.identity for peer in world.peers}
    total = sum(sharing.to_scalar(identities[key].derive("secret", frozen.attempt.id)) for key in frozen.keyholders)
    return digest_of("seed", frozen.id, sharing.to_bytes(total))
