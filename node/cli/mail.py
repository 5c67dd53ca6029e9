"""Telling members of their seats by mail."""

from collections import Counter
from pathlib import Path
from typing import Annotated, Any

import typer

from node.cli.asking import ask, ask_running, from_folder
from node.cli.options import Home, Json, given, secret
from node.cli.output import print_json, print_table, say, warn
from node.storage.home import NodeHome, NotRunning
from selection.errors import Refusal

commands = typer.Typer()

_PASSWORD_VARIABLE = "ASSEMBLY_MAIL_PASSWORD"
_OUTCOMES = {
    "sent": "Sent",
    "to send": "To send",
    "later": "To be tried again by the running node",
    "refused": "Refused for good",
    "no address": "With no email address",
}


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
    now = ask(home, "mail", writes=bool(changes), **changes)
    if as_json:
        print_json(now)
        return
    rows = [(name, now[name] or "none") for name in ("server", "from", "user")]
    rows += [(name, "yes" if now[name] else "no") for name in ("automatic", "reminder")]
    print_table(("Setting", "Value"), rows)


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
    if dry_run:
        done = ask(home, "preview_notify", reserves=reserves, again=again)
    else:
        done = _send(home, reserves=reserves, again=again)
    for warning in done["warnings"]:
        warn(f"Warning: {warning}")
    if as_json:
        print_json(done)
    else:
        _print_messages(done["messages"])
        if reserves:
            _print_reserves(done["reserves"])
    if done["trouble"]:
        raise Refusal(done["trouble"])


def _send(home: Path | None, **request: Any) -> Any:
    try:
        return ask_running(home, "notify", lambda message: None, **request)
    except NotRunning:
        import asyncio

        from node.system.computer import Computer
        from node.views.as_json import as_json

        with from_folder(home, writes=True) as service:
            return as_json(asyncio.run(service.secretary.notify(Computer(), **request)))


def _print_messages(messages: list[dict[str, Any]]) -> None:
    if not messages:
        say("Nobody is left to tell.")
        return
    rows = [(one["name"], one["email"], _about(one), one["outcome"], one["reason"] or "") for one in messages]
    print_table(("Member", "Email", "For", "Outcome", ""), rows)
    counts = Counter(one["outcome"] for one in messages)
    say(" ".join(f"{words}: {counts[outcome]}." for outcome, words in _OUTCOMES.items() if counts[outcome]))
    if counts["refused"] or counts["no address"]:
        say("Those whom mail cannot reach can be told by SMS or letter, from the pages: `assembly open`.")


def _about(message: dict[str, Any]) -> str:
    return "reserve" if message["purpose"] == "reserve" else ", ".join(message["assemblies"])


def _print_reserves(reserves: list[dict[str, Any]]) -> None:
    answers = {True: "would serve", False: "would not", None: "no answer yet"}
    if reserves:
        print_table(("Reserve", "Answer"), [(one["name"], answers[one["would_serve"]]) for one in reserves])
