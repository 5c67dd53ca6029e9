"""Inviting those who were picked, and following their answers."""

from pathlib import Path
from typing import Annotated, Any

import typer

from node.cli.asking import ask, from_folder
from node.cli.files import write_contacts
from node.cli.options import Home, Json, Seated, given
from node.cli.output import print_output

commands = typer.Typer()


def _part(flag: str, help: str) -> Any:
    return typer.Option(flag, metavar="TEXT", help=help)


@commands.command()
def invitation(
    purpose: Annotated[str | None, _part("--purpose", "What it is for.")] = None,
    when: Annotated[str | None, _part("--when", "When it meets.")] = None,
    where: Annotated[str | None, _part("--where", "Where it meets.")] = None,
    takes: Annotated[str | None, _part("--takes", "What it takes.")] = None,
    pays: Annotated[str | None, _part("--pays", "What it pays.")] = None,
    contact: Annotated[str | None, _part("--contact", "Whom to ask.")] = None,
    as_json: Json = False,
    home: Home = None,
) -> None:
    """Show or change what those who are picked for this node's assembly are told. An empty text removes a part."""
    changes = given(purpose=purpose, when=when, where=where, takes=takes, pays=pays, contact=contact)
    print_output(ask(home, "invitation", writes=bool(changes), **changes), as_json)


@commands.command()
def accept(member: Seated, home: Home = None) -> None:
    """On a member's community: record that they accept the seats that they hold now."""
    print_output(ask(home, "accept", writes=True, member=member))


@commands.command()
def answers(
    csv: Annotated[Path | None, typer.Option(metavar="FILE", help="Write our confirmed list instead.")] = None,
    as_json: Json = False,
    home: Home = None,
) -> None:
    """Show seats confirmed, awaited, lapsed and empty, and the next action."""
    if csv is not None:
        with from_folder(home) as service:
            write_contacts(csv, service.confirmed_list())
    if as_json or csv is None:
        print_output(ask(home, "attendance"), as_json)


@commands.command()
def relay(
    mode: Annotated[
        str | None,
        typer.Argument(metavar="[auto|on|off]", help="With auto, a community uses it if its own pages reach nobody."),
    ] = None,
    as_json: Json = False,
    home: Home = None,
) -> None:
    """Show or change whether a federation serves the links of its communities' members."""
    print_output(ask(home, "relay", writes=mode is not None, mode=mode), as_json)
