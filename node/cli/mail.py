"""Telling members of their seats by mail."""

from pathlib import Path
from typing import Annotated, Any

import typer

from node.cli.asking import ask, ask_running, from_folder
from node.cli.options import Home, Json, given, secret
from node.cli.output import print_output
from node.storage.home import NodeHome, NotRunning
from node.terminal.blocks import Output

commands = typer.Typer()

_PASSWORD_VARIABLE = "ASSEMBLY_MAIL_PASSWORD"


@commands.command()
def mail(
    server: Annotated[
        str | None, typer.Option(metavar="URL", help="smtp://HOST:PORT or smtps://HOST:PORT; `none` forgets it all.")
    ] = None,
    sender: Annotated[str | None, typer.Option("--from", metavar="ADDRESS", help="Whom the mail is from.")] = None,
    user: Annotated[
        str | None,
        typer.Option(metavar="NAME", help=f'A login; "" to undo. Its password is {_PASSWORD_VARIABLE}, or is asked.'),
    ] = None,
    automatic: Annotated[bool | None, typer.Option(help="Tell each member as soon as they have a seat.")] = None,
    reminder: Annotated[bool | None, typer.Option(help="Remind the silent once, halfway to the deadline.")] = None,
    as_json: Json = False,
    home: Home = None,
) -> None:
    """Show or change a community's mail settings."""
    NodeHome.open(home)
    changes = given(server=server, sender=sender, user=user, automatic=automatic, reminder=reminder)
    login = (server or "").partition("://")[2].rpartition("@")[0]
    if server == "none":
        changes["server"] = ""
    elif (user or login) and ":" not in login:
        changes["password"] = secret(_PASSWORD_VARIABLE, "Password")
    print_output(ask(home, "mail", writes=bool(changes), **changes), as_json)


@commands.command()
def notify(
    dry_run: Annotated[bool, typer.Option("--dry-run", help="List who would be written to, and send nothing.")] = False,
    reserves: Annotated[int, typer.Option(metavar="N", help="Also ask the next N in line if they would serve.")] = 0,
    again: Annotated[
        bool, typer.Option("--again", help="Write anew to all who have not answered, and restart their time.")
    ] = False,
    as_json: Json = False,
    home: Home = None,
) -> None:
    """Mail each seated member who has not been told yet, with their private link."""
    request: dict[str, Any] = {"reserves": reserves, "again": again}
    print_output(ask(home, "preview_notify", **request) if dry_run else _send(home, request), as_json)


def _send(home: Path | None, request: dict[str, Any]) -> Output:
    try:
        return ask_running(home, "notify", is_slow=True, **request)
    except NotRunning:
        import asyncio

        from node.system.computer import Computer
        from node.terminal.wording import worded

        with from_folder(home, writes=True) as service:
            return worded(asyncio.run(service.secretary.notify(Computer(), **request)), "notify", request)
