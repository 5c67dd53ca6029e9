"""Titles and footers that only their place gives away, and what a title says of the people under it."""

import re
from bisect import bisect
from collections.abc import Callable, Collection, Container, Iterable
from itertools import pairwise

from node.lists.columns.grid import Columns
from node.lists.files.tables import Table
from node.lists.kinds import ListKind
from node.lists.layout import Layout, UnclearLayout
from node.lists.rows.not_people import FOOTNOTE, TITLE, TOTAL
from node.lists.rows.statuses import stated
from node.lists.words import labels
from node.lists.words.headings import is_header
from node.roster.people import People
from node.roster.remarks import Reason, RemarkKind
from node.roster.statuses import ACTIVE, strictest

_SAMPLE = 500


def sort_out_sections(people: People, blank: set[int], table: Table, columns: Columns, layout: Layout) -> None:
    """`people` are one table's, in the order of their rows, and `blank` are the rows with nothing in them."""
    if not all(people.identifiers):
        bare = [index for index, identifier in enumerate(people.identifiers) if not identifier]
        is_odd = _oddness(people, blank)
        reasons = _titles(people, bare, blank, is_odd, columns, layout) | _footers(people, bare, blank, table, columns)
        ordinary = _usually(labels.is_like_a_name, people.names[:_SAMPLE])
        for index in bare if len(bare) < 100_000 else ():
            name, row = people.names[index], people.rows[index]
            is_doubtful = (ordinary and not labels.is_like_a_name(name)) or labels.is_bare_total(name)
            heads_a_block = row - 1 in blank or (index == 0 and columns.is_list)
            if index not in reasons and (is_doubtful or (heads_a_block and is_odd(name))):
                people.warnings.append(people.remark(index, RemarkKind.MAYBE_TITLE.of()))
        people.skip(reasons)
    titles = sorted((row or 0, who) for row, who, reason in people.skipped if reason == TITLE)
    for (row, title), (end, _) in pairwise([*titles, (1 << 30, "")]):
        if (status := labels.section_status(title)) not in ("", ACTIVE):
            said = stated(status, RemarkKind.UNDER_TITLE.of(title[:40]))
            for index in range(bisect(people.rows, row), bisect(people.rows, end)):
                people.statuses[index] = strictest(people.statuses[index], said)


def _usually(test: Callable[[str], bool], names: list[str]) -> bool:
    return sum(map(test, names)) >= 0.7 * len(names) > 0


def _oddness(people: People, blank: set[int]) -> Callable[[str], bool]:
    """A test of whether a line is unlike the names that are not at the head of anything."""
    others = [name for name, row in zip(people.names[1:_SAMPLE], people.rows[1:], strict=False) if row - 1 not in blank]
    traits = (labels.is_like_a_name, lambda name: " " in name, lambda name: not name.isupper())
    usual = [trait for trait in traits if _usually(trait, others or people.names[1:_SAMPLE])]
    return lambda name: not all(trait(name) for trait in usual)


def _titles(
    people: People, bare: list[int], blank: set[int], is_odd: Callable[[str], bool], columns: Columns, layout: Layout
) -> dict[int, Reason]:
    if len(people) < 3:
        return {}
    known = {row or 0: who for row, who, reason in people.skipped if reason == TITLE}
    if columns.header_row and not columns.width:
        known[columns.header_row] = " ".join(columns.headers).strip()
    heads = _heads(people.rows, blank, known)
    unreachable = set(bare)
    are_groups = len(heads) > 1 and all(labels.mentions_group(people.names[index]) for index in heads)
    odd = [index for index in heads if index in unreachable and (are_groups or is_odd(people.names[index]))]
    found = set(odd) if len(odd) + len(known) > 1 and set(heads) - set(odd) <= {0} else set()
    may_be_headed = 0 in heads and 0 in unreachable and layout.header_row is None and not is_header(columns.headers)
    if may_be_headed and 0 not in found and _starts_with_a_title(people, blank, known, 0 in odd):
        found.add(0)
    return dict.fromkeys(found | _alike(people, bare, [*known.values(), *(people.names[at] for at in found)]), TITLE)


def _heads(rows: list[int], blank: set[int], titled: Container[int]) -> list[int]:
    """Those who start a block of lines, and have no title or lone line just above them."""
    heads: list[int] = []
    if len(blank) < len(rows) - 1:  # Otherwise the list is double-spaced.
        for index, row in enumerate(rows[:-1] if blank else rows[:1]):
            follows_a_title = row - 1 in titled or (row - 1 in blank and row - 2 in titled) or heads[-1:] == [index - 1]
            if (index == 0 or row - 1 in blank) and not follows_a_title:
                heads.append(index)
    return heads


def _starts_with_a_title(people: People, blank: set[int], titled: Collection[int], is_odd: bool) -> bool:
    name, row = people.names[0], people.rows[0]
    is_apart = row + 1 in blank
    if is_odd:
        is_unique = len(people) > 3 and all(" " in other for other in people.names[1:_SAMPLE]) and " " not in name
        return is_apart or is_unique or not labels.is_like_a_name(name)
    if labels.names_a_body(name) and (is_apart or not name.endswith(("Church", "Parish", "Branch"))):
        return True
    if is_apart and any(row < title < people.rows[1] for title in titled):
        return True
    if is_apart and not titled and people.rows[1] + 1 not in blank:
        raise UnclearLayout(ListKind.HEADING_OR_PERSON, "header_row", row=row, text=name[:60])
    return False


def _alike(people: People, bare: list[int], titles: list[str]) -> set[int]:
    """Lines in the style of a title: "GARDENERS" after "COMMITTEE", and "Plots 11-20" after "Plots 1-10"."""

    def style(line: str) -> str:
        if re.search(r"\d", line):
            return re.sub(r"\d+", "0", line)
        return "capitals" if line.isupper() and line.isalpha() and len(line) > 4 else ""

    styles = set(map(style, titles)) - {""}
    alike = {index for index in bare if style(people.names[index]) in styles} if styles else set()
    return alike if 3 * len(alike) < len(people) + 1 else set()


def _footers(people: People, bare: list[int], blank: set[int], table: Table, columns: Columns) -> dict[int, Reason]:
    reasons, last = {}, len(people) - 1
    ordinary = _usually(labels.is_like_a_name, people.names[:-1][:_SAMPLE])
    beside_blanks = {row + step for row in blank for step in (-1, 1)} if len(blank) < len(people) // 2 + 9 else set()
    for index in [index for index in bare if index == last or people.rows[index] in beside_blanks]:
        name, row = people.names[index], people.rows[index]
        is_apart = row - 1 in blank
        if (index == last or is_apart or row + 1 in blank) and " " not in name and labels.is_bare_total(name):
            reasons[index] = TOTAL
        elif index >= last - 2 and is_apart and ordinary and not labels.is_like_a_name(name) and name.count(" ") > 2:
            reasons[index] = FOOTNOTE
        elif index == last > 2 and (is_apart or 2 * len(bare) <= last) and _adds_up(name, row, table, columns):
            reasons[index] = TOTAL
    return reasons


def _adds_up(name: str, row: int, table: Table, columns: Columns) -> bool:
    """Whether a row that is not plainly a person's holds the sum of a column, whatever its word for that is."""
    if " " in name and labels.is_like_a_name(name) and labels.without_total(name) == name.lower():
        return False
    numeric = [at for at in columns.free() if columns.cells[at] and _amounts(columns.cells[at][:1])[0]]
    for at in numeric[:5]:
        *above, own = _amounts(table.column(at, columns.header_row))[: row - columns.header_row]
        if sum(map(bool, above)) > 2 and own > 9 and abs(sum(above) - own) < 0.005:
            return True
    return False


def _amounts(cells: Iterable[str]) -> list[float]:
    found = (re.fullmatch(r"\D{0,4}(\d[\d.,' ]{0,20}?)(?:[.,](\d\d?))?\D{0,4}", cell) for cell in cells)
    return [float(f"{re.sub('[^0-9]', '', one[1]) or 0}.{one[2] or 0}") if one else 0 for one in found]
