"""What a steward can say about a file, when it does not speak for itself."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from selection.errors import Refusal

ROLES = ("name", "first", "last", "email", "phone", "number", "status")

# A heading, a spreadsheet letter or a position counted from 1. None detects the column; "" says there is none.
Column = str | int | None


@dataclass(frozen=True)
class Layout:
    encoding: str | None = None
    separator: str | None = None
    sheet: str | None = None
    header_row: int | None = None  # As a spreadsheet numbers it; 0 when there is no header.
    name: Column = None
    first: Column = None
    last: Column = None
    email: Column = None
    phone: Column = None
    number: Column = None
    status: Column = None
    identify_by: str | None = None  # "email", "phone" or "number"
    number_scope: str | None = None
    country: str = ""  # Where phone numbers without a calling code are.
    status_values: Mapping[str, str] = field(default_factory=dict)  # The file's word, and the status it means.


class UnclearLayout(Refusal):
    """The file can be read once the steward sets `option`, a field of Layout. Carries what they need to choose."""

    def __init__(self, message: str, option: str, choices: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.option = option
        self.choices = list(choices)
        self.top_rows: list[list[str]] = []


def column_letter(index: int) -> str:
    """0 is A, and 26 is AA."""
    rest, last = divmod(index, 26)
    return (column_letter(rest - 1) if rest else "") + chr(ord("A") + last)
