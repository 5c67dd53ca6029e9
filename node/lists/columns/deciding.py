"""Finding the columns that decide who is in the draw."""

from node.lists.columns.contents import is_answer, mostly
from node.lists.columns.grid import Columns
from node.lists.columns.side_by_side import counterpart
from node.lists.files.tables import TOP_ROWS, Table
from node.lists.kinds import ListKind
from node.lists.layout import COLUMN_RULES, Layout, check_choice
from node.lists.words.answers import LAPSED, status_of, yes_or_no
from node.lists.words.dates import readings
from node.lists.words.headings import STATUS_KINDS, meaning
from node.lists.words.questions import Question, is_unrelated, question
from node.roster.statuses import INELIGIBLE
from protocol.words.findings import Finding

_RULED_BY = {
    "require": ("eligible", "willing", "approved", "status"),
    "exclude": ("excluded", "unwilling", "left", "died"),
}


def find_questions(columns: Columns, table: Table, layout: Layout, spans: list[range]) -> None:
    rules = {}
    for column, rule in layout.column_rules.items():
        check_choice(rule, COLUMN_RULES, "column_rules")
        rules[counterpart(columns.locate(column, "--column-rule", "column_rules"), spans, columns.span)] = rule
    found = {}
    if "status" in columns.roles:
        asked = question(columns.headers[columns.roles["status"]])
        found[columns.roles["status"]] = Question(asked.kind if asked else "status", True)
    elif layout.status is None:
        found = {at: asked for at in columns.free() if at not in rules and (asked := _question(columns, at, table))}
        if any(kind == "status" and is_sure for kind, is_sure in found.values()):
            # A column of statuses has taken the dates of expiry into account, and says more than a stray word.
            found = {at: asked for at, asked in found.items() if asked not in (("left", False), ("status", False))}
        _note_answers_left(columns, [at for at in columns.free() if at not in found and at not in rules])
    found |= {at: _ruled(columns, at, rule) for at, rule in rules.items() if rule != "ignore"}
    columns.questions = dict(sorted(found.items()))
    if sure := [at for at, asked in columns.questions.items() if asked.is_sure]:
        columns.roles.setdefault("status", min(sure, key=lambda at: found[at].kind != "status"))


def _question(columns: Columns, at: int, table: Table) -> Question | None:
    heading, cells = columns.headers[at], columns.cells[at]
    asked = question(heading)
    if meaning(heading)[0] in STATUS_KINDS:
        return asked
    if asked is None:
        statuses = [status_of(cell) for cell in cells]
        if not mostly(bool, statuses) or is_unrelated(heading) or meaning(heading)[0] == "notes":
            return None
        if not any(columns.headers):
            return Question("status", True)
        return Question("status", False) if {LAPSED, INELIGIBLE} & set(statuses) else None
    if not cells:  # A question that nobody has been asked yet keeps nobody out.
        at_the_top = (row[at].strip() for row in table.top[columns.header_row :] if row[at:])
        may_be_answered = len(table.top) == TOP_ROWS or any(at_the_top)
        return asked if may_be_answered and any(table.column(at, columns.header_row)) else None
    has_answers = any(is_answer(cell) or status_of(cell) for cell in cells)
    if asked.is_sure and (asked.kind in ("left", "died") or has_answers):
        return asked
    fits = mostly(readings if asked.kind == "left" else is_answer, cells)
    if not fits and asked.kind != "left" and mostly(lambda cell: status_of(cell) and not readings(cell), cells):
        return Question("status", False)
    return asked if fits or (asked.is_sure and len(set(cells)) < 5) else None


def _ruled(columns: Columns, at: int, rule: str) -> Question:
    asked, cells = question(columns.headers[at]), columns.cells[at]
    if rule == "require" and mostly(status_of, cells):
        return Question("status", True)
    if asked and asked.kind in _RULED_BY[rule]:
        return Question(asked.kind, True)
    return Question("left" if rule == "exclude" and mostly(readings, cells) else _RULED_BY[rule][0], True)


def _note_answers_left(columns: Columns, unread: list[int]) -> None:
    """The question may be in a language, or in words, that are not known here."""
    mixed = [
        at
        for at in unread
        if mostly(lambda cell: is_answer(cell) and not cell.isdigit(), columns.cells[at])
        and False in map(yes_or_no, columns.cells[at])
        and not is_unrelated(columns.headers[at])
    ]
    if mixed:
        columns.notes.append(Finding(ListKind.ANSWERS_UNUSED, {"columns": columns.cite(mixed[:5])}))
