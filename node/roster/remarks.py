"""What an import has to say about one person. There may be a million such remarks, so each is a small tuple."""

import re
from typing import Any, NamedTuple

from protocol.words.findings import Finding, Paragraph, found
from protocol.words.wording import Wording

_FIELD = re.compile(r"\{(\w+)")
_LEFT_OUT = "Is a title, a total or a comment, not a person."
_UNFILLED = "Was never filled in."


class Reason(tuple[Any, ...]):
    """A `RemarkKind` and then its values. It is put into words only when it is shown."""

    __slots__ = ()

    def __str__(self) -> str:
        return self[0].pattern.format(*self)  # type: ignore[no-any-return]

    def __lt__(self, other: tuple[Any, ...]) -> bool:
        return str(self) < str(other)

    @property
    def kind(self) -> "RemarkKind":
        return self[0]  # type: ignore[no-any-return]

    def finding(self) -> Finding | Paragraph:
        values = (value.finding() if isinstance(value, Reason) else value for value in self[1:])
        return found(self.kind, **dict(zip(self.kind.fields, values, strict=True)))


class Remark(NamedTuple):
    """`row` is None for a member who is not in the file."""

    row: int | None
    who: str
    reason: Reason | None = None


class RemarkKind(Wording):
    def __init__(self, terminal: str, page: str) -> None:
        super().__init__(terminal, page)
        self.fields = list(dict.fromkeys(_FIELD.findall(terminal + page)))
        self.pattern = _FIELD.sub(lambda field: f"{{{self.fields.index(field[1]) + 1}", terminal)
        self._bare = Reason((self,))

    __hash__ = object.__hash__  # An enum's own is written in Python.

    def of(self, *values: object) -> Reason:
        """Values go in the order in which the two wordings first name them."""
        return Reason((self, *values)) if values else self._bare

    # Rows that are skipped.
    FOOTNOTE = "is a comment, not a person", _LEFT_OUT
    HEADER = "repeats the header", "Repeats the headings."
    HIDDEN = "is hidden or filtered out", "Is hidden or filtered out."
    NOT_AN_ADDRESS = "{cell!r} is not an email address", "“{cell}” is not an email address."
    NOT_A_PHONE = "{cell!r} is not a phone number", "“{cell}” is not a phone number."
    NO_DETAILS = "has no name, address or number", "Has no name, address or number."
    NO_IDENTIFYING_DETAIL = "has no usable {detail}", "Lacks the detail by which you chose to identify people."
    ONLY_NUMBERED = "has a number, but was never filled in", _UNFILLED
    REPEATS = "repeats row {row!s}", "Is the same person as in row {row}."
    REPEATS_WITH_ADDRESS = (
        "repeats row {row!s} with another address, {email}",
        "Is the same person as in row {row}, with another address: {email}.",
    )
    REPEATS_WITH_NUMBER = (
        "repeats row {row!s} with another member number; if they are two people, use --identify-by number",
        "Is the same person as in row {row}, with another member number. If they are two people, set “Identify "
        "people by” to “Member number”.",
    )
    TITLE = "is a title, not a person", _LEFT_OUT
    TOO_LONG = "has a cell of over {most} characters", "Has a cell of over {most:character}."
    TOTAL = "is a total, not a person", _LEFT_OUT
    UNFILLED = "was never filled in", _UNFILLED

    # Doubts about rows that are kept.
    ADDRESS_LEFT_OUT = (
        "{cell!r} is not an email address, and was left out",
        "“{cell}” is not an email address, and was left out.",
    )
    COUPLE = "may be two people, who have one chance between them", "May be two people, with one chance between them."
    MAYBE_ONE_PERSON = (
        "shares their {detail} with {who} in row {row!s}, and may be the same person; kept as two unless you give "
        "both rows one name",
        "Shares an address or a number with {who} in row {row}, and may be the same person. If so, give both rows "
        "the same name.",
    )
    MAYBE_TITLE = (
        "was kept, but may be a title or a total; if so, delete the row",
        "Was kept, but may be a title or a total. If so, delete the row from the file.",
    )
    NAMESAKE = (
        "has the same name as row {row!s}; kept as another person",
        "Has the same name as row {row}, and was kept as another person.",
    )
    NAME_ONLY = (
        "is known by name only: {cell!r} is not a phone number",
        "Is known by name only, since “{cell}” is not a phone number.",
    )
    NOTE = (
        "has the note {cell!r}, which does not change their status",
        "Has the note “{cell}”, which does not change their status.",
    )
    ROUNDED = "a spreadsheet rounded a number to {cell}", "A spreadsheet rounded a number to {cell}."
    SHARES = (
        "shares their {detail} with {who} in row {row!s}; kept as two people",
        "Shares an address or a number with {who} in row {row}. They were kept as two people.",
    )
    SPILLS = (
        "has more cells than the header, so their details may be in the wrong columns",
        "Has more cells than there are headings, so the details may be in the wrong columns.",
    )

    # Why a row has its status.
    CELL_IS_EMPTY = "{heading!r} is empty", "Column “{column}” is empty."
    CELL_SAYS = "{heading!r} says {cell!r}", "Column “{column}” says “{cell}”."
    CURRENT_ELSEWHERE = (
        "has a current row, though in another {why}",
        "Stays in the draw, though another of their rows disagrees. {why}",
    )
    NAME_IS_MARKED = "their name is marked {mark!r}", "Their name is marked “{mark}”."
    NOT_DRAWN = "{status}, because {why}", "{status}. {why}"
    UNDER_TITLE = "they are under the title {title!r}", "They are under the title “{title}”."

    # How a row compares with the members.
    BESIDE_NAMESAKE = (
        "is added beside a namesake who is not in the file ({contact}); if they are one person, remove the old entry",
        "A member who is not in the file has the same name ({contact}). If they are one person, erase the old entry.",
    )
    BESIDE_BARE_NAMESAKE = (
        "is added beside a namesake who is not in the file (name only); if they are one person, remove the old entry",
        "A member who is not in the file has the same name. If they are one person, erase the old entry.",
    )
    BESIDE_SHARER = (
        "shares their {detail} with {who}, who is not in the file; if they are one person, use --new-names rename",
        "Shares an address or a number with {who}, who is not in the file. If they are one person, set “A new name "
        "at a known address is” to “The same person”.",
    )
    DETAIL_CHANGES = "{detail} {old} -> {new}", "{detail}: from “{old}” to “{new}”."
    DETAIL_IS_NEW = "{detail} (none) -> {new}", "{detail}: now “{new}”."
    HELD = (
        "{doubt}; pending, because that member opted out",
        "{doubt} They will await your approval, because that member opted out.",
    )
    KEEPS_STATUS = (
        "stays {status}; to change that, run `assembly members set {id} --status active`",
        "Keeps the status “{status}”. To change that, open them on the Members page.",
    )
    KNOWN_BY_SPARE = (
        "keeps the address or number that the roster has, though the file gives another first",
        "Keeps the address or number on your member list, though the file gives another first.",
    )
    MATCHED_BY_NAME = (
        "has only a name, and was taken to be the member with {contact}",
        "Has only a name, and was taken to be the member with {contact}.",
    )
    MAYBE_ANOTHER = (
        "if this is another person, use --new-names add",
        "If this is someone else, set “A new name at a known address is” to “Another person”.",
    )
    NEW_ID = (
        "has a new id, so any seat they hold is refilled",
        "What identifies them changes, so any seat of theirs is refilled.",
    )
    NOT_REMOVED = "was not removed: this skipped row may be them", "Is not erased, since this skipped row may be them."

    # The names of statuses and details, as the pages' controls have them.
    ACTIVE = "active", "In the draw"
    PENDING = "pending", "Awaiting approval"
    INELIGIBLE = "ineligible", "Not eligible"
    OPTED_OUT = "opted-out", "Opted out"
    NAME = "name", "Name"
    EMAIL = "email", "Email address"
    PHONE = "phone", "Phone number"
    NUMBER = "number", "Member number"
    STATUS = "status", "Status"


# A status or a detail, by the name under which it is stored.
LABELS = {kind.terminal: kind.of() for kind in RemarkKind if " " not in kind.terminal}
