"""The switch for links that a parent serves."""

from typing import Annotated

import typer

from node.cli.asking import ask
from node.cli.options import Home, Json
from node.cli.output import print_json, say, warn

commands = typer.Typer()


@commands.command()
def relay(
    mode: Annotated[
        str | None,
        typer.Argument(metavar="[auto|on|off]", help="With auto, a community uses it if its own pages reach nobody."),
    ] = None,
    as_json: Json = False,
    home: Home = None,
) -> None:
    """Show or change whether a federation serves the links of its communities' members."""
    now = ask(home, "relay", writes=mode is not None, mode=mode)
    if as_json:
        print_json(now)
    else:
        say(f"The relay is set to {now['mode']}. {now['state']}")
    if now["trouble"]:
        warn(f"Warning: {now['trouble']}")
