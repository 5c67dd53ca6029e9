"""Gathers the commands into one program."""

import os
from importlib import metadata
from typing import Annotated

import typer

from node.cli import answers, backups, federating, lifecycle, mail, members, offline, pages, rounds
from node.cli.options import HOME_VARIABLE, Home


def _print_version(asked: bool) -> None:
    if asked:
        print(f"assembly {metadata.version('federated-assemblies')}")
        raise typer.Exit


def _root(
    home: Home = None,
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Draw citizens' assemblies by lot, across communities that federate peer to peer."""
    if home is not None:
        os.environ[HOME_VARIABLE] = str(home)


def build_app() -> typer.Typer:
    app = typer.Typer(callback=_root, no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False)
    app.add_typer(members.commands, name="members")
    for module in (lifecycle, backups, pages, federating, rounds, mail, answers, offline):
        app.add_typer(module.commands)
    entry_points = metadata.distribution("federated-assemblies").entry_points
    for entry in entry_points.select(group="federated_assemblies.commands"):
        app.add_typer(entry.load())
    return app
