"""The ways to cheat that the simulator tries."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import msgpack

from protocol.ledger.records import Admit, Body, Deal, Freeze, Join, Ready, Reveal, Roster, Seat, Withdraw
from protocol.ledger.wire import pack
from simulations.virtual.cheat import Cheat, HastyConvenor, Tactic


@dataclass(frozen=True)
class Plot:
    """What the cheating communities do, and what the convenor does if it is with them."""

    community: Tactic | None = None
    convenor: Tactic | None = None
    forks: bool = False
    # Whether honest nodes may have to stop, naming a cheat. Otherwise they must finish.
    may_stop: bool = False
    needs_earlier_term: bool = False
    two_convenors: bool = False
    method: str = "auto"


def _at(kind: type, change: Callable[[Cheat, Any], Body | None]) -> Tactic:
    return lambda cheat, body: change(cheat, body) if isinstance(body, kind) else body


def _some_links(cheat: Cheat) -> list[Any]:
    linked = list(cheat.world.links[cheat].values())
    return cheat.world.random.sample(linked, (len(linked) + 1) // 2)


def _bad_share(cheat: Cheat, deal: Deal) -> Deal:
    holders = cheat.archive.freezes[deal.freeze].keyholders
    victim = cheat.world.random.choice([index for index, key in enumerate(holders) if key != cheat.key])
    return replace(deal, shares=(*deal.shares[:victim], bytes(48), *deal.shares[victim + 1 :]))


def _copy_commitment(cheat: Cheat, body: Body) -> Body | None:
    if isinstance(body, Join):
        others = cheat.archive.attempts[body.propose].joins
        return replace(body, pledge=others[0].body.pledge) if others else None
    if isinstance(body, Deal):
        deals = list(cheat.archive.freezes[body.freeze].deals.values())
        return replace(body, commitments=deals[0].body.commitments) if deals else None
    return body


def _two_freezes(cheat: Cheat, freeze: Freeze) -> Freeze:
    # The same plan in other bytes gives another freeze, and so another seed.
    plan = msgpack.unpackb(cheat.shelf.read(freeze.plan))
    other = replace(freeze, plan=cheat.archive.blobs.add(pack(dict(reversed(plan.items())))))
    if cheat.has_split or cheat.world.random.random() < 0.3:
        cheat.sign(other)
    else:
        cheat.split(other, _some_links(cheat))
    return freeze


def _change_roster(cheat: Cheat, body: Body) -> Body:
    if cheat.members and isinstance(body, Deal):
        cheat.members.add(f"friend {cheat.members.version()} of {cheat.name}")
        cheat.sign(Roster(cheat.archive.blobs.add(b"".join(sorted(cheat.members.ids.values())))))
    if cheat.members and isinstance(body, Seat):
        return replace(body, members=(list(cheat.members.ids.values())[-1], *body.members[1:]))
    return body


def _unfair_table(cheat: Cheat, freeze: Freeze) -> Freeze:
    plan = msgpack.unpackb(cheat.shelf.read(freeze.plan))
    rows = plan["tables"][0]
    if len(rows) == 1:
        return freeze
    max(rows, key=lambda row: row[0])[0] //= 3
    unfair = cheat.archive.blobs.add(pack(plan))
    cheat.world.unfair_plans.add(unfair)
    return replace(freeze, plan=unfair)


def _false_assembly(cheat: Cheat, seat: Seat) -> Seat:
    return replace(seat, members=(cheat.world.random.randbytes(16), *seat.members[1:]))


def _replay(cheat: Cheat, body: Body) -> Body:
    """Signs what it said in the term before, as it stands or addressed to this round."""
    said = (one.body for one in cheat.archive.logs.by_author[cheat.key].records)
    old = next((one for one in said if isinstance(one, Deal | Reveal) and type(one) is type(body)), None)
    match old, body, cheat.world.random.randrange(4):
        case Deal() | Reveal(), _, 0:
            return old
        case Deal(), Deal(freeze), 1:
            return replace(old, freeze=freeze)
        case Reveal(share=share), Reveal(), 1 | 2:
            return replace(body, share=share)
    return body


def _fork(cheat: Cheat, body: Body) -> Body:
    if not cheat.has_split and cheat.world.random.random() < 0.35:
        idle = Roster(cheat.archive.blobs.add(b"")) if cheat.members else Admit(cheat.world.random.randbytes(32), 0)
        cheat.split(idle, _some_links(cheat))
    return body


def _look_then_retry(cheat: Cheat, body: Body) -> Body | None:
    """Goes last. It tells one honest node that it is ready, cuts that node off once it can reveal, and tells the
    rest that it withdrew."""
    world = cheat.world
    if isinstance(body, Ready) and not cheat.has_split:
        frozen = cheat.archive.freezes[body.freeze]
        honest = [peer for peer in world.peers if peer.key in frozen.keyholders and not isinstance(peer, Cheat)]
        if not all(peer.key in frozen.ready_nodes for peer in honest):
            return None
        victim = world.random.choice(honest)
        world.link(cheat, victim)
        cheat.split(Withdraw(frozen.attempt.id, "it changed its mind"), [victim])
        world.partitions.append({cheat, victim})
    return None if isinstance(body, Reveal) else body


def _retry_in_haste(cheat: Cheat, body: Body) -> Body:
    if not isinstance(cheat.node.convenor, HastyConvenor):
        cheat.node.convenor = HastyConvenor(cheat.node)
    return body


PLOTS = {
    "none": Plot(),
    "two-convenors": Plot(two_convenors=True),
    "withhold-reveal": Plot(_at(Reveal, lambda cheat, reveal: None)),
    "false-reveal": Plot(_at(Reveal, lambda cheat, reveal: replace(reveal, share=bytes(32)))),
    "withhold-deal": Plot(_at(Deal, lambda cheat, deal: None)),
    "withhold-ready": Plot(_at(Ready, lambda cheat, ready: None), may_stop=True),
    "bad-share": Plot(_at(Deal, _bad_share)),
    "copy-commitment": Plot(_copy_commitment),
    "change-roster": Plot(_change_roster),
    "false-assembly": Plot(_at(Seat, _false_assembly), _at(Seat, _false_assembly)),
    "replay": Plot(_replay, needs_earlier_term=True),
    "two-freezes": Plot(convenor=_at(Freeze, _two_freezes), may_stop=True),
    "unfair-table": Plot(convenor=_at(Freeze, _unfair_table), may_stop=True, method="table"),
    "fork": Plot(_fork, _fork, forks=True, may_stop=True),
    "retry-after-look": Plot(_look_then_retry, _retry_in_haste, forks=True, may_stop=True),
}
