"""Commands for researchers."""

import typer

commands = typer.Typer()
