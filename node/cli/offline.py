"""Draw and plan from a federation file, with no nodes."""

import typer

commands = typer.Typer()
