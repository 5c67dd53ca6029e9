"""One seeded schedule: a random federation, a plot, bad weather for a while, then calm, and the verdict."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from selection import Refusal
from simulations.sodium_memory import remember_answers
from simulations.virtual import junk, old_terms, oracle, schemes, tricks
from simulations.virtual.cheat import Cheat
from simulations.virtual.layers import choices, judging, lies, mishaps
from simulations.virtual.layers.land import Land
from simulations.virtual.peer import Peer
from simulations.virtual.scene import Scene, most_cheats
from simulations.virtual.setting import DAY
from simulations.virtual.tactics import TACTICS, Tactics

_PESTER_SECONDS = 3
_MID_TERM = "hidden-vacancies", "second-mid-term-draw"


@dataclass(frozen=True)
class Outcome:
    seed: int
    plot: str
    finished: bool
    violations: list[str]
    # Every record that the nodes hold, hashed: equal if and only if the run went the same way.
    trace: str


@dataclass(frozen=True)
class Plot:
    """`story` yields whatever went wrong that only it can judge."""

    story: Callable[[Scene], Iterator[str]]
    cheats: bool = False
    forks: bool = False
    cheat_on_top: bool = False


@dataclass(frozen=True)
class LayeredPlot:
    """`story` is told which of its `ways` to go."""

    story: Callable[[Land, str], Iterator[str]]
    ways: tuple[str, ...]


def play(seed: int, name: str = "", way: str = "") -> Outcome:
    """The seed also chooses the plot and its way, unless they are given."""
    remember_answers()
    name = name or list(PLOTS)[seed % len(PLOTS)]
    plot = PLOTS[name]
    try:
        return _play(seed, name, plot) if isinstance(plot, Plot) else _play_in_layers(seed, name, plot, way)
    except Exception as error:
        return Outcome(seed, name, False, [f"it crashed with {error!r}"], "")


def _play_in_layers(seed: int, name: str, plot: LayeredPlot, way: str) -> Outcome:
    land = Land(seed)
    chosen = land.random.choice(plot.ways)
    violations = [*plot.story(land, way or chosen), *judging.safety(land)]
    return Outcome(seed, name, land.has_moved(land.top), list(dict.fromkeys(violations)), oracle.trace(land.world))


def _play(seed: int, name: str, plot: Plot) -> Outcome:
    scene = Scene(seed, cheats=plot.cheats, forks=plot.forks, cheat_on_top=plot.cheat_on_top)
    violations = list(plot.story(scene))
    if plot.cheat_on_top and not any(map(scene.has_moved, scene.honest)):
        violations += _go_on_without_the_convenor(scene)
    finished = any(map(scene.has_moved, scene.world.peers if name in _MID_TERM else scene.honest))
    return Outcome(seed, name, finished, violations + oracle.safety(scene), oracle.trace(scene.world))


def _round(tactics: Tactics, scene: Scene) -> Iterator[str]:
    world, random, convenors = scene.world, scene.random, [scene.top]
    if tactics.convenor or tactics.two_convenors or random.random() < 0.2:
        second = scene.add("f1", None, Cheat if tactics.convenor else Peer)
        scene.federate(second, *random.sample(scene.communities, 2))
        convenors += [second] if tactics.convenor or tactics.two_convenors else []
    if tactics.needs_earlier_term or random.random() < 0.5:
        scene.first_term()
        scene.pass_term()
    for peer in world.peers:
        peer.clock_error = random.choice([0, 0, -DAY, DAY])
    for cheat in scene.cheats:
        cheat.tactic = (tactics.community if cheat.members else tactics.convenor) or cheat.tactic
        if tactics.pester:
            world.after(random.uniform(0, _PESTER_SECONDS), partial(_pester, scene, cheat, tactics.pester))
    for convenor in convenors:
        delay = random.uniform(0, 0.5 if isinstance(convenor, Cheat) else 2)
        world.after(delay, partial(scene.convene, convenor, method=tactics.method))
    for _ in range(random.choice([0, 1, 1, 2])):
        world.after(random.uniform(0, 4), partial(_change_graph, scene))
    yield from scene.finish()


def _pester(scene: Scene, cheat: Cheat, pester: Callable[[Cheat], None]) -> None:
    if not scene.has_moved(scene.top):
        cheat.node.now = scene.world.now + cheat.clock_error
        pester(cheat)
        scene.world.step(cheat)
        scene.world.after(_PESTER_SECONDS, partial(_pester, scene, cheat, pester))


def _change_graph(scene: Scene) -> None:
    """A community joins, leaves, is dropped or renames itself. The cheats stay within their bounds."""
    top, random = scene.top, scene.random
    present = [peer for peer in scene.communities if peer.key in top.node.graph and peer.is_up]
    if not (top.is_up and present):
        return
    peer, change = random.choice(present), random.choice(["join", "leave", "drop", "amend"])
    rest = top.node.graph.communities - scene.gone - {peer.key}
    cheats = len(rest & {cheat.key for cheat in scene.cheats})
    may_go = (
        len(rest) > 1
        and cheats <= most_cheats(len(rest), forks=scene.forks)
        and len(peer.node.graph.parents[peer.key]) == 1
    )
    with suppress(Refusal):  # A cheat that has forked signs nothing more.
        if change == "join":
            scene.world.federate(top, scene.add_community())
        elif change == "amend" or not may_go or isinstance(peer, Cheat):
            peer.node.amend(replace(peer.node.charter, name=f"{peer.name}-renamed"))
        else:
            scene.gone.add(peer.key)
            one, other = (peer, top) if change == "leave" else (top, peer)
            one.node.edges.cut(other.key)


def _go_on_without_the_convenor(scene: Scene) -> Iterator[str]:
    """Its scheme has failed. The communities leave it for an honest federation, whose round must finish."""
    scene.dismiss([cheat for cheat in scene.cheats if cheat not in scene.communities])
    scene.top = scene.add("honest", None, Peer)
    scene.federate(scene.top, *scene.communities)
    yield from scene.next_term()


def _scheme(story: Callable[[Scene], Iterator[str]], *, cheats: bool = False) -> Plot:
    return Plot(story, cheats=cheats, forks=cheats, cheat_on_top=True)


PLOTS: dict[str, Plot | LayeredPlot] = {
    **{name: Plot(partial(_round, one), bool(one.community), one.forks) for name, one in TACTICS.items()},
    "short-term": _scheme(schemes.short_term),
    "drop-and-redraw": _scheme(schemes.drop_and_redraw),
    "withdraw-after-look": _scheme(schemes.withdraw_after_look, cheats=True),
    "copied-tags": Plot(tricks.copied_tags, cheats=True),
    "order-of-arrival": _scheme(tricks.order_of_arrival),
    "hidden-vacancies": Plot(tricks.hidden_vacancies),
    "stale-roster": _scheme(tricks.stale_roster),
    "forged-words": _scheme(tricks.forged_words),
    "lone-round": Plot(tricks.lone_round),
    "fast-clock": Plot(tricks.fast_clock),
    "federation-on-top": _scheme(schemes.federation_on_top),
    "invented-joins": _scheme(schemes.invented_joins),
    "two-first-draws": _scheme(schemes.two_first_draws),
    "invented-draw": _scheme(schemes.invented_draw),
    "better-of-two": _scheme(schemes.better_of_two),
    "invented-keyholders": _scheme(schemes.invented_keyholders),
    "second-mid-term-draw": Plot(tricks.second_mid_term_draw),
    "held-back-draw": _scheme(schemes.held_back_draw),
    "full-ledger": Plot(junk.full_ledger, cheats=True),
    "buried-draw": _scheme(junk.buried_draw),
    "returning-junk": Plot(junk.returning_junk, cheats=True),
    "hoarded-blobs": Plot(junk.hoarded_blobs, cheats=True),
    "heavy-freeze": Plot(junk.heavy_freeze, cheats=True),
    "spoiled-keys": Plot(junk.spoiled_keys, cheats=True),
    "many-first-draws": Plot(junk.many_first_draws),
    "copied-ids": Plot(tricks.copied_ids, cheats=True),
    "last-turn": Plot(tricks.last_turn, cheats=True),
    "hidden-attempt": _scheme(old_terms.hidden_attempt),
    "hidden-origin": _scheme(old_terms.hidden_origin),
    "hidden-decline": Plot(old_terms.hidden_decline, cheats=True),
    "spoiled-record": Plot(old_terms.spoiled_record, cheats=True),
    "forgotten-step": Plot(old_terms.forgotten_step, cheats=True),
    "stormy-layers": LayeredPlot(mishaps.stormy_layers, ("all present", "one late")),
    "changing-layers": LayeredPlot(mishaps.changing_layers, ("join", "leave", "drop", "amend")),
    "silent-region": LayeredPlot(mishaps.silent_region, ("first term", "later term")),
    "years-in-layers": LayeredPlot(mishaps.years_in_layers, ("absences", "redraws")),
    "false-population": LayeredPlot(lies.false_population, lies.PANELS),
    "packed-assembly": LayeredPlot(lies.packed_assembly, lies.PANELS),
    "false-refill": LayeredPlot(lies.false_refill, ("open", "hidden")),
    "two-faces": LayeredPlot(lies.two_faces, ("open", "silent", "forked")),
    "timed-redraw": LayeredPlot(choices.timed_redraw, ("early", "fresh", "copy", "asking", "afterwards")),
    "chosen-offer": LayeredPlot(choices.chosen_offer, ("uncited", "unheard", "delayed")),
    "unwanted-child": LayeredPlot(choices.unwanted_child, ("dropped", "hidden", "unheard")),
    "changed-flag": LayeredPlot(choices.changed_flag, choices.MOMENTS),
}
