"""Filling the roster from a file."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from node.cli.members.shared import IdentifyBy, NumberScope, open_roster, text_option
from node.cli.options import Home, Json
from node.cli.output import progress_bar, say
from node.system.workbook_process import parse_workbook
from selection.errors import Refusal

commands = typer.Typer()


def _column(role: str, holding: str) -> typer.models.OptionInfo:
    return text_option(f"The column of {holding}.", "COLUMN", f"--{role}-column")


@commands.command("import")
def import_file(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="CSV, TSV, xlsx, xls, ods, vCards, or a plain list.")],
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Report what would change, and change nothing.")] = False,
    remove_missing: Annotated[bool, typer.Option("--remove-missing", help="Erase members not in the file.")] = False,
    identify_by: IdentifyBy = None,
    number_scope: NumberScope = None,
    new_names: Annotated[
        str, text_option("For another name at a member's address: guess, rename or add.", "RULE")
    ] = "guess",
    name_column: Annotated[str | None, _column("name", "whole names")] = None,
    first_column: Annotated[str | None, _column("first", "first names")] = None,
    last_column: Annotated[str | None, _column("last", "last names")] = None,
    email_column: Annotated[str | None, _column("email", "email addresses")] = None,
    phone_column: Annotated[str | None, _column("phone", "phone numbers")] = None,
    number_column: Annotated[str | None, _column("number", "member numbers")] = None,
    status_column: Annotated[str | None, _column("status", "statuses")] = None,
    status_value: Annotated[
        list[str] | None, text_option("What a word there means. Repeatable.", "WORD=STATUS")
    ] = None,
    column_rule: Annotated[
        list[str] | None, text_option("require, exclude or ignore a yes. Repeatable.", "COLUMN=RULE")
    ] = None,
    hidden_rows: Annotated[str | None, text_option("For hidden or filtered rows: read or skip.", "RULE")] = None,
    side_by_side: Annotated[str | None, text_option("Whether a row lists several people: yes or no.", "ANSWER")] = None,
    header_row: Annotated[int | None, text_option("The row of the headings; 0 if there is none.", "ROW")] = None,
    sheet: Annotated[str | None, text_option("The sheet of a workbook.", "NAME")] = None,
    separator: Annotated[str | None, text_option("The character between columns, or `tab`.", "CHARACTER")] = None,
    encoding: Annotated[str | None, text_option("The text's encoding, such as cp1250.", "NAME")] = None,
    full: Annotated[bool, typer.Option("--full", help="List everyone in the report, however many.")] = False,
    as_json: Json = False,
    home: Home = None,
) -> None:
    """Add and update members from a file. Safe to repeat.

    The file's layout is detected; the options are for when it is unclear. A COLUMN is a heading, a letter, a position
    from 1, or `none`.
    """
    from node.lists.layout import ROLES, Layout
    from node.lists.reading import read_people
    from node.lists.reporting import report_json, report_lines
    from node.roster.importing import import_people
    from node.roster.statuses import checked_status

    if any("=" not in pair for pair in status_value or ()):
        raise Refusal('--status-value takes a word and its meaning. Write it like --status-value "Honorary=active".')
    for pair in status_value or ():
        checked_status(pair.rpartition("=")[2])  # Even if the file turns out to have no statuses.
    if any("=" not in pair for pair in column_rule or ()):
        raise Refusal('--column-rule takes a column and a rule. Write it like --column-rule "Over 18?=require".')
    chosen = name_column, first_column, last_column, email_column, phone_column, number_column, status_column
    columns: dict[str, Any] = {role: "" if one == "none" else one for role, one in zip(ROLES, chosen, strict=True)}
    layout = Layout(
        **columns,
        encoding=encoding,
        separator=separator,
        sheet=sheet,
        header_row=header_row,
        identify_by=identify_by,
        number_scope=number_scope,
        status_values=dict(pair.rsplit("=", 1) for pair in status_value or ()),
        column_rules=dict(pair.rsplit("=", 1) for pair in column_rule or ()),
        hidden_rows=hidden_rows,
        side_by_side=side_by_side,
    )
    with open_roster(home) as roster, progress_bar(f"Importing {file.name}") as advance:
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
