"""What must hold at the end of any schedule in layers, judged from outside with every node's records in hand."""

from collections import Counter
from collections.abc import Iterator

from protocol.evidence.from_below import doubts
from protocol.ledger.records import Roster
from protocol.rounds.attempts import DealtDraw
from protocol.terms.archive import Archive
from protocol.terms.history import History
from protocol.verify import examine, examine_together
from selection import Refusal
from simulations.virtual.layers.land import Land
from simulations.virtual.oracle import in_another_order, seed_from_secrets
from simulations.virtual.peer import Peer
from simulations.virtual.setting import DAY


def safety(land: Land) -> Iterator[str]:
    land.settle()
    checks = _one_throw, _true_offers, same_assemblies, _records_verify, _no_false_blame, _any_order, _no_roster_above
    for check in checks:
        yield from check(land)


def _trusting(land: Land) -> list[Peer]:
    """The nodes in the tree that have no cheat over them."""
    doubting = {peer for cheat in land.cheats for peer in land.under(cheat)}
    return [peer for peer in land.under(land.top) if peer not in doubting and peer.is_up]


def _one_throw(land: Land) -> Iterator[str]:
    for peer in land.honest:
        opened = [one for one in peer.node.history.moves.opened() if isinstance(one, DealtDraw) and not one.bases]
        unasked = [one for one in opened if peer.key in one.graph and not one.attempt.succession.approvals]
        if any(times > 1 for times in Counter(one.follows for one in unasked if not one.is_fresh).values()):
            yield f"a term of {peer.name} was thrown twice"
        # The nodes' clocks are up to a day out.
        if any(one.follows and one.began < one.follows.ends - 2 * DAY for one in unasked):
            yield f"{peer.name} was made to draw early"
        if any(one.convenor == peer.key and one.seed != seed_from_secrets(land.world, one) for one in opened[-1:]):
            yield f"{peer.name} used a seed other than the one that the secrets give"


def _true_offers(land: Land) -> Iterator[str]:
    """An honest child is drawn from with as many people as it really has."""
    for child in (one for one in _trusting(land) if one is not land.top and not one.archive.circle):
        people = {person for one in land.under(child) if one.members for person in one.members.ids}
        if (offer := land.offer_used(child)) and offer.body.summary.population != len(people):
            yield f"{child.name} has {len(people)} people, and was counted as {offer.body.summary.population}"


def same_assemblies(land: Land) -> Iterator[str]:
    trusting = _trusting(land)
    shown = {peer: sitting for peer in trusting if (sitting := peer.layers.tower.sitting())}
    seated = {peer: sitting.assemblies() for peer, sitting in shown.items()}
    for peer, sitting in shown.items():
        for head in (one for one in shown if one.key in sitting.nodes_over(peer.key)):
            if seated[peer][head.key] != seated[head][head.key]:
                yield f"{peer.name} shows another assembly of {head.name} than it does itself"
        for person, start in land.given_up:
            if person in seated[peer][peer.key] and (start is None or start in sitting.nodes_under(peer.key)):
                yield f"someone still sits in {peer.name} who gave that seat up"


def _records_verify(land: Land) -> Iterator[str]:
    sitters = [peer for peer in _trusting(land) if peer.layers.tower.sitting()]
    try:
        for peer in land.random.sample(sitters, min(2, len(sitters))):
            sitting = peer.layers.tower.sitting()
            if sitting and examine(land.record(peer, alone=False)).line != sitting.line():
                yield f"the path of {peer.name} proves other assemblies than it shows"
        if land.top in sitters and not land.cheats and (sitting := land.top.layers.tower.sitting()):
            whole = examine_together(land.folder(land.top), is_whole=True).line["assemblies"]
            if whole[land.top.name] != sitting.line()["assemblies"][land.top.name]:
                yield "the folder proves another assembly than the top shows"
    except Refusal as refusal:
        yield f"honest records fail: {refusal}"


def _no_false_blame(land: Land) -> Iterator[str]:
    honest = {peer.key: peer.name for peer in land.honest}
    for peer in land.honest:
        for history in peer.layers.tower.histories.values():
            blamed = ((honest[key], fault) for key, fault in history.faults().items() if key in honest)
            yield from (f"{peer.name} holds that honest {name} {fault}" for name, fault in blamed)
    for peer in _trusting(land):
        for doubt in doubts(peer.layers.tower, land.world.now + peer.clock_error):
            yield f"{peer.name} doubts an honest node: {doubt}"


def _any_order(land: Land) -> Iterator[str]:
    for head in (peer for peer in land.honest if peer.archive.circle):
        archive = Archive(head.shelf, head.key, head.key)
        history = History(archive, head.key)
        for record in in_another_order(head.archive.logs.journal, land.random):
            archive.add(record)
            if record.kind == "update" and (sitting := history.sitting()):
                sitting.assemblies()  # Whatever is remembered on the way must not matter.
        shown, replayed = head.node.history.sitting(), history.sitting()
        if (shown and shown.line()) != (replayed and replayed.line()):
            yield f"{head.name} would show another assembly had its records come in another order"


def _no_roster_above(land: Land) -> Iterator[str]:
    """Unless it was once an ordinary federation, or a child of one."""
    for head in (peer for peer in land.honest if peer.archive.circle and not peer.layers.tower[None].links.edges):
        rosters = (one for peer in land.world.peers for one in peer.layers.tower[None].signed(peer.key, Roster))
        if any(one.body.ids in head.shelf for one in rosters):
            yield f"a roster reached {head.name}"
