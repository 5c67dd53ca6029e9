"""Ways to cheat within a round. An honest federation convenes too, and every one of these rounds has to finish."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import msgpack

from protocol.ledger.envelope import authors
from protocol.ledger.records import Admit, Body, Cancel, Freeze, Join, Lock, Ready, Reveal, Roster, Seat
from protocol.ledger.wire import pack
from simulations.virtual.cheat import Cheat, Tactic


@dataclass(frozen=True)
class Tactics:
    """What the cheating communities do, and what a cheating federation does that convenes beside the honest one."""

    community: Tactic | None = None
    convenor: Tactic | None = None
    # What each cheat does unprompted, every few seconds.
    pester: Callable[[Cheat], None] | None = None
    forks: bool = False
    needs_earlier_term: bool = False
    two_convenors: bool = False
    method: str = "auto"


def _at(kind: type | tuple[type, ...], change: Callable[[Cheat, Any], Body | None]) -> Tactic:
    return lambda cheat, body: change(cheat, body) if isinstance(body, kind) else body


def withhold(*kinds: type) -> Tactic:
    return _at(kinds, lambda cheat, body: None)


def _some_links(cheat: Cheat) -> list[Any]:
    linked = list(cheat.world.links[cheat].values())
    return cheat.world.random.sample(linked, (len(linked) + 1) // 2)


def _bad_share(cheat: Cheat, join: Join) -> Join:
    """Two holders' shares change places."""
    dealing = join.dealing
    return replace(join, dealing=dealing[:32] + dealing[64:96] + dealing[32:64] + dealing[96:])


def _copy_dealing(cheat: Cheat, join: Join) -> Join | None:
    others = [one for one in cheat.archive.rounds.attempts[join.propose].joins if one.body.dealing]
    return replace(join, dealing=others[0].body.dealing) if others else None


def _two_freezes(cheat: Cheat, freeze: Freeze) -> Freeze:
    if freeze.plan is None:
        return freeze
    # The same plan in other bytes gives another draw, and so another seed.
    plan = msgpack.unpackb(cheat.shelf.read(freeze.plan))
    other = replace(freeze, plan=cheat.archive.blobs.add(pack(dict(reversed(plan.items())))))
    if cheat.has_split or cheat.world.random.random() < 0.2:
        cheat.sign(other)
    else:
        cheat.split(other, _some_links(cheat))
    return freeze


def _change_roster(cheat: Cheat, body: Body) -> Body:
    if cheat.members and isinstance(body, Ready | Lock):
        cheat.members.add(f"friend {cheat.members.version()} of {cheat.name}")
        cheat.sign(Roster(cheat.archive.blobs.add(b"".join(sorted(cheat.members.ids.values())))))
    if cheat.members and isinstance(body, Seat):
        return replace(body, members=(list(cheat.members.ids.values())[-1], *body.members[1:]))
    return body


def _unfair_table(cheat: Cheat, freeze: Freeze) -> Freeze:
    plan = msgpack.unpackb(cheat.shelf.read(freeze.plan)) if freeze.plan else {}
    rows = next(iter(plan.get("tables", [])), None) or []
    if len(rows) < 2:
        return freeze
    max(rows, key=lambda row: row[0])[0] //= 3
    unfair = cheat.archive.blobs.add(pack(plan))
    cheat.world.unfair_plans.add(unfair)
    return replace(freeze, plan=unfair)


def _false_assembly(cheat: Cheat, seat: Seat) -> Seat:
    return replace(seat, members=(cheat.world.random.randbytes(16), *seat.members[1:]))


def _replay(cheat: Cheat, body: Body) -> Body:
    """Signs what it said in the term before, as it stands or addressed to this round."""
    old = next((one.body for one in cheat.archive.signed(cheat.key, type(body))), None)
    match old, body, cheat.world.random.randrange(4):
        case Join() | Ready() | Lock() | Reveal(), _, 0:
            return old
        case Join(dealing=dealing), Join(), 1 | 2:
            return replace(body, dealing=dealing)
        case Reveal(share=share), Reveal(), 1 | 2:
            return replace(body, share=share)
    return body


def _idle(cheat: Cheat) -> Body:
    return Roster(cheat.archive.blobs.add(b"")) if cheat.members else Admit(cheat.world.random.randbytes(32), 0)


def _fork(cheat: Cheat, body: Body) -> Body:
    if not cheat.has_split and isinstance(body, Join | Freeze | Ready | Lock) and cheat.world.random.random() < 0.35:
        cheat.split(_idle(cheat), _some_links(cheat))
    return body


def _look_then_retry(cheat: Cheat, body: Body) -> Body | None:
    """Shows its lock to one honest node, cuts that off to see its share, and tells the rest that it never locked."""
    world = cheat.world
    if isinstance(body, Lock) and not cheat.has_split:
        victim = world.random.choice([peer for peer in world.peers if peer.members and not isinstance(peer, Cheat)])
        world.link(cheat, victim)
        twin = cheat.split(_idle(cheat), [victim])
        twin.tactic = withhold(Lock, Reveal)
        world.partitions.append({cheat, victim})
    return None if isinstance(body, Reveal) else body


def _propose_again(cheat: Cheat) -> None:
    """A federation outbids the highest attempt. A community leaves whatever it is in for the highest."""
    for succession in cheat.node.history.open_successions():
        highest = succession.highest
        if not cheat.members and cheat.key in highest.graph and not cheat.archive.logs.is_forked(cheat.key):
            cheat.sign(replace(highest.proposal, after=highest.id, opening=()))
        elif cheat.key in highest.voters and cheat.node.patience.promise(succession, cheat.key) < highest.rank:
            cheat.sign(Join(highest.id, (), b""))


def _cancel_and_propose(cheat: Cheat) -> None:
    own = cheat.node.convenor.own_attempt()
    if own and not own.freezes and authors(own.joins):
        cheat.sign(Cancel(own.id))
    _propose_again(cheat)


def _amend(cheat: Cheat) -> None:
    cheat.sign(replace(cheat.node.charter, name=f"{cheat.name}-{cheat.world.random.randrange(1000)}"))


TACTICS = {
    "none": Tactics(),
    "two-convenors": Tactics(two_convenors=True),
    "withhold-reveal": Tactics(withhold(Reveal)),
    "false-reveal": Tactics(_at(Reveal, lambda cheat, reveal: replace(reveal, share=reveal.share[::-1]))),
    "withhold-deal": Tactics(_at(Join, lambda cheat, join: replace(join, dealing=b""))),
    "withhold-ready": Tactics(withhold(Ready, Lock)),
    "withhold-lock": Tactics(withhold(Lock)),
    "bad-share": Tactics(_at(Join, _bad_share)),
    "copy-commitment": Tactics(_at(Join, _copy_dealing)),
    "change-roster": Tactics(_change_roster),
    "false-assembly": Tactics(_at(Seat, _false_assembly), _at(Seat, _false_assembly)),
    "replay": Tactics(_replay, needs_earlier_term=True),
    "two-freezes": Tactics(convenor=_at(Freeze, _two_freezes)),
    "unfair-table": Tactics(convenor=_at(Freeze, _unfair_table), method="table"),
    "fork": Tactics(_fork, _fork, forks=True),
    "retry-after-look": Tactics(_look_then_retry, withhold(Cancel), _propose_again, forks=True),
    "never-freeze": Tactics(withhold(Ready, Lock), withhold(Freeze)),
    "propose-for-ever": Tactics(withhold(Ready, Lock), withhold(Freeze), _propose_again),
    "cancel-for-ever": Tactics(None, withhold(Freeze), _cancel_and_propose),
    "amend-for-ever": Tactics(withhold(Ready, Lock), pester=_amend),
}
