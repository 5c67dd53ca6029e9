"""What needs no node: drawing and planning from a federation file, and writing the static folder."""

from pathlib import Path
from typing import Annotated

import typer

from node.cli.options import Json
from node.cli.output import print_json, say, warn
from selection import METHODS, Refusal
from selection.planning import DEFAULT_BUDGET, check_request

commands = typer.Typer()

File = Annotated[Path, typer.Argument(metavar="FILE", help="A federation file (JSON).")]
Method = Annotated[str, typer.Option("--method", metavar="M", help=f"One of {', '.join(METHODS)}.")]
Seed = Annotated[
    str | None,
    typer.Option("--seed", metavar="TEXT", help="The same seed gives the same draw. Fresh and random if left out."),
]
Draws = Annotated[int, typer.Option("--draws", metavar="K", min=1, help="How many independent draws to make.")]
Budget = Annotated[float, typer.Option("--budget", metavar="SECONDS", help="How long to look for a lottery table.")]
Insist = Annotated[bool, typer.Option("--insist-on-floors", help="Refuse rather than go without exact floors.")]


@commands.command()
def select(
    file: File,
    method: Method = "auto",
    seed: Seed = None,
    draws: Draws = 1,
    budget: Budget = DEFAULT_BUDGET,
    insist_on_floors: Insist = False,
    saved: Annotated[
        Path | None, typer.Option("--plan", metavar="FILE", help="Draw from a plan saved by `plan --save`.")
    ] = None,
    json: Json = False,
) -> None:
    """Draw assemblies from a federation file, with no nodes."""
    from node.cli.offline_draws import PlanOptions, draw_seeds, open_noted, plan_with_progress, print_draws
    from node.federation_files.plan_file import load_plan

    check_request(method, budget)
    seeds = draw_seeds(seed, draws)
    source = open_noted(file)
    if saved is None:
        plan = plan_with_progress(source.federation, PlanOptions(method, budget, insist_on_floors))
    else:
        plan = load_plan(source.federation, saved)
        if method not in ("auto", plan.method):
            raise Refusal(f"{saved} uses the {plan.method} method, not {method}. Leave out --method or --plan.")
        if insist_on_floors and plan.guarantees.floors != "exact":
            raise Refusal(f"{saved} does not guarantee the floors. Save a plan with --insist-on-floors.")
    print_draws(source, plan, seeds, as_json=json)


@commands.command()
def plan(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Federation files (JSON).")],
    method: Method = "auto",
    budget: Budget = DEFAULT_BUDGET,
    insist_on_floors: Insist = False,
    save: Annotated[
        Path | None, typer.Option("--save", metavar="FILE", help="Keep the plan for `select --plan`.")
    ] = None,
    json: Json = False,
) -> None:
    """Say how a federation file would be drawn, and what is guaranteed."""
    from node.cli.offline_draws import PlanOptions, open_noted, plan_with_progress, print_plan, print_plan_lines
    from node.federation_files.plan_file import save_plan

    check_request(method, budget)
    options = PlanOptions(method, budget, insist_on_floors)
    if len(files) > 1:
        if save is not None:
            raise Refusal("--save keeps one plan. Give one federation file at a time.")
        print_plan_lines(files, options, as_json=json)
        return
    made = plan_with_progress(open_noted(files[0]).federation, options)
    if save is not None:
        save_plan(made, save)
    print_plan(files[0], made, options, as_json=json)


@commands.command("app")
def write_app(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder, or one that this wrote.")],
    as_json: Json = False,
) -> None:
    """Write the static folder, for any web server: the page that checks a record, and the app for phones."""
    from node.app_folder import folder_hash
    from node.building.building import ready
    from node.building.copying import copy_folder

    copy_folder(ready(warn), folder)
    if as_json:
        print_json({"folder": str(folder), "hash": folder_hash(folder)})
    else:
        say(f"Wrote {folder}. Serve it from any web server. Every host of this release has the same hash:")
        say(folder_hash(folder))
