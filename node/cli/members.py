"""Keep a community's roster. These commands open it directly, so they work whether or not the node is running."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from node.cli.asking import write_file
from node.cli.options import Home, Json
from node.cli.output import print_json, print_table, progress_bar, say, warn
from node.system.workbook_process import parse_workbook
from selection.errors import Refusal

if TYPE_CHECKING:
    from node.roster.store import Member, Roster

commands = typer.Typer(help="Keep a community's roster.", no_args_is_help=True)

_LISTED_ON_A_TERMINAL = 200
_FIELDS = ("id", "name", "email", "phone", "number", "status")
_HEADINGS = ("Roster id", "Name", "Email", "Phone", "Member number", "Status")


def _text(help: str, metavar: str, *flags: str) -> typer.models.OptionInfo:
    option: typer.models.OptionInfo = typer.Option(*flags, metavar=metavar, help=help, show_default=False)
    return option


def _column(role: str, holding: str) -> typer.models.OptionInfo:
    return _text(f"The column of {holding}.", "COLUMN", f"--{role}-column")


Who = Annotated[str, typer.Argument(metavar="MEMBER", help="Their id or its start, email, phone, number or name.")]
Name = Annotated[str | None, _text("Their name.", "TEXT", "--name")]
Email = Annotated[str | None, _text("Their email address.", "ADDRESS", "--email")]
Phone = Annotated[str | None, _text("Their phone number.", "NUMBER", "--phone")]
Number = Annotated[str | None, _text("Their member number.", "NUMBER", "--number")]
Status = Annotated[str | None, _text("active, pending, ineligible or opted-out.", "STATUS", "--status")]
IdentifyBy = Annotated[str | None, _text("What identifies a person: email, phone or number.", "DETAIL")]
NumberScope = Annotated[str | None, _text("Match member numbers with communities that give the same NAME.", "NAME")]


@contextmanager
def _open_roster(folder: Path | None) -> Iterator["Roster"]:
    from node.roster.store import Roster
    from node.storage.home import NodeHome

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


def _fields(member: "Member") -> dict[str, str]:
    return {field: getattr(member, field) for field in _FIELDS}


def _announce(verb: str, member: "Member", as_json: bool) -> None:
    if as_json:
        print_json(_fields(member))
    else:
        say(f"{verb} {member.label} ({member.status}, id {member.id}).")


@commands.command("import")
def import_file(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="CSV, TSV, xlsx, xls, ods, vCards, or a plain list.")],
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Report what would change, and change nothing.")] = False,
    remove_missing: Annotated[bool, typer.Option("--remove-missing", help="Erase members not in the file.")] = False,
    identify_by: IdentifyBy = None,
    number_scope: NumberScope = None,
    new_names: Annotated[str, _text("For another name at a member's address: guess, rename or add.", "RULE")] = "guess",
    name_column: Annotated[str | None, _column("name", "whole names")] = None,
    first_column: Annotated[str | None, _column("first", "first names")] = None,
    last_column: Annotated[str | None, _column("last", "last names")] = None,
    email_column: Annotated[str | None, _column("email", "email addresses")] = None,
    phone_column: Annotated[str | None, _column("phone", "phone numbers")] = None,
    number_column: Annotated[str | None, _column("number", "member numbers")] = None,
    status_column: Annotated[str | None, _column("status", "statuses")] = None,
    status_value: Annotated[list[str] | None, _text("What a word there means. Repeatable.", "WORD=STATUS")] = None,
    column_rule: Annotated[
        list[str] | None, _text("require, exclude or ignore a yes. Repeatable.", "COLUMN=RULE")
    ] = None,
    hidden_rows: Annotated[str | None, _text("For hidden or filtered rows: read or skip.", "RULE")] = None,
    side_by_side: Annotated[str | None, _text("Whether a row lists several people: yes or no.", "ANSWER")] = None,
    header_row: Annotated[int | None, _text("The row of the headings; 0 if there is none.", "ROW")] = None,
    sheet: Annotated[str | None, _text("The sheet of a workbook.", "NAME")] = None,
    separator: Annotated[str | None, _text("The character between columns, or `tab`.", "CHARACTER")] = None,
    encoding: Annotated[str | None, _text("The text's encoding, such as cp1250.", "NAME")] = None,
    full: Annotated[bool, typer.Option("--full", help="List everyone in the report, however many.")] = False,
    as_json: Json = False,
    home: Home = None,
) -> None:
    """Add and update members from a file. Safe to repeat.

    The file's layout is detected; the options are for when it is unclear. A COLUMN is a heading, a letter, a position
    from 1, or `none`.
    """
    from node.lists.reading import Layout, read_people
    from node.lists.reporting import report_json, report_lines
    from node.roster.importing import import_people
    from node.roster.statuses import checked_status

    def column(choice: str | None) -> str | None:
        return "" if choice == "none" else choice

    if any("=" not in pair for pair in status_value or ()):
        raise Refusal('--status-value takes a word and its meaning. Write it like --status-value "Honorary=active".')
    for pair in status_value or ():
        checked_status(pair.rpartition("=")[2])  # Even if the file turns out to have no statuses.
    if any("=" not in pair for pair in column_rule or ()):
        raise Refusal('--column-rule takes a column and a rule. Write it like --column-rule "Over 18?=require".')
    layout = Layout(
        encoding=encoding,
        separator=separator,
        sheet=sheet,
        header_row=header_row,
        name=column(name_column),
        first=column(first_column),
        last=column(last_column),
        email=column(email_column),
        phone=column(phone_column),
        number=column(number_column),
        status=column(status_column),
        identify_by=identify_by,
        number_scope=number_scope,
        status_values=dict(pair.rsplit("=", 1) for pair in status_value or ()),
        column_rules=dict(pair.rsplit("=", 1) for pair in column_rule or ()),
        hidden_rows=hidden_rows,
        side_by_side=side_by_side,
    )
    with _open_roster(home) as roster, progress_bar(f"Importing {file.name}") as advance:
        people = read_people(
            file,
            replace(layout, country=roster.country()),
            lambda fraction: advance(0.3 * fraction),
            parse_workbook=parse_workbook,
        )
        report = import_people(
            roster,
            people,
            remove_missing=remove_missing,
            dry_run=dry_run,
            new_names=new_names,
            progress=lambda fraction: advance(0.3 + 0.7 * fraction),
        )
    if as_json:
        for piece in report_json(people, report):
            print(piece, end="")
    else:
        for line in report_lines(people, report, full):
            say(line)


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
    with _open_roster(home) as roster:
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
    given = {"name": name, "email": email, "phone": phone, "number": number, "status": status}
    changes = {field: value for field, value in given.items() if value is not None}
    if not changes:
        raise Refusal("There is nothing to change. Give --name, --email, --phone, --number or --status.")
    with _open_roster(home) as roster:
        before = roster.find(who)
        member = roster.update(before.id, **changes)
    _announce("Changed", member, as_json)
    if member.id != before.id:
        warn("That detail identified them, so they have a new id and private link. Any seat they hold is refilled.")


@commands.command()
def remove(who: Who, as_json: Json = False, home: Home = None) -> None:
    """Remove a member and erase their details."""
    with _open_roster(home) as roster:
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
    csv: Annotated[Path | None, _text("Write them to a file for a spreadsheet.", "FILE", "--csv")] = None,
    as_json: Json = False,
    home: Home = None,
) -> None:
    """List the members, or those whose details contain TEXT."""
    from node.roster.spreadsheet import to_csv

    is_for_reading = sys.stdout.isatty() and not as_json and csv is None
    with _open_roster(home) as roster:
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
