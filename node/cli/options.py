"""Options that many commands share."""

from pathlib import Path
from typing import Annotated

import typer

HOME_VARIABLE = "ASSEMBLY_HOME"

Home = Annotated[Path | None, typer.Option("--home", envvar=HOME_VARIABLE, metavar="DIR", help="The node's folder.")]
Json = Annotated[bool, typer.Option("--json", help="Write only JSON to standard output.")]
