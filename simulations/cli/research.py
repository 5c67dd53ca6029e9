"""Commands for researchers."""

from collections.abc import Iterator, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from node.cli.offline import Budget, File, Method, Seed
from node.cli.options import Json
from node.cli.output import print_json, print_table, progress_bar, say, warn
from selection import Assembly, Refusal
from selection.planning import DEFAULT_BUDGET
from simulations.cli.plotting import NO_PLOTS, require_plot

if TYPE_CHECKING:
    from simulations.research.fairness import Report

commands = typer.Typer()

_MAX_TABLE_ROWS = 300
_RESULTS = Path("experiment")


@commands.command()
def experiment(
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where to write the results and plots.")] = _RESULTS,
    each: Annotated[int, typer.Option(metavar="N", min=1, help="Instances for each of the 64 settings.")] = 100,
    seed: Annotated[str, typer.Option(metavar="TEXT", help="The same seed gives the same instances.")] = "0",
    budget: Budget = DEFAULT_BUDGET,
    json: Json = False,
) -> None:
    """Repeat the paper's experiment on random graphs, and plot it."""
    from simulations.research.experiment import run_experiment, summary, write_trials

    out.mkdir(parents=True, exist_ok=True)
    with progress_bar("Solving") as advance:
        trials = run_experiment(each, seed, budget, advance)
    files = [out / "results.csv"]
    write_trials(trials, files[0])
    if find_spec("matplotlib"):
        from simulations.research.plots import plot_experiment

        files += plot_experiment(trials, out)
    else:
        warn(NO_PLOTS)
    figures = summary(trials)
    if json:
        print_json(figures | {"files": list(map(str, files))})
        return
    say("Found a table with all four guarantees for {solved:,} of {instances:,} instances.".format_map(figures))
    say("Median {median_seconds:.3f} s, slowest {most_seconds:.2f} s, largest {most_rows:,} rows.".format_map(figures))
    say(f"Wrote {', '.join(map(str, files))}.")


@commands.command()
def fairness(
    file: File,
    method: Method = "auto",
    draws: Annotated[
        int | None, typer.Option(metavar="K", min=1, help="How many draws: 2,000, or fewer for a very large file.")
    ] = None,
    seed: Seed = None,
    plot: Annotated[Path | None, typer.Option(metavar="FILE", help="Also save a plot (.png, .svg or .pdf).")] = None,
    budget: Budget = DEFAULT_BUDGET,
    json: Json = False,
) -> None:
    """Draw many times, and compare observed chances with expected ones."""
    from dataclasses import asdict

    from node.cli.offline_draws import PlanOptions, draw_seeds, open_noted, plan_with_progress, seed_bytes
    from simulations.research.fairness import fairness_report, usual_draws

    if plot is not None:
        require_plot(plot)
    federation = open_noted(file).federation
    seeds = list(draw_seeds(seed, draws or usual_draws(federation)))
    plan = plan_with_progress(federation, PlanOptions(method, budget))

    def drawn() -> Iterator[dict[str, Assembly]]:
        with progress_bar("Drawing") as advance:
            for done, text in enumerate(seeds, 1):
                yield plan.draw(seed_bytes(text))
                advance(done / len(seeds))

    report = fairness_report(federation, plan.guarantees, drawn(), len(seeds))
    if json:
        print_json({"method": plan.method, "seed": seeds[0], "faults": report.faults} | asdict(report))
    else:
        say(f"{report.draws:,} draws by {plan.method}, from the seed {seeds[0]}\n")
        _print_report(report)
        say("\n".join(["", "The method's promise:", *plan.guarantees.sentences()]))
    if plot is not None:
        from simulations.research.plots import plot_fairness

        plot_fairness(report, plan.method, plot)
    if report.faults:
        raise Refusal(f"The draws break that promise ({report.faults[0]}). Report this, with the file and the seed.")
    if not json:
        say("\nThe draws agree with that promise. More draws would show smaller departures from it.")


def _print_report(report: "Report") -> None:
    def span(chances: Sequence[float] | None) -> str:
        return f"{100 * min(chances):.3g}% to {100 * max(chances):.3g}%" if chances else "-"

    nodes = [
        (r.node, f"{100 * r.expected:.3g}%", span([seen for _, seen in r.classes]), span(r.people), ", ".join(r.faults))
        for r in reversed(report.nodes)
    ]
    _print_faults_first(["Assembly", "Expected chance", "Observed, by class", "Observed, by person", "Faults"], nodes)
    links = [
        (r.parent, r.child, f"{r.share:.2f}", f"{r.mean:.2f}", str(r.floor), str(r.fewest), ", ".join(r.faults))
        for r in reversed(report.links)
    ]
    if links:
        say()
        _print_faults_first(["Federation", "Child", "Share", "Average held", "Floor", "Fewest held", "Faults"], links)


def _print_faults_first(headers: list[str], rows: Sequence[Sequence[str]]) -> None:
    shown = sorted(rows, key=lambda row: not row[-1])[:_MAX_TABLE_ROWS]
    print_table(headers, [[*row[:-1], row[-1] or "none"] for row in shown])
    if len(rows) > len(shown):
        say(f"... and {len(rows) - len(shown):,} more, which --json lists.")
