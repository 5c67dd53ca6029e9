"""What a steward can say about a file, when it does not speak for itself."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from node.lists.kinds import Cited, ListKind
from protocol.words.findings import Obstacle
from protocol.words.wording import Wording

ROLES = ("name", "first", "last", "email", "phone", "number", "status")
# To be drawn, someone needs a yes in the column; must have no yes or past date there; or neither.
COLUMN_RULES = ("require", "exclude", "ignore")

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
    column_rules: Mapping[str, str] = field(default_factory=dict)  # A column, and one of COLUMN_RULES.
    hidden_rows: str | None = None  # "skip" or "read"
    side_by_side: str | None = None  # "yes" or "no"


class UnclearLayout(Obstacle):
    """The file can be read once the steward sets `option`, a field of Layout. Carries what they need to choose."""

    def __init__(self, kind: Wording, option: str, choices: Sequence[str] = (), /, **values: object) -> None:
        super().__init__(kind, **values)
        self.option = option
        self.choices = list(choices)
        self.header_row = 1  # As far as is known.
        self.top_rows: list[list[str]] = []


def check_choice(given: str | None, choices: Sequence[str], option: str) -> None:
    if given is not None and given not in choices:
        raise UnclearLayout(ListKind.BAD_CHOICE, option, given=given, choices=Cited(choices))


def column_letter(index: int) -> str:
    """0 is A, and 26 is AA."""
    rest, last = divmod(index, 26)
    return (column_letter(rest - 1) if rest else "") + chr(ord("A") + last)
