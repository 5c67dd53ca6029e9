"""The simulation commands, which `assembly` finds through an entry point."""

import typer

from simulations.cli import model, nodes, research, trials

commands = typer.Typer()
commands.add_typer(nodes.commands)
commands.add_typer(research.commands)
commands.add_typer(trials.commands)
commands.add_typer(model.commands)
