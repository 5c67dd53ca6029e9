"""The command that searches the model of the rules of rounds and layers."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from functools import partial
from time import perf_counter

import typer

from node.cli.options import Json
from node.cli.output import print_json, print_table, progress_bar, say
from selection.errors import Refusal
from simulations.model.walk import Finding

commands = typer.Typer()


@dataclass(frozen=True)
class _Verdict:
    world: str
    without: str | None
    states: int
    seconds: float
    breach: str | None
    trace: tuple[str, ...]

    @property
    def is_expected(self) -> bool:
        return (self.breach is None) == (self.without is None)


@commands.command()
def model(as_json: Json = False) -> None:
    """Search every state of small federations and layers, with the whole rules and with each left out."""
    from simulations.model.layers import scenes
    from simulations.model.search import search
    from simulations.model.worlds import LARGE, LEFT_OUT, SMALL

    worlds = [*((world, None) for world in SMALL + LARGE), *LEFT_OUT]
    layers = [*((scene, None) for scene in scenes.SMALL + scenes.LARGE), *scenes.LEFT_OUT]
    cases: list[tuple[str, Enum | None, Callable[[], Finding]]] = [
        *((world.name, world.without, partial(search, world, sought)) for world, sought in worlds),
        *((scene.name, scene.without, partial(scene.search, sought)) for scene, sought in layers),
    ]
    verdicts = []
    with progress_bar("Searching") as advance:
        for done, (name, rule, run) in enumerate(cases, 1):
            began = perf_counter()
            found = run()
            seconds = round(perf_counter() - began, 2)
            without = rule.value if rule else None
            breach = found.breach.value if found.breach else None
            verdicts.append(_Verdict(name, without, found.states, seconds, breach, found.trace))
            advance(done / len(cases))
    if as_json:
        print_json([vars(one) | {"expected": one.is_expected} for one in verdicts])
    else:
        _print(verdicts)
    if not all(one.is_expected for one in verdicts):
        raise Refusal("The whole rules broke a promise, or a rule was not missed. Please report it, with this output.")


def _print(verdicts: list[_Verdict]) -> None:
    for one in verdicts:
        if one.breach:
            say(f"{one.world}, " + (f"without the rule '{one.without}':" if one.without else "with the whole rules:"))
            say("".join(f"  {line}\n" for line in one.trace))
    say("S2(abX) is a draw of a, b and X, first frozen in attempt 2 at the succession S; S2' is its convenor's fork.")
    say("Capital letters in a graph are forking or invented communities. They sign anything, so traces omit them.")
    say("In layers, H and W are heads, F and R federations under one, V a lone community, and T another head.")
    whole = [(one.world, f"{one.states:,}", one.breach or "holds") for one in verdicts if not one.without]
    print_table(("With the whole rules", "States", "Verdict"), whole)
    partial = [(one.without, f"{one.states:,}", one.breach or "NOT MISSED") for one in verdicts if one.without]
    print_table(("Without", "States", "Verdict"), partial)
