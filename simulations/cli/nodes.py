"""Commands that run many real nodes on this machine."""

import secrets
import sys
import tempfile
from pathlib import Path
from typing import Annotated, Any

import typer

from node.cli.files import write_file
from node.cli.options import Json
from node.cli.output import print_json, print_output, print_table, say, warn
from node.cli.pages import open_browser
from selection.errors import Refusal

commands = typer.Typer()


@commands.command()
def simulate(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A federation file.")],
    method: Annotated[str, typer.Option(metavar="M", help="As for `assembly plan`.")] = "auto",
    record: Annotated[
        Path | None,
        typer.Option(metavar="OUT", help="Write the record, or with layers a folder of them, for `verify`."),
    ] = None,
    virtual: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, max=1_000_000, help="Draw N times with virtual nodes, which leave no record."),
    ] = None,
    as_json: Json = False,
) -> None:
    """Draw a federation file with one real node per assembly, on loopback."""
    from node.federation_files.reading import load_federation_file
    from simulations.simulate import real_draw as simulation
    from simulations.simulate.record_output import check_places, write_records
    from simulations.simulate.staging import Script

    if virtual and record is not None:
        raise Refusal("Virtual nodes leave no record. Leave out --virtual or --record.")
    source = load_federation_file(file)
    for note in source.notes:
        warn(note)
    script = Script(source.federation, source.no_overlap)
    simulation.check_size(script)
    if virtual:
        from simulations.simulate.virtual_draws import virtual_draws

        for drawn in virtual_draws(script, method, virtual, secrets.token_hex(16)):
            assemblies = {name: list(map(source.name_of, seated)) for name, seated in drawn.assemblies.items()}
            _print_line({"method": drawn.method, "seed": drawn.seed, "assemblies": assemblies}, as_json=as_json)
        return
    if record is not None:
        check_places(record, script)
    with tempfile.TemporaryDirectory(prefix="assembly-") as folder:
        result = simulation.simulate(Path(folder), script, source.name_of, method, warn)
    for path in write_records(record, script, result.records) if record is not None else ():
        warn(f"Wrote {path}.")
    _print_line(result.line | {"round_seconds": round(result.round_seconds, 3)}, as_json=as_json)


def _print_line(line: dict[str, Any], *, as_json: bool) -> None:
    if as_json:
        print_json(line)
    else:
        say(f"Drawn by the method {line['method']}, with the seed {line['seed']}.")
        print_table(("Assembly", "Members"), ((name, ", ".join(who)) for name, who in line["assemblies"].items()))


@commands.command()
def demo(
    web: Annotated[bool, typer.Option("--web", help="Keep the nodes running, and open their pages.")] = False,
    record: Annotated[Path | None, typer.Option(metavar="OUT", help="Write the record, for `verify`.")] = None,
    as_json: Json = False,
) -> None:
    """Watch seven real nodes federate, draw and verify, on this machine."""
    import asyncio

    from node.terminal.wording import worded
    from simulations.cluster import Cluster
    from simulations.demo import story
    from simulations.simulate.record_output import check_file

    if record is not None:
        check_file(record)
    tell = warn if as_json else say

    async def play(folder: Path) -> None:
        async with Cluster(folder) as cluster:
            await story.build_valley(cluster, tell)
            exported = await story.draw_valley(
                cluster,
                tell,
                lambda news: print_output(worded(news)),
                lambda term: None if as_json else print_output(worded(term)),
            )
            if record is not None:
                write_file(record, exported, public=True)
            if as_json:
                print_json(cluster[story.TOP].show())
            if web:
                from simulations.demo.pages import serve_valley

                sys.stdout.flush()
                await serve_valley(cluster, tell, open_browser if sys.stdout.isatty() else lambda link: None)
            tell("\nTo do this with your own communities, start with `assembly init NAME`; docs/tutorial.md shows how.")

    with tempfile.TemporaryDirectory(prefix="assembly-") as folder:
        asyncio.run(play(Path(folder)))
