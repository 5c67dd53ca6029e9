"""The static folder."""

from pathlib import Path
from typing import Annotated

import typer

from node.cli.options import Json
from node.cli.output import print_json, say, warn

commands = typer.Typer()


@commands.command("app")
def write_app(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder, or one that this wrote.")],
    as_json: Json = False,
) -> None:
    """Write the static folder, for any web server: the page that checks a record, and the app for phones."""
    from node.app_folder import folder_hash
    from node.building.building import ready
    from node.building.copying import copy_folder

    copy_folder(ready(warn), folder)
    if as_json:
        print_json({"folder": str(folder), "hash": folder_hash(folder)})
    else:
        say(f"Wrote {folder}. Serve it from any web server. Every host of this release has the same hash:")
        say(folder_hash(folder))
