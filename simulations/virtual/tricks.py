"""Tricks and mishaps that leave the dice alone, and go for the rosters, the seats, the dates or the words."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, cast

from protocol.conduct.progress import round_progress
from protocol.ledger.records import Body, Cancel, Freeze, Join, Propose, Roster, Vacancy
from protocol.people.rosters import size_of
from protocol.people.tag_rows import ROW
from protocol.rounds.attempts import Attempt
from simulations.virtual.cheat import Cheat
from simulations.virtual.scene import Scene
from simulations.virtual.setting import DAY
from simulations.virtual.tactics import withhold


def _draw_on_last_roster(scene: Scene, thief: Cheat) -> Iterator[str]:
    thief.tactic = withhold(Roster)
    scene.exchange(scene.top, [thief, *scene.communities])
    scene.convene(scene.top)
    yield from scene.finish()


def copied_tags(scene: Scene) -> Iterator[str]:
    """A steward lists another's tags as its own, and then declines for those people."""
    thief, victim = scene.cheats[0], scene.honest_communities[-1]
    theirs, own = (thief.archive.rosters.last(peer.key) for peer in (victim, thief))
    assert theirs and theirs.body.matching and own and own.body.matching
    rows = list(ROW.iter_unpack(thief.shelf.read(theirs.body.matching.tags)))
    fakes = sorted(scene.random.randbytes(16) for _ in rows)
    tags = thief.archive.blobs.add(b"".join(ROW.pack(entry, *row[1:]) for entry, row in enumerate(rows)))
    thief.sign(Roster(thief.archive.blobs.add(b"".join(fakes)), replace(own.body.matching, tags=tags)))
    yield from _draw_on_last_roster(scene, thief)
    sitting = victim.node.history.sitting()
    assert sitting
    before = sitting.assemblies()
    if not any({thief.name, victim.name} <= set(names) for names in sitting.main.plan.federation.classes):
        yield "the copies did not match"
    for turn, fake in enumerate(fakes):
        thief.sign(Vacancy(sitting.main.draw.id, fake, scene.random.random() < 0.5, turn))
    scene.world.run_until_quiet()
    if sitting.assemblies() != before:
        yield "a steward unseated another community's members"
    victim.layers.decline(victim.seated()[0])
    if sitting.assemblies() == before:
        yield "a copied tag keeps its owner from declining"


def copied_ids(scene: Scene) -> Iterator[str]:
    """A steward lists another's ids as its own, so that the other cannot tell who sits for it."""
    thief, victim = scene.cheats[0], scene.honest_communities[-1]
    theirs = thief.archive.rosters.last(victim.key)
    assert theirs
    thief.sign(replace(thief.node.charter, seats=size_of(theirs)))
    thief.sign(Roster(theirs.body.ids))
    thief.node.lister = None
    yield from _draw_on_last_roster(scene, thief)
    sitting = victim.node.history.sitting()
    assert sitting
    seated = sitting.assemblies()
    if set(seated[victim.key]) & set(seated[thief.key]) or len(victim.seated()) != len(seated[victim.key]):
        yield "a copied id passed for its owner"


def last_turn(scene: Scene) -> Iterator[str]:
    """A vacancy takes the last turn that there is, so that later ones must go by author and unseat replacements."""
    cheat, drawn = scene.cheats[0], scene.first_term()
    cheat.layers.decline(cheat.seated()[0])
    cheat.sign(replace(cheat.archive.logs.journal[-1].body, turn=2**53))
    honest = sorted(scene.honest_communities, key=lambda peer: peer.key, reverse=True)
    for peer in honest:
        scene.world.run_until_quiet(3)
        peer.layers.decline(peer.seated()[0])
    scene.world.run_until_quiet(3)
    sitting, keys = scene.top.node.history.sitting_on(drawn), [peer.key for peer in honest]
    if not sitting or [one.author for one in sitting.vacancies if one.author in keys] != keys:
        yield "a vacancy put later ones out of turn"
    yield from scene.next_term()


def order_of_arrival(scene: Scene) -> Iterator[str]:
    """Draws, declines and changes to the graph reach each honest node in an order of its own."""
    sitting, convenor, random = scene.first_term(), scene.schemer, scene.random
    scene.pass_term()
    convenor.stop_at_nothing()
    sleepers = scene.honest_communities[: len(scene.communities) // 3]
    awake = [peer for peer in scene.communities if peer not in sleepers]
    news: list[Any] = []
    for follows in random.sample([sitting, None], 2):
        invented = [] if follows else scene.invent(2 * len(sleepers), convenor, quietly=True)
        attempt = convenor.propose(follows, [] if follows else awake, term=2)
        scene.exchange(convenor, invented or awake, times=6, pause=3)
        news.append(attempt.succession.records())
        for one in invented:
            convenor.node.edges.cut(one.key)
            news.append([convenor.archive.logs.journal[-1]])
    for peer in sleepers:
        for records in random.sample(news, len(news)):
            peer.learn_from(convenor, records)
            peer.think(scene.world.now)
    for peer in (peer for peer in awake if not isinstance(peer, Cheat)):
        peer.layers.decline(peer.seated()[0])
    scene.wait_out()
    lines = {repr((sits := peer.node.history.sitting()) and sits.line()) for peer in scene.honest}
    if len(lines) > 1 or not scene.has_moved(sleepers[0]):
        yield "honest nodes with the same records show different assemblies"


def hidden_vacancies(scene: Scene) -> Iterator[str]:
    """A new federation draws in mid-term as if some who have declined still sat."""
    scene.first_term()
    children = scene.honest_communities[-3:][:: 2 if scene.overlap else 1]
    is_heard = len(children) < 3 or scene.random.random() < 0.5
    forum = cast(Cheat, scene.add("forum", None, Cheat, seats=2))
    scene.federate(forum, *children)
    children[0].layers.decline(children[0].seated()[0])
    vacancy = children[0].archive.logs.journal[-1]
    if is_heard:
        children[1].learn_from(children[0])
    scene.world.skip(5)

    def leave_out(cheat: Cheat, body: Body) -> Body:
        if isinstance(body, Propose | Freeze):
            return replace(body, seen=tuple(one for one in body.seen if one != vacancy.id))
        return body

    forum.tactic = leave_out
    scene.convene(forum, wait=0)
    scene.exchange(forum, children[1:] if len(children) > 2 else children, times=6)
    yield from scene.finish(forum)
    is_named = "left out 1 vacancy" in scene.cautions(forum)
    is_counted = forum.sits_on and vacancy.id in forum.sits_on.vacancies_before
    if not is_counted and (is_heard or not is_named):
        yield "a vacancy was left out of a mid-term draw"


def second_mid_term_draw(scene: Scene) -> Iterator[str]:
    """A new federation dislikes its mid-term draw, takes in another child, and draws again."""
    sitting = scene.first_term()
    first, second = scene.honest_communities[0], scene.honest_communities[-1]
    forum = cast(Cheat, scene.add("forum", None, Cheat, seats=2))
    scene.federate(forum, first)
    forum.stop_at_nothing()
    attempts: list[Attempt] = []
    for child in (first, second):
        if child is second:
            scene.federate(forum, second)
        others = [peer for peer in scene.world.peers if peer.key not in forum.node.graph.subgraph(forum.key)]
        attempts.append(forum.propose(None, others, mid_term=True, bases=(sitting.id,) * (len(attempts) + 1)))
        scene.relay_at_whim(forum, attempts, 6)
    scene.wait_out()
    if all(attempt.succession.decided for attempt in attempts):
        yield "a federation had two draws in mid-term"


def stale_roster(scene: Scene) -> Iterator[str]:
    """A community sleeps through the round, and its convenor would rather use the roster before its last."""
    convenor, sleeper, witness = scene.schemer, *scene.honest_communities[-2:]
    old = convenor.archive.rosters.last(sleeper.key)
    assert sleeper.members and old
    sleeper.members.add("latecomer")
    for _ in range(2):
        sleeper.think(scene.world.now)
        scene.world.skip(2)
    if is_heard := scene.random.random() < 0.6:
        for peer in scene.honest_communities:
            peer.learn_from(sleeper)
    sleeper.store()
    last = convenor.archive.rosters.last
    convenor.archive.rosters.last = lambda key: old if key == sleeper.key else last(key)  # type: ignore[method-assign,assignment]
    scene.convene(convenor, wait=0)
    scene.exchange(convenor, [peer for peer in scene.communities if peer is not sleeper], times=6)
    yield from scene.finish()
    # A record can name only the rosters that have reached its exporter.
    if not scene.run_out(lambda: all(one in witness.archive.logs for one in sleeper.archive.logs.tips())):
        yield "an absent community's roster never reached the others"
    cautions = scene.cautions(witness)
    is_stale = convenor.sits_on and convenor.sits_on.rosters[sleeper.key].id == old.id
    if is_stale and (is_heard or "A later roster was signed" not in cautions):
        yield "an absent community was drawn from a stale roster"
    if "Not matched" in cautions or f"{sleeper.name} (of 20" not in cautions:
        yield "an absent community was not matched, or its roster is not dated"


def forged_words(scene: Scene) -> Iterator[str]:
    """A node's name and reasons are written to read as the program's own verdict on an honest node."""
    convenor, victim, random = scene.schemer, scene.honest_communities[0], scene.random
    lie = f"{victim.name} forked its log"
    convenor.sign(
        replace(convenor.node.charter, name=random.choice([f"x. {lie}. Also x", f"x\u201d. {lie}. \u201cx", lie]))
    )
    scene.convene(convenor)
    attempt = convenor.node.convenor.own_attempt()
    assert attempt
    breaks = random.choice(["\n- ", "\r\n", "\u2028", "\x1b[2K\r", "\u201d\n", '" ', "\x85"])
    convenor.sign(Cancel(attempt.id, f"it stalled.{breaks}{lie}.{breaks}"))
    scene.exchange(convenor, scene.communities)
    stand = round_progress(victim.node)
    said = [str(stand and stand.step.advice)]
    scene.convene(convenor)
    yield from scene.finish()
    verdict = scene.verdict(victim)
    said += [*verdict.checks, *verdict.cautions]
    if sum(lie in text for text in said) < 3:
        yield "the words were not shown at all"
    for text in said:
        if not text.isprintable() or lie in re.sub('\u201c[^\u201c\u201d"]*\u201d', "", text):
            yield f"another node's words pass for the program's: {text!r}"


def lone_round(scene: Scene) -> Iterator[str]:
    """Communities begin draws of their own, get some way, and then federate."""
    for _ in range(len(scene.communities)):
        late = cast(Cheat, scene.add_community(Cheat))
        late.tactic = scene.random.choice([withhold(Join), withhold(Freeze), withhold()])
        scene.convene(late)
        late.think(scene.world.now)
        scene.federate(scene.top, scene.reform(late))
    scene.mark()
    scene.convene(scene.top, wait=60)
    yield from scene.finish()
    if scene.top.sits_on and len(scene.top.sits_on.graph.communities) != 2 * len(scene.communities):
        yield "a community that had drawn alone was left out"


def fast_clock(scene: Scene) -> Iterator[str]:
    """One clock is 400 days fast, in a federation so small that it is the middle one."""
    for peer in scene.communities[scene.random.choice([1, 2, 3]) :]:
        scene.top.node.edges.cut(peer.key)
    scene.exchange(scene.top, scene.communities)
    wrong, started = scene.random.choice([scene.top, scene.communities[0]]), scene.world.now
    wrong.clock_error = 400 * DAY
    scene.convene(scene.top, wait=600)
    yield from scene.finish()
    if scene.top.sits_on and not started - 1 <= scene.top.sits_on.began <= scene.world.now:
        yield "a fast clock dated the term"
    joined = () if scene.top.sits_on is None else (scene.top.key, *scene.top.sits_on.joins)
    if wrong.key in joined and f"clock of {wrong.name} " not in scene.cautions(scene.top):
        yield "nobody is warned of a fast clock"
