"""The simulation commands, which `assembly` finds through an entry point."""

import typer

from simulations.cli import model, nodes, research, trials

commands = typer.Typer()
for module in (nodes, research, trials, model):
    commands.add_typer(module.commands)
