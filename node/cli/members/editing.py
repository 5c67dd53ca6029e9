"""Adding, changing, removing and listing members."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from node.cli.files import write_file
from node.cli.members.shared import IdentifyBy, NumberScope, open_roster, text_option
from node.cli.options import Home, Json, given
from node.cli.output import print_json, print_table, say, warn
from selection.errors import Refusal

if TYPE_CHECKING:
    from node.roster.records import Member

commands = typer.Typer()

_LISTED_ON_A_TERMINAL = 200
_FIELDS = ("id", "name", "email", "phone", "number", "status")
_HEADINGS = ("Roster id", "Name", "Email", "Phone", "Member number", "Status")


Who = Annotated[str, typer.Argument(metavar="MEMBER", help="Their id or its start, email, phone, number or name.")]
Name = Annotated[str | None, text_option("Their name.", "TEXT", "--name")]
Email = Annotated[str | None, text_option("Their email address.", "ADDRESS", "--email")]
Phone = Annotated[str | None, text_option("Their phone number.", "NUMBER", "--phone")]
Number = Annotated[str | None, text_option("Their member number.", "NUMBER", "--number")]
Status = Annotated[str | None, text_option("active, pending, ineligible or opted-out.", "STATUS", "--status")]


def _fields(member: "Member") -> dict[str, str]:
    return {field: getattr(member, field) for field in _FIELDS}


def _announce(verb: str, member: "Member", as_json: bool) -> None:
    if as_json:
        print_json(_fields(member))
    else:
        say(f"{verb} {member.label} ({member.status}, id {member.id}).")


@commands.command()
def add(
    name: Annotated[str, typer.Argument(metavar="[NAME]", help="Their name.", show_default=False)] = "",
    name_option: Name = None,
    email: Email = None,
    phone: Phone = None,
    number: Number = None,
    status: Status = None,
    identify_by: IdentifyBy = None,
    number_scope: NumberScope = None,
    as_json: Json = False,
    home: Home = None,
) -> None:
    """Add one member."""
    if "@" in name and not email:
        name, email = "", name
    if name and name_option and name != name_option:
        raise Refusal(f"There are two names, {name!r} and {name_option!r}. Give one, in quotes if it has spaces.")
    with open_roster(home) as roster:
        details = name_option or name, email or "", phone or "", number or ""
        member = roster.add(*details, status or "active", number_scope, identify_by)
        for other in roster.lookalikes(member.id):
            warn(f"{other.label} ({other.id[:8]}) has the same address, number or bare name. They are kept as two.")
    _announce("Added", member, as_json)


@commands.command("set")
def set_details(
    who: Who,
    name: Name = None,
    email: Email = None,
    phone: Phone = None,
    number: Number = None,
    status: Status = None,
    as_json: Json = False,
    home: Home = None,
) -> None:
    """Change a member's details or status. Only active members are drawn."""
    changes = given(name=name, email=email, phone=phone, number=number, status=status)
    if not changes:
        raise Refusal("There is nothing to change. Give --name, --email, --phone, --number or --status.")
    with open_roster(home) as roster:
        before = roster.find(who)
        member = roster.update(before.id, **changes)
    _announce("Changed", member, as_json)
    if member.id != before.id:
        warn("That detail identified them, so they have a new id and private link. Any seat they hold is refilled.")


@commands.command()
def remove(who: Who, as_json: Json = False, home: Home = None) -> None:
    """Remove a member and erase their details."""
    with open_roster(home) as roster:
        member = roster.find(who)
        roster.remove(member.id)
    if as_json:
        print_json({"id": member.id})
    else:
        say(f"Removed {member.label}, and erased their details.")


@commands.command("list")
def list_members(
    text: Annotated[str, typer.Argument(metavar="[TEXT]", help="Words to look for.", show_default=False)] = "",
    status: Status = None,
    csv: Annotated[Path | None, text_option("Write them to a file for a spreadsheet.", "FILE", "--csv")] = None,
    as_json: Json = False,
    home: Home = None,
) -> None:
    """List the members, or those whose details contain TEXT."""
    from node.roster.spreadsheet import to_csv

    is_for_reading = sys.stdout.isatty() and not as_json and csv is None
    with open_roster(home) as roster:
        members, total = roster.search(text, status, limit=_LISTED_ON_A_TERMINAL if is_for_reading else None)
        counts = roster.counts()
    if csv is not None:
        write_file(csv, to_csv(_HEADINGS, (list(_fields(member).values()) for member in members)))
        warn(f"Wrote {total:,} to {csv}.")
    if as_json:
        print_json([_fields(member) for member in members])
    elif csv is None:
        _print_members(members, total, counts)


def _print_members(members: list["Member"], total: int, counts: dict[str, int]) -> None:
    if not any(counts.values()):
        say("The roster is empty. Fill it with `assembly members import FILE` or `assembly members add NAME`.")
        return
    used = [field for field in _FIELDS[1:] if any(getattr(member, field) for member in members)]
    rows = ([member.id[:8], *(getattr(member, field) for field in used)] for member in members)
    if not members:
        say("Nobody matches.")
    elif len(members) <= _LISTED_ON_A_TERMINAL:
        print_table(["Id", *map(str.capitalize, used)], rows)
    else:  # Laying out a table takes about a millisecond a row.
        for row in rows:
            say("  ".join(row))
    if len(members) < total:
        say(f"These are the first {len(members)} of {total:,}. Add words to look for, or write them all with --csv.")
    say("On the roster: " + ", ".join(f"{count:,} {status}" for status, count in counts.items() if count) + ".")
