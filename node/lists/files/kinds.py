"""Why a file cannot be turned into a table, and notes on how it was."""

from node.roster.kinds import NOT_A_CHOICE
from protocol.words.wording import Wording

_SAVE_AS_CSV = "Open it in a spreadsheet program and save the members' sheet as CSV."
_DAMAGED_OR_LARGE = f"The file is damaged, or too large to read. {_SAVE_AS_CSV}"
_NOT_A_LIST = "This is not a table or a list of people. Save your member list as CSV, xlsx or ods."
_BAD_CARDS = "The file of contacts is damaged. Export the contacts again."
_WHICH_SHEET = "It is unclear which sheet holds the members. Choose one under “Sheet”."


class FileKind(Wording):
    # Text.
    BAD_SEPARATOR = "{given!r} cannot separate columns. Give one character, or `tab`.", NOT_A_CHOICE
    ENCODING_GUESSED = (
        "The file is not UTF-8, so it was read as {encoding}, which gives: {examples}. If that is misspelled, name the "
        "right encoding with --encoding.",
        "The file was read as {encoding}, which gives: {examples}. If that is misspelled, set “Text "
        "encoding”, under “More options”.",
    )
    ENCODING_IS_ONE_OF = (
        "The file's encoding is unclear: it may be {readings!s}. Save it as CSV UTF-8, or name the encoding with "
        "--encoding.",
        "The letters in the file can be read in several ways: {readings}. Give the right one under “Text encoding”, or "
        "save the file as CSV UTF-8.",
    )
    ENCODING_UNCLEAR = (
        "The file's encoding is unclear. Save it as CSV UTF-8, or name the encoding with --encoding.",
        "The letters in the file cannot be made out. Save it as CSV UTF-8, or set “Text encoding”.",
    )
    ENCODING_UNKNOWN = (
        "The file cannot be read with an encoding called {encoding!r}. Try utf-8, utf-16 or cp1252.",
        "The file cannot be read with an encoding called “{encoding}”. Try utf-8, utf-16 or cp1252.",
    )
    ENCODING_WRONG = (
        "Line {line!s} is not valid {encoding}. Save the file as CSV UTF-8, or name its encoding with --encoding.",
        "Line {line} cannot be read as {encoding}. Save the file as CSV UTF-8, or set “Text encoding”.",
    )
    LONG_CELL_OR_OPEN_QUOTE = (
        "Row {row!s} has a cell that is far too long, or a quotation mark that is not closed properly. Correct that "
        "row and try again.",
        "Row {row} has a cell that is far too long, or a quotation mark that is not closed properly. Correct that row "
        "and try again.",
    )
    LONG_LINE = "The file has a line over a megabyte long. Save the roster with one person to a row.", _NOT_A_LIST
    NOT_A_LIST = "This is not a table or a list of people. Save the roster as CSV, xlsx or ods.", _NOT_A_LIST
    NOT_TEXT = (
        "This is not a text file or a spreadsheet: line {line!s} has a NUL character. Save the roster as CSV, xlsx or "
        "ods.",
        _NOT_A_LIST,
    )
    OPEN_QUOTE = (
        "Row {row!s} has a quotation mark that is not closed properly. Correct that row and try again.",
        "Row {row} has a quotation mark that is not closed properly. Correct that row and try again.",
    )
    TOO_MANY_ROWS = "The file has over {most:row}. Split it, and import the parts one by one."

    # Sheets.
    NO_SHEETS = (
        "This file has no sheets, so --sheet was ignored.",
        "This file has no sheets, so the choice of a sheet was ignored.",
    )
    NO_SUCH_SHEET = (
        "There is no sheet called {given!r} with anything on it. Choose one with --sheet: {sheets!s}.",
        "There is no sheet called “{given}” with anything on it. Choose one under “Sheet”.",
    )
    SHEET_CHOSEN = (
        "Of the sheets {sheets!s}, {chosen!r} was read. Choose another with --sheet.",
        "Of the sheets {sheets}, “{chosen}” was read. You can choose another under “More options”.",
    )
    SHEET_UNCLEAR = "It is unclear which sheet holds the roster. Choose one with --sheet: {sheets!s}.", _WHICH_SHEET

    # Workbooks.
    WORKBOOK_CUT_SHORT = "The workbook is damaged or incomplete. Save or download it again."
    WORKBOOK_DAMAGED = f"The workbook is damaged, or has too many cells. {_SAVE_AS_CSV}", _DAMAGED_OR_LARGE
    WORKBOOK_LOCKED = (
        "The workbook is locked with a password. Open it, save a copy without the password, and import that."
    )
    WORKBOOK_MARKS_UNSEEN = (
        "Hidden rows and errors in formulas cannot be seen in this workbook. If it has any, save it as xlsx."
    )
    WORKBOOK_REFUSED = f"{{problem}} {_SAVE_AS_CSV}", _DAMAGED_OR_LARGE
    WORKBOOK_TOO_LARGE = f"The workbook unpacks to over {{megabytes}} MB. {_SAVE_AS_CSV}", _DAMAGED_OR_LARGE
    WORKBOOK_TOO_SLOW = f"The workbook takes over {{seconds}} seconds to read. {_SAVE_AS_CSV}", _DAMAGED_OR_LARGE

    # Contacts and web pages.
    CARDS_LEFT_OUT = "Left out as groups or organisations: {names!s}.", "Left out as groups or organisations: {names}."
    CARD_CUT_SHORT = "The card of {who!r} is cut short. Export the contacts again.", _BAD_CARDS
    CARD_DAMAGED = "Line {line!s} is not a line of a vCard. Export the contacts again.", _BAD_CARDS
    PAGE_DAMAGED = "This web page is damaged. Open it in a spreadsheet program and save it as CSV.", _DAMAGED_OR_LARGE
    PAGE_TOO_LARGE = "The page has too many cells (over {most}). Save the members' table as CSV.", _DAMAGED_OR_LARGE
