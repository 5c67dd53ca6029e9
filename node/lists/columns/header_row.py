"""Finding where a table's titles and headings end, and its people begin."""

import re
from itertools import takewhile

from node.lists.columns.headings import header_strength, meaning
from node.roster.identity import phone_key, split_address

_HEADER_WITHIN_ROWS = 30
_MOST_TITLES = 3
_TITLE = re.compile(r"\b(members|membership|roster|list of|mailing list)\b|:$", re.I)
_DATE = re.compile(r"\d{1,4}[-./]\d\d?[-./](\d\d|\d{4})")


def is_address(cell: str) -> bool:
    return "@" in cell and bool(split_address(cell)[1])


def is_phone(cell: str) -> bool:
    return len(phone_key(cell)) > 6 and not _DATE.fullmatch(cell)


def is_words(cell: str) -> bool:
    return "@" not in cell and sum(map(str.isalpha, cell)) > sum(map(str.isdigit, cell))


def find_header(rows: list[list[str]]) -> int:
    """The number of the last row above the people, or 0."""
    contact = [any(is_address(cell) or is_phone(cell) for cell in row) for row in rows]
    filled = [index for index, row in enumerate(rows) if any(row)]
    strengths = [header_strength(row) for row in rows[:_HEADER_WITHIN_ROWS]]
    if (best := max(strengths, default=0)) > 1:
        return strengths.index(best) + 1
    # One known word is weak evidence: it may be somebody's name further down, or a title such as "Members".
    early = takewhile(lambda index: not contact[index] or sum(map(bool, rows[index])) == 1, filled[: _MOST_TITLES + 1])
    if candidates := [index for index in early if header_strength(rows[index]) and sum(contact[:index]) < 2]:
        return min(candidates, key=lambda index: (-sum(map(bool, rows[index])), _best_rank(rows[index]))) + 1
    if any(contact):
        above = [index for index in filled if index < contact.index(True)]
        if 0 < len(above) <= _MOST_TITLES and sum(contact) >= 0.9 * (len(filled) - len(above)):
            return above[-1] + 1
    if len(filled) < 2 or contact[filled[0]]:
        return 0
    first = " ".join(rows[filled[0]]).strip()
    counts_columns = first.replace(" ", "").isdigit() and any(map(is_words, rows[filled[1]]))
    return filled[0] + 1 if counts_columns or _TITLE.search(first) else 0


def _best_rank(row: list[str]) -> int:
    return min(rank for role, rank in map(meaning, row) if role)


def note_rows_left_out(rows: list[list[str]]) -> list[str]:
    """A row at the top that is not plainly the header might have been a person, so the steward is told."""
    titles = [" ".join(row).strip() for row in (rows[:-1] if rows and header_strength(rows[-1]) else rows) if any(row)]
    shown = ", ".join(repr(title[:40]) for title in titles[:_MOST_TITLES])
    return [f"Left out as titles or headings: {shown}. If that is wrong, use --header-row."] if titles else []
