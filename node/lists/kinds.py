"""The questions that a table's columns and rows raise, and notes on how they were read."""

from collections.abc import Iterable

from node.roster.kinds import NOT_A_CHOICE
from protocol.words.findings import Quote
from protocol.words.wording import Wording

_NAME_FLAGS = "with --name-column, or with --first-column and --last-column"


class Cited(list[object]):
    """Headings, cells or sheets as one value. A page joins them as its language does, the terminal for `{name!s}`."""

    def __init__(self, items: Iterable[object], between: str = ", ") -> None:
        super().__init__(items)
        self._between = between

    def __str__(self) -> str:
        return self._between.join(repr(one.text) if isinstance(one, Quote) else str(one) for one in self)


class ListKind(Wording):
    # Questions, and answers that will not do.
    BAD_CHOICE = "{given!r} is not one of the choices here, which are {choices!s}.", NOT_A_CHOICE
    BAD_HEADER_ROW = (
        "The header cannot be row {row!s}. Give a row from 1 to {last!s}.",
        "The headings cannot be in row {row}. Give a row from 1 to {last}.",
    )
    BAD_IDENTIFYING_DETAIL = "People cannot be identified by {given!r}. Choose email, phone or number.", NOT_A_CHOICE
    HEADING_OR_PERSON = (
        "Row {row!s}, {text!r}, stands apart, and may be a heading or a person. Give --header-row {row!s} if it is a "
        "heading, or --header-row 0 if it is a person.",
        "Row {row}, “{text}”, stands apart. Set “Row of the headings” to {row} if it is a heading, or to 0 if it is a "
        "person.",
    )
    HIDDEN_PEOPLE = (
        "Some people are hidden or filtered out, such as {people!s}. Say whether they belong on the roster with "
        "--hidden-rows read or skip.",
        "Some people are hidden or filtered out, such as {people}. Say what to do with them under “Hidden or "
        "filtered rows”.",
    )
    IN_ROW = "{who!r} in row {row!s}", "“{who}” in row {row}"
    NO_IDENTIFYING_COLUMN = (
        "No column was found for the {detail}. Name it with --{role}-column.",
        "No column was found for the detail by which you chose to identify people. Choose it under “Columns”.",
    )
    NO_NAME_COLUMN = (
        f"None of the columns ({{columns!s}}) is clearly a name or an address. Say where the names are {_NAME_FLAGS}, "
        "and where the headings are with --header-row.",
        "It is unclear which column holds the names. Choose it under “Columns”.",
    )
    NO_SUCH_COLUMN = "There is no column {given!r}. For {flag}, choose from {columns!s}.", NOT_A_CHOICE
    SEVERAL_NAME_COLUMNS = (
        f"Columns {{columns!s}} could each hold names. Say which do {_NAME_FLAGS}. If the file has headings, add "
        "--header-row.",
        "Columns {columns} could each hold names. Say which do under “Columns”.",
    )
    SEVERAL_TO_A_ROW = (
        "Columns {columns!s} could each hold names. Say whether a row lists several people side by side, with "
        "--side-by-side yes or no.",
        "Columns {columns} could each hold names. Say under “Each row lists” whether a row has several people.",
    )
    TOO_MANY_TO_A_ROW = "Over {most:person/people} stand side by side in a row. Save the list with one to a row."
    UNCLEAR_COLUMN = (
        "Row {row!s} says {cell!r} under {heading!r}, and it is unclear whether that keeps them out of the draw. Say "
        'so with --column-rule "{letter}=RULE": require (only a yes or a current status is drawn), exclude (a yes or a '
        "past date is not), or ignore.",
        "Row {row} says “{cell}” under “{column}”. Does that column decide who is in the draw? Choose below.",
    )
    UNCLEAR_STATUS = (
        "Row {row!s} says {cell!r} under {heading!r}, and it is unclear whether they are in the draw. Say so with "
        '--status-value "{cell}=active" (or pending, ineligible, opted-out), or ignore the column with --status-column '
        "none.",
        "Row {row} says “{cell}” under “{column}”, and it is unclear whether they are in the draw. Choose below what "
        "it means, or set “Status” to “Not in this file”.",
    )

    # Notes.
    ALL_SIDES_READ = (
        "Columns {columns!s} each hold names, and all were read as members. Change that with --side-by-side yes or no.",
        "Columns {columns} each hold names, and all were read as members. Change that under “Each row lists”.",
    )
    ANSWERS_UNUSED = (
        "The answers under {columns!s} keep nobody out of the draw. If they should, say so with --column-rule "
        '"COLUMN=require" (or exclude).',
        "The answers under {columns} keep nobody out of the draw. If they should, say so under “More options”.",
    )
    COLUMN_GUESSED = (
        "Column {column!s} was taken as the {role}, from what is in it. Choose another with --{role}-column.",
        "What column {column} holds was guessed from its cells. Check it under “Columns”.",
    )
    COUNTS_ROWS = (
        "Column {column!s} only counts the rows, so people are known by name. If it holds numbers that never change, "
        "choose it with --number-column.",
        "Column {column} only counts the rows, so people are known by name. If it holds numbers that never change, "
        "choose it as “Member number”.",
    )
    EMPTY_STATUS = (
        "People with nothing under {heading!r} were taken as {status}. Change that with, for example, --status-value "
        '"=ineligible".',
        "People with nothing under “{column}” were given the status “{status}”. Change that under “More options”.",
    )
    FIRST_SIDE_READ = (
        "Columns {columns!s} each hold names, and only the first was read as members. Change that with --side-by-side "
        "yes or no.",
        "Columns {columns} each hold names, and only the first was read. Change that under “Each row lists”.",
    )
    NO_NAMES = (
        f"No column is headed as names. If there is one, say which {_NAME_FLAGS}.",
        "No column is headed as names. If there is one, choose it under “Columns”.",
    )
    NUMERIC_PHONES = (
        "The workbook holds phone numbers as numbers, which have no leading zero or plus sign. If it shows them with "
        "one, save it as CSV and import that."
    )
    TITLES_LEFT_OUT = (
        "Left out as titles or headings: {titles!s}. If that is wrong, use --header-row.",
        "Left out as titles or headings: {titles}. If that is wrong, set “Row of the headings”, under “More options”.",
    )
