"""The top of a table, and what has been settled about its columns."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from node.lists.kinds import Cited, ListKind
from node.lists.layout import UnclearLayout, column_letter
from node.lists.words.questions import Question
from node.roster.details.identity import tidy
from protocol.words.findings import Finding, Quote


@dataclass
class Columns:
    """All positions are counted from 0."""

    header_row: int
    headers: list[str]
    cells: list[list[str]]  # Each column's filled cells, near the top.
    width: int = 0  # Of the header as written; 0 if that is unknown.
    span: range | None = None  # Where this table is, if there are others beside it.
    is_list: bool = False  # Each line is a name, or one or more addresses.
    roles: dict[str, int] = field(default_factory=dict)
    name_parts: list[int] = field(default_factory=list)  # In the order that they are said.
    spares: dict[str, list[int]] = field(default_factory=dict)  # Further columns of addresses, and of phone numbers.
    questions: dict[int, Question] = field(default_factory=dict)  # The columns that decide who is drawn.
    remarks: list[int] = field(default_factory=list)  # Columns of free text about each person.
    notes: list[Finding] = field(default_factory=list)

    def cite(self, indices: Iterable[int], between: str = ", ") -> Cited:
        return Cited(
            (Quote(self.headers[at][:120]) if self.headers[at] else column_letter(at) for at in indices), between
        )

    def free(self) -> list[int]:
        taken = {*self.roles.values(), *self.name_parts, *self.questions}.union(*self.spares.values())
        return [index for index in self.span or range(len(self.headers)) if index not in taken]

    def locate(self, column: str | int, flag: str, option: str) -> int:
        """The position of a column that the steward named."""
        text = tidy(str(column)).casefold()
        positions = range(len(self.headers))
        by_heading = [at for at in positions if isinstance(column, str) and self.headers[at].casefold() == text]
        by_place = [at for at in positions if text in (str(at + 1), column_letter(at).lower())]
        if matches := by_heading or by_place:
            return matches[0]
        raise UnclearLayout(ListKind.NO_SUCH_COLUMN, option, given=column, flag=flag, columns=self.cite(positions[:20]))
