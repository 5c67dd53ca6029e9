"""What a cell, or a column of them, looks like."""

import re
from collections.abc import Callable
from itertools import pairwise

from node.lists.words.answers import is_nothing, status_of, yes_or_no
from node.lists.words.labels import is_like_a_name
from node.lists.words.spelling import is_unspaced
from node.roster.details.phones import phone_key

_DATE = re.compile(r"\d{1,4}[-./]\d\d?[-./](\d\d|\d{4})( \d\d?)?|\d+[.,]\d\d|(19|20)\d\d ?[-/] ?(19|20)\d\d")
_ADDRESS = re.compile(r"[^\s@] ?@ ?[^\s@.]{1,99}\.[^\s@.]")


def mostly(test: Callable[[str], object], cells: list[str]) -> bool:
    return 2 * sum(map(bool, map(test, cells))) > len(cells)


def is_filled(cell: str) -> bool:
    return not is_nothing(cell) or cell.lower() in ("no", "x", "false")


def is_address(cell: str) -> bool:
    return "@" in cell and bool(_ADDRESS.search(cell))


def is_phone(cell: str) -> bool:
    first = re.split(r":::|;|, | / ", cell)[0].strip()
    return len(phone_key(first)) > 6 and not _DATE.fullmatch(cell)


def is_dialled(cell: str) -> bool:
    """Written as a phone number is, and an account's or a card's number is not."""
    return is_phone(cell) and len(cell) > 8 and (cell[0] in "+(" or (cell[0] == "0" != cell[1]) or " " in cell)


def is_words(cell: str) -> bool:
    return "@" not in cell and sum(map(str.isalpha, cell)) > sum(map(str.isdigit, cell))


def is_answer(cell: str) -> bool:
    return yes_or_no(cell) is not None


def is_full_name(cell: str) -> bool:
    return is_like_a_name(cell) and (" " in cell or (is_unspaced(cell) and 1 < len(cell) < 6))


def could_be_names(cells: list[str]) -> bool:
    """Not answers, statuses, or a few values over and over."""
    if not mostly(is_words, cells) or mostly(lambda cell: is_answer(cell) or status_of(cell), cells):
        return False
    return len(cells) < 4 or 5 * len(set(cells)) > 2 * len(cells)


def counts_rows(cells: list[str]) -> bool:
    """Whether numbers run 1, 2, 3, though the rows may have been sorted since, and a few deleted."""
    numbers = [int(found[1]) for cell in cells if (found := re.fullmatch(r"#?(\d{1,9})(\.0?|\))?", cell))]
    if 2 * len(numbers) <= len(cells):
        return False
    steps = sum(after - before == 1 for before, after in pairwise(numbers))
    return max(numbers) <= 1.25 * len(numbers) + 2 or (numbers[0] < 100 and steps >= 0.8 * (len(numbers) - 1) > 0)
