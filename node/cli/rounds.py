"""Drawing a term, and living with the result."""

import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated, Any

import typer

from node.cli.asking import ask, ask_running, from_folder
from node.cli.files import write_contacts, write_file
from node.cli.options import Home, Json, Seated
from node.cli.output import print_blocks, print_json, print_output, say, warn
from protocol.words.phrases import parse_span
from selection.errors import Refusal
from selection.planning import check_request

commands = typer.Typer()

TermNumber = Annotated[int | None, typer.Option("--term", metavar="N", help="A past term instead of the sitting one.")]
File = Annotated[Path, typer.Argument(metavar="FILE")]


@commands.command()
def draw(
    early: Annotated[bool, typer.Option("--early", help="Redraw before the term is over, with approval.")] = False,
    fresh: Annotated[bool, typer.Option("--fresh", help="Ask for a fresh start, when too many have gone.")] = False,
    method: Annotated[str, typer.Option(metavar="M", help="As for `assembly plan`.")] = "auto",
    wait: Annotated[
        str | None,
        typer.Option(metavar="LENGTH", help="For absent communities (60s), or for each layer below to draw."),
    ] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only show the checklist.")] = False,
    cancel: Annotated[bool, typer.Option("--cancel", help="Call off our round, until its freeze.")] = False,
    as_json: Json = False,
    home: Home = None,
) -> None:
    """Convene a round, and wait for the assemblies. After Ctrl-C it goes on, for as many days as it needs."""
    check_request(method)
    seconds = None if wait is None else parse_span(wait, "s")
    request: dict[str, Any] = {"early": early, "fresh": fresh, "method": method, "wait": seconds}
    if cancel and dry_run:
        raise Refusal("--cancel has no dry run, so nothing was called off. `assembly status` shows the round.")
    if cancel:
        ask_running(home, "cancel")
        warn("The round is called off. Its attempt stays on the record.")
        return
    checklist = ask_running(home, "checklist", **request)
    if dry_run:
        print_output(checklist, as_json)
        return
    if checklist.refusal:
        raise Refusal(checklist.refusal)
    with redirect_stdout(sys.stderr):
        print_output(checklist)
    try:
        line = ask_running(home, "draw", is_slow=True, **request)
    except KeyboardInterrupt:
        warn("The round goes on while the node runs. Follow it with `assembly status`.")
        raise typer.Exit(130) from None
    print_output(line if as_json else ask(home, "assemblies"), as_json)


@commands.command()
def approve(home: Home = None) -> None:
    """On a community: agree to the round that `status` says is waiting."""
    print_output(ask_running(home, "approve"))


@commands.command()
def show(
    term: TermNumber = None,
    csv: Annotated[Path | None, typer.Option(metavar="FILE", help="Write them for a spreadsheet instead.")] = None,
    as_json: Json = False,
    home: Home = None,
) -> None:
    """Show the sitting assemblies."""
    if csv is not None:
        _write_csv(home, csv, term)
    if as_json or csv is None:
        print_output(ask(home, "show" if as_json else "assemblies", term=term), as_json)


def _write_csv(home: Path | None, file: Path, term: int | None) -> None:
    with from_folder(home) as service:
        write_contacts(file, service.spreadsheet(term))


@commands.command()
def decline(
    member: Seated,
    start: Annotated[
        str | None, typer.Option("--from", metavar="NODE", help="Only that node's seat, and all that rest on it.")
    ] = None,
    home: Home = None,
) -> None:
    """On a member's community: give up all their seats in this term, or those from one node up."""
    print_output(ask_running(home, "decline", member=member, start=start))


@commands.command()
def history(as_json: Json = False, home: Home = None) -> None:
    """List terms and attempts, and each child's seats held against seats owed."""
    print_output(ask(home, "history"), as_json)


@commands.command()
def export(
    file: File,
    term: TermNumber = None,
    alone: Annotated[bool, typer.Option("--alone", help="Without the draws of the layers above.")] = False,
    home: Home = None,
) -> None:
    """Write the record, from which anyone can check the draw. It has no names."""
    if file.suffix.lower() == ".csv":
        _write_csv(home, file, term)
        return
    with from_folder(home) as service:
        write_file(file, service.export(term, alone), public=True)
    say(f"Wrote {file}. Anyone can check it with `assembly verify`; it has no member's name or address.")


@commands.command()
def verify(
    paths: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="A record, several that link, or a folder of all.")
    ],
    as_json: Json = False,
) -> None:
    """Check a record, with no node or network, and print the draw that it proves."""
    from node.cli.record_files import verify_paths
    from node.terminal.verdicts import verdict

    proven = verify_paths(paths)
    if as_json:
        print_json(proven.line | {part: value for part, value in vars(proven).items() if part != "line"})
    else:
        print_blocks(verdict(proven))
