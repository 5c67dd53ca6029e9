"""Commands that put the product on trial: faults, the years, and the benchmarks."""

import tempfile
from collections import Counter
from pathlib import Path
from typing import Annotated

import typer

from node.cli.options import Json
from node.cli.output import print_json, print_table, progress_bar, say, warn
from selection.errors import Refusal
from simulations.cli.plotting import require_plot

commands = typer.Typer()

_SUITES = (
    "rounds",
    "scale",
    "simulate",
    "layers",
    "department",
    "folder",
    "app",
    "visits",
    "growth",
    "declines",
    "rosters",
    "selection",
)


@commands.command()
def faults(
    schedules: Annotated[int, typer.Option(metavar="N", min=1, help="How many seeds to play.")] = 10_000,
    seed: Annotated[int, typer.Option(metavar="N", help="The first seed; each replays exactly.")] = 0,
    as_json: Json = False,
) -> None:
    """Play rounds under virtual time, with bad networks, crashes and cheats."""
    from node.system.parallel import map_on_all_cores
    from simulations.virtual.schedule import play

    played, finished, violations = Counter[str](), Counter[str](), []
    with progress_bar("Playing") as advance:
        for done, outcome in enumerate(map_on_all_cores(play, range(seed, seed + schedules)), 1):
            played[outcome.plot] += 1
            finished[outcome.plot] += outcome.finished
            violations += [f"seed {outcome.seed} ({outcome.plot}): {one}" for one in outcome.violations]
            advance(done / schedules)
    if as_json:
        print_json({"played": played, "finished": finished, "violations": violations})
    else:
        rows = ((plot, count, finished[plot], count - finished[plot]) for plot, count in played.items())
        print_table(("Plot", "Schedules", "Finished", "Not finished"), rows)
        say("\n".join(violations) or f"No violation in {schedules:,} schedules.")
    if violations:
        raise Refusal("A promise was broken. Replay a seed with `assembly faults --schedules 1 --seed N`.")


@commands.command()
def years(
    terms: Annotated[int, typer.Option(metavar="N", min=1, help="How many terms.")] = 200,
    seed: Annotated[str, typer.Option(metavar="TEXT", help="Decides who comes and goes.")] = "0",
    real: Annotated[bool, typer.Option("--real", help="Use real nodes on loopback, not virtual ones.")] = False,
    plot: Annotated[Path | None, typer.Option(metavar="FILE", help="Plot seats held against seats owed.")] = None,
    as_json: Json = False,
) -> None:
    """Follow a changing federation through many terms, checking every moment and record."""
    import asyncio

    from simulations.years.stages import RealStage, VirtualStage
    from simulations.years.story import Chronicle, Story

    if plot is not None:
        require_plot(plot)

    async def play(folder: Path) -> Chronicle:
        with progress_bar("Terms") as advance:
            if not real:
                return await Story(VirtualStage(seed), seed).play(terms, advance)
            stage = RealStage(folder)
            async with stage.cluster:
                return await Story(stage, seed).play(terms, advance)

    with tempfile.TemporaryDirectory(prefix="assembly-") as folder:
        chronicle = asyncio.run(play(Path(folder)))
    if plot is not None:
        from simulations.years.plot import plot_seats

        plot_seats(chronicle.shares, plot)
    if as_json:
        print_json({"terms": terms, "counts": chronicle.counts, "violations": chronicle.violations})
    else:
        print_table((f"In {terms} terms", "Count"), sorted(chronicle.counts.items()))
        say("\n".join(chronicle.violations) or "Inheritance always held, and the floors wherever the rosters allowed.")
    if chronicle.violations:
        raise Refusal("A promise was broken. Please report it, with the seed.")


@commands.command()
def bench(
    suites: Annotated[list[str] | None, typer.Argument(metavar="[SUITE]...", help=f"Of: {', '.join(_SUITES)}.")] = None,
    as_json: Json = False,
) -> None:
    """Run the benchmarks, and compare each figure with its target."""
    from dataclasses import asdict
    from importlib import import_module

    from simulations.bench.measure import apart

    if unknown := [suite for suite in suites or () if suite not in _SUITES]:
        raise Refusal(f"There is no benchmark suite {unknown[0]!r}. Choose from {', '.join(_SUITES)}.")
    figures = []
    for suite in suites or _SUITES:
        warn(f"Running {suite}...")
        with tempfile.TemporaryDirectory(prefix="assembly-") as scratch:
            figures += apart(import_module(f"simulations.bench.{suite}").run, Path(scratch))
    if as_json:
        print_json([asdict(figure) | {"missed": figure.missed} for figure in figures])
    else:
        rows = (
            (
                one.job,
                f"{one.value:,.2f} {one.unit}",
                "" if one.at_most is None else f"{one.at_most:g}",
                "MISSED" * one.missed,
            )
            for one in figures
        )
        print_table(("Job", "Measured", "At most", ""), rows)
    if any(figure.missed for figure in figures):
        raise Refusal("Some targets were missed. They are for a quiet machine with two cores; check the load.")
