"""Finding where a table's titles and headings end, and its people begin."""

from itertools import takewhile

from node.lists.columns.contents import is_address, is_phone, is_words
from node.lists.kinds import Cited, ListKind
from node.lists.words.heading_names import ALSO_NAMES
from node.lists.words.headings import header_strength, is_bare_name, meaning
from node.lists.words.labels import is_like_a_name, is_title, section_status
from node.lists.words.spelling import squeezed
from protocol.words.findings import Finding, Quote, found

_HEADER_WITHIN_ROWS = 30
_MOST_TITLES = 3
_ALSO_NAMES = set(map(squeezed, ALSO_NAMES.split()))


def find_header(rows: list[list[str]]) -> int:
    """The number of the last row above the people, or 0."""
    contact = [any(is_address(cell) or is_phone(cell) for cell in row) for row in rows]
    filled = [index for index, row in enumerate(rows) if any(row)]
    strengths = [header_strength(row) for row in rows[:_HEADER_WITHIN_ROWS]]
    if (best := max(strengths, default=0)) > 1:
        return strengths.index(best) + 1
    # One known word is weak evidence: it may be somebody's name further down, or a title such as "Members".
    early = takewhile(lambda index: not contact[index] or sum(map(bool, rows[index])) == 1, filled[: _MOST_TITLES + 1])
    if candidates := [index for index in early if _heads(rows[index], rows[:index]) and sum(contact[:index]) < 2]:
        return min(candidates, key=lambda index: (-sum(map(bool, rows[index])), _best_rank(rows[index]))) + 1
    if any(contact):
        above = [index for index in filled if index < contact.index(True)]
        if 0 < len(above) <= _MOST_TITLES and sum(contact) >= 0.9 * (len(filled) - len(above)):
            return _above_the_first_contact(rows, above)
    if len(filled) < 2 or contact[filled[0]]:
        return 0
    first = " ".join(rows[filled[0]]).strip()
    counts_columns = first.replace(" ", "").isdigit() and any(map(is_words, rows[filled[1]]))
    is_lone_title = sum(map(bool, rows[filled[0]])) == 1 and is_title(first) and not section_status(first)
    return filled[0] + 1 if counts_columns or is_lone_title else 0


def _heads(row: list[str], above: list[list[str]]) -> bool:
    if not header_strength(row):
        return False
    cells = [cell for cell in row if cell]
    if len(cells) > 1 or not any(map(any, above)):
        return True
    if squeezed(cells[0]) in _ALSO_NAMES:
        return all(is_title(" ".join(other).strip()) for other in above if any(other))
    # "Members" may follow the committee's names.
    is_section = is_title(cells[0]) and not is_bare_name(cells[0])
    return not (is_section and any(map(_is_a_name_alone, above)))


def _is_a_name_alone(row: list[str]) -> bool:
    cells = [cell for cell in row if cell]
    return len(cells) == 1 and " " in cells[0] and is_like_a_name(cells[0]) and not is_title(cells[0])


def _above_the_first_contact(rows: list[list[str]], above: list[int]) -> int:
    """The first few people of a table without headings may have no address."""
    while above and sum(map(bool, rows[above[-1] + 1])) > 1 and _is_a_name_alone(rows[above[-1]]):
        above.pop()
    return above[-1] + 1 if above else 0


def _best_rank(row: list[str]) -> int:
    return min(rank for role, rank in map(meaning, row) if role)


def note_rows_left_out(rows: list[list[str]]) -> list[Finding]:
    """A row at the top that is not plainly the header might have been a person, so the steward is told."""
    titles = [" ".join(row).strip() for row in (rows[:-1] if rows and header_strength(rows[-1]) else rows) if any(row)]
    shown = Cited(Quote(title[:40]) for title in titles[:_MOST_TITLES])
    return [found(ListKind.TITLES_LEFT_OUT, titles=shown)] if titles else []
