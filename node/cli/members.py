"""Keep a community's roster."""

import typer

commands = typer.Typer()
