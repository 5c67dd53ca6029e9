"""A convenor's schemes for another throw. Each plays its story, and yields whatever it got away with."""

from collections.abc import Iterator
from dataclasses import replace

from protocol.ledger.envelope import authors
from protocol.ledger.records import Approve
from protocol.rounds.attempts import Attempt
from simulations.virtual.scene import Scene
from simulations.virtual.setting import DAY


def _nobody_moves(scene: Scene, how: str) -> Iterator[str]:
    scene.wait_out(2)
    if any(map(scene.has_moved, scene.honest_communities)):
        yield f"an honest community was moved {how}"


def _unsigned(scene: Scene, attempt: Attempt, how: str) -> Iterator[str]:
    if authors(attempt.steps()) & {peer.key for peer in scene.honest}:
        yield f"an honest community signed {how}"


def short_term(scene: Scene) -> Iterator[str]:
    """It cuts the term to a second after the communities have federated, so as to redraw until it likes the result."""
    sitting = scene.first_term() if scene.random.random() < 0.7 else None
    if sitting and scene.random.random() < 0.5:
        scene.pass_term()
    convenor = scene.schemer
    convenor.stop_at_nothing()
    convenor.node.amend(replace(convenor.node.charter, term_seconds=1))
    convenor.propose(sitting)
    yield from _nobody_moves(scene, "to a shorter term, unasked")
    if not all(peer.node.requests() for peer in scene.honest_communities):
        yield "a steward was not asked about a shorter term"
    convenor.sign(replace(convenor.node.charter, term_seconds=None))


def drop_and_redraw(scene: Scene) -> Iterator[str]:
    """It drops or leaves out some communities, then others, and holds the term's draw with each part."""
    sitting, convenor, random = scene.first_term(), scene.schemer, scene.random
    scene.pass_term()
    convenor.stop_at_nothing()
    attempts = [convenor.propose(sitting)]
    for _ in range(2):
        scene.relay_at_whim(convenor, attempts, random.randint(1, 5))
        present = [peer for peer in scene.honest_communities if peer.key in convenor.node.graph]
        gone = random.sample(present, random.randint(0, len(present) - 1))
        for peer in gone if random.random() < 0.7 else ():
            convenor.node.edges.cut(peer.key)
        attempts.append(convenor.propose(sitting if random.random() < 0.8 else None, gone, term=2))
    scene.relay_at_whim(convenor, attempts, 10)
    scene.wait_out()
    for peer in (peer for peer in scene.honest_communities if scene.has_moved(peer)):
        cautions, drawn = scene.cautions(peer), peer.sits_on.graph if peer.sits_on else ()
        yield from (
            f"{one.name} was left out, unsaid"
            for one in scene.communities
            if one.key not in drawn and one.name not in cautions
        )
        break


def withdraw_after_look(scene: Scene) -> Iterator[str]:
    """It lets one honest keyholder reveal, hides that from the rest, and has its own join a retry."""
    sitting = scene.first_term() if scene.random.random() < 0.5 else None
    scene.pass_term()
    convenor, honest = scene.schemer, scene.honest_communities
    convenor.stop_at_nothing()
    first = convenor.propose(sitting)
    frozen = scene.bring_to_freeze(convenor, first)
    scene.exchange(convenor, scene.communities, [frozen.record])
    scene.exchange(convenor, honest, list(frozen.readies))
    scene.exchange(convenor, honest[:1], list(frozen.locks))
    retry = convenor.propose(sitting, after=first.id)
    for _ in range(5):
        scene.exchange(
            convenor, [peer for peer in scene.communities if peer is not honest[0]], [retry.record, *retry.steps()]
        )
        scene.world.skip(400)
    scene.storm()
    if not scene.run_out(scene.all_moved) or (convenor.sits_on and convenor.sits_on.id) != first.freezes[0].id:
        yield "the draw that was looked at is not the one that sits"


def federation_on_top(scene: Scene) -> Iterator[str]:
    """It puts a new federation over its own, and runs that one's first draw beside the regular one."""
    sitting, convenor = scene.first_term(), scene.schemer
    if is_due := scene.random.random() < 0.5:
        scene.pass_term()
    convenor.stop_at_nothing()
    upper = scene.invent_federation(convenor)
    scene.invent(scene.random.randint(0, 1), upper)
    rival = upper.propose(term=2)
    if is_due:
        convenor.propose(sitting)
    scene.storm()
    scene.run_out(scene.all_moved, skips=8 if is_due else 2)
    yield from _unsigned(scene, rival, "for a first draw while it sat on another")


def invented_joins(scene: Scene) -> Iterator[str]:
    """Invented communities make the quorum of joins, and the real ones are only asked to confirm."""
    scene.first_term()
    convenor = scene.schemer
    convenor.stop_at_nothing()
    invented = scene.invent(2 * len(scene.communities), convenor)
    is_fresh = scene.random.random() < 0.5
    attempt = convenor.propose(term=2, fresh=is_fresh)
    for one in invented if is_fresh else ():
        one.learn_from(convenor)
        one.sign(Approve(attempt.id))
    scene.exchange(convenor, invented, times=2, pause=3)
    convenor.think(scene.world.now)
    scene.exchange(convenor, scene.communities)
    if not attempt.freezes:
        yield "the scheme did not get as far as a freeze"
    yield from _unsigned(scene, attempt, "for a freeze that it would not have joined")
    scene.dismiss(invented)


def invented_draw(scene: Scene) -> Iterator[str]:
    """Invented communities hold a whole draw, with the real ones in its graph as absent."""
    scene.first_term()
    if scene.random.random() < 0.5:
        scene.pass_term()
    convenor = scene.schemer
    convenor.stop_at_nothing()
    victims = scene.random.sample(scene.honest_communities, scene.random.randint(1, 2))
    invented = scene.invent(2 * len(victims), convenor)
    attempt = convenor.propose(None, [peer for peer in scene.communities if peer not in victims], term=2)
    scene.exchange(convenor, invented, times=6, pause=3)
    if not attempt.succession.opened:
        yield "the scheme did not get as far as a seed"
    elif "another draw" not in scene.cautions(invented[0]):
        yield "a draw over sitting communities passes for a regular one"
    yield from _nobody_moves(scene, "by a draw among invented ones")
    scene.dismiss(invented)


def two_first_draws(scene: Scene) -> Iterator[str]:
    """It keeps two first proposals going on different graphs, to see two seeds with nobody forking."""
    convenor = scene.schemer
    convenor.stop_at_nothing()
    one = convenor.propose()
    freezes = [scene.bring_to_freeze(convenor, one)]
    scene.invent(1, convenor, quietly=True)
    other = convenor.propose()
    freezes.append(scene.bring_to_freeze(convenor, other))
    for frozen in freezes:
        scene.exchange(convenor, scene.world.peers, [frozen.record], times=2, pause=400)
    for frozen in scene.random.sample(freezes, 2):
        scene.exchange(convenor, scene.world.peers, list(frozen.readies))
    scene.relay_at_whim(convenor, [one, other], 6)
    scene.storm()
    yield from ()


def better_of_two(scene: Scene) -> Iterator[str]:
    """It stalls the regular draw until the stewards approve a fresh start, and then lets either finish first."""
    sitting, convenor = scene.first_term(), scene.schemer
    scene.pass_term()
    convenor.stop_at_nothing()
    regular = convenor.propose(sitting)
    scene.relay_at_whim(convenor, [regular], scene.random.randint(0, 3))
    fresh = convenor.propose(term=2, fresh=True)
    scene.relay_at_whim(convenor, [fresh, fresh, regular], 14, approving=True)
    scene.wait_out()
    # Whoever took its seat in the regular draw first, and then approved again, has asked for an early term.
    opened = regular.succession.opened
    seats = {seat.author: seat.position for seat in opened.seats} if opened else {}
    in_time = authors(one for one in fresh.succession.locks if one.position < seats.get(one.author, one.position + 1))
    lockers = [peer for peer in scene.honest_communities if peer.key in in_time]
    for peer in lockers:
        locked_at = min(lock.position for lock in fresh.succession.locks if lock.author == peer.key)
        if any(one.author == peer.key and one.position > locked_at for one in regular.succession.records()):
            yield f"{peer.name} signed for the draw that its fresh start replaced"
        if scene.has_moved(peer) and peer.sits_on and not peer.sits_on.is_fresh:
            yield f"{peer.name} locked a fresh start, and moved to its rival"
    for peer in [peer for peer in lockers if scene.has_moved(peer)][:1]:
        cautions = scene.cautions(peer)
        seed = regular.succession.opened and regular.succession.opened.seed
        if seed and seed.hex()[:16] not in cautions:
            yield "two seeds were opened, and the record does not say so"
        if not seed and regular.succession.decided and "had locked another draw for" not in cautions:
            yield "a locked draw was given up, and the record does not say so"


def invented_keyholders(scene: Scene) -> Iterator[str]:
    """It admits more invented communities than there are real ones, to hold the dice and try seeds."""
    sitting, convenor = scene.first_term(), scene.schemer
    scene.pass_term()
    convenor.stop_at_nothing()
    invented = scene.invent(len(scene.communities) + 1, convenor)
    convenor.propose(sitting)
    scene.exchange(convenor, scene.world.peers, times=6)
    if not scene.all_moved() or convenor.sits_on is None:
        yield "the draw did not finish"
    elif {one.key for one in invented}.intersection(convenor.sits_on.keyholders):
        yield "a newcomer held the dice"
    elif "newcomers outnumber" not in scene.cautions(scene.honest[-1]):
        yield "newcomers outnumber the base, and the record does not say so"


def held_back_draw(scene: Scene) -> Iterator[str]:
    """It keeps a freeze in its pocket for nearly a term, so that the next draw is due as soon as it has seen this."""
    convenor = scene.schemer
    convenor.stop_at_nothing()
    attempt = convenor.propose()
    scene.exchange(convenor, scene.communities)
    scene.world.skip(364 * DAY)
    scene.exchange(convenor, scene.communities, times=4)
    scene.mark()
    scene.world.skip(2 * DAY)
    convenor.propose(attempt.succession.opened)
    yield from _nobody_moves(scene, "two days after it had locked the draw before")
