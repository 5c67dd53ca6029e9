"""What the roster's commands have in common."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from node.cli.output import warn
from node.storage.home import NodeHome
from selection.errors import Refusal

if TYPE_CHECKING:
    from node.roster.store import Roster


def text_option(help: str, metavar: str, *flags: str) -> typer.models.OptionInfo:
    option: typer.models.OptionInfo = typer.Option(*flags, metavar=metavar, help=help, show_default=False)
    return option


IdentifyBy = Annotated[str | None, text_option("What identifies a person: email, phone or number.", "DETAIL")]
NumberScope = Annotated[
    str | None, text_option("Match member numbers with communities that give the same NAME.", "NAME")
]


@contextmanager
def open_roster(folder: Path | None) -> Iterator["Roster"]:
    from node.roster.store import Roster

    home = NodeHome.open(folder)
    if home.is_federation:
        raise Refusal(
            "This node is a federation, which has no members of its own. Run this on one of its communities, "
            "or bring one in with `assembly invite`."
        )
    with Roster(home.roster_file, home.key.hex()) as roster:
        yield roster
        if note := roster.twins_note():
            warn(str(note))
        if not roster.is_scrubbed():
            warn(
                "Traces of removed members are still on the disk, which was busy or full. The next change clears them."
            )
