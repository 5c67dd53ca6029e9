"""Inviting those who were picked, and following their answers."""

from pathlib import Path
from typing import Annotated, Any

import typer

from node.cli.asking import ask, from_folder
from node.cli.files import write_contacts
from node.cli.options import Home, Json, Seated, given
from node.cli.output import print_json, print_table, say

commands = typer.Typer()

_LABELS = {
    "purpose": "What it is for",
    "when": "When it meets",
    "where": "Where it meets",
    "takes": "What it takes",
    "pays": "What it pays",
    "contact": "Whom to ask",
}
_COUNTS = {"confirmed": "Confirmed", "told": "Told", "untold": "Not yet told", "unknown": "No word", "lapsed": "Lapsed"}


def _part(name: str) -> Any:
    return typer.Option(f"--{name}", metavar="TEXT", help=f"{_LABELS[name]}.")


@commands.command()
def invitation(
    purpose: Annotated[str | None, _part("purpose")] = None,
    when: Annotated[str | None, _part("when")] = None,
    where: Annotated[str | None, _part("where")] = None,
    takes: Annotated[str | None, _part("takes")] = None,
    pays: Annotated[str | None, _part("pays")] = None,
    contact: Annotated[str | None, _part("contact")] = None,
    as_json: Json = False,
    home: Home = None,
) -> None:
    """Show or change what those who are picked for this node's assembly are told. An empty text removes a part."""
    changes = given(purpose=purpose, when=when, where=where, takes=takes, pays=pays, contact=contact)
    text = ask(home, "invitation", writes=bool(changes), **changes)
    if as_json:
        print_json(text)
    elif not any(text.values()):
        say("There is no invitation. Write one with --purpose, --when, --where, --takes, --pays and --contact.")
    else:
        for part in filter(text.get, _LABELS):
            say(f"{_LABELS[part]}: " + "\n  ".join(text[part].splitlines()))


@commands.command()
def accept(member: Seated, home: Home = None) -> None:
    """On a member's community: record that they accept the seats that they hold now."""
    from protocol.words.findings import Names

    accepted = ask(home, "accept", writes=True, member=member)
    say(f"{accepted['member']} has accepted their seat in {Names(accepted['assemblies'])}.")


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
    if as_json:
        print_json(ask(home, "attendance"))
    elif csv is None:
        _print_rooms(ask(home, "attendance")["assemblies"])


def _print_rooms(rooms: list[dict[str, Any]]) -> None:
    from protocol.words.findings import name

    def counts(one: dict[str, Any]) -> list[int]:
        return [one[key] for key in _COUNTS]

    rows = (
        [f"{name(one['name'])}{'' if one['whole'] else ' (our members)'}", one["seats"], *counts(one), one["empty"]]
        for one in rooms
    )
    print_table(("Assembly", "Seats", *_COUNTS.values(), "Empty"), rows)
    if parts := rooms[0]["children"]:
        say()
        title = f"The seats of {name(rooms[0]['name'])}, by child"
        print_table(("From", *_COUNTS.values()), ([name(one["name"]), *counts(one)] for one in parts), title)
    say()
    for one in rooms:
        say(f"{name(one['name'])}: {one['next_action']}")
