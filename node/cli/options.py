"""Options that many commands share."""

import os
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

HOME_VARIABLE = "ASSEMBLY_HOME"

Home = Annotated[Path | None, typer.Option("--home", envvar=HOME_VARIABLE, metavar="DIR", help="The node's folder.")]
Json = Annotated[bool, typer.Option("--json", help="Write only JSON to standard output.")]
Seated = Annotated[str, typer.Argument(metavar="MEMBER", help="Their id, email, phone, number or name.")]


def given(**options: Any) -> dict[str, Any]:
    """Those that were not left out."""
    return {name: value for name, value in options.items() if value is not None}


def secret(variable: str, prompt: str, *, confirm: bool = False) -> str:
    """Never an option itself, since other users can read a command's arguments."""
    if variable in os.environ:
        return os.environ[variable]
    if not sys.stdin.isatty():
        return sys.stdin.readline().rstrip("\r\n")
    return str(typer.prompt(prompt, hide_input=True, confirmation_prompt=confirm, err=True))
