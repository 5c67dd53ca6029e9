"""Keep a community's roster. These commands open it directly, so they work whether or not the node is running."""

import typer

from node.cli.members import editing, importing

commands = typer.Typer(help="Keep a community's roster.", no_args_is_help=True)
commands.add_typer(importing.commands)
commands.add_typer(editing.commands)
