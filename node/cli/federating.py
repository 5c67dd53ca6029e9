"""Making and cutting edges, and seeing how the federation stands."""

from typing import Annotated, Any

import typer

from node.cli.asking import ask, ask_running
from node.cli.options import Home, Json
from node.cli.output import print_output, say
from protocol.words.findings import Names, name
from protocol.words.phrases import parse_span

commands = typer.Typer()

_SEATS_STAY = "The sitting assemblies stay as they are until the next draw."
Neighbour = Annotated[str, typer.Argument(metavar="NAME", help="Its name or key, as `assembly status` shows them.")]


@commands.command()
def invite(
    expires: Annotated[str, typer.Option(metavar="LENGTH", help="How long the code works, such as 2h.")] = "7d",
    app_url: Annotated[
        str | None, typer.Option(metavar="URL", help='Where the app is, if not on this node\'s pages; "" to undo.')
    ] = None,
    home: Home = None,
) -> None:
    """On a federation: print a code with which one child can join."""
    print_output(ask_running(home, "invite", lifetime=parse_span(expires, "d"), app_url=app_url))


@commands.command()
def join(
    code: Annotated[str, typer.Argument(metavar="CODE", help="From the federation's `assembly invite`.")],
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only show who is inviting.")] = False,
    as_json: Json = False,
    home: Home = None,
) -> None:
    """Join a federation as its child."""
    print_output(ask_running(home, "preview" if dry_run else "join", code=code[:8192]), as_json)


def _part(home: Home, **which: Any) -> Names:
    return name(ask_running(home, "part", **which).json)


@commands.command()
def leave(parent: Neighbour, home: Home = None) -> None:
    """Leave a federation."""
    say(f"Left {_part(home, name=parent, children=False)}. {_SEATS_STAY}")


@commands.command()
def remove_child(child: Neighbour, home: Home = None) -> None:
    """Remove a child from this federation."""
    say(f"Removed {_part(home, name=child, parents=False)}. {_SEATS_STAY}")


@commands.command()
def drop(node: Neighbour, home: Home = None) -> None:
    """Cut the edge to a parent or child that has forked, cheated or gone."""
    say(f"Dropped {_part(home, name=node)}. Its other parents and children must drop it too.")


@commands.command()
def status(as_json: Json = False, home: Home = None) -> None:
    """Show who is connected, the round's phase, and who it is waiting for."""
    print_output(ask(home, "read_status"), as_json)
