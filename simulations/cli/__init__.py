"""The simulation commands, which `assembly` finds through an entry point."""

import typer

from simulations.cli import research

commands = typer.Typer()
commands.add_typer(research.commands)
