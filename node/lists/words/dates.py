"""Whether a date has passed, when nobody says how it is written."""

import re
from contextlib import suppress
from datetime import date, timedelta
from functools import lru_cache

from node.lists.words.spelling import words_of

_MONTHS = (
    "jan ene gen",
    "feb fev",
    "mar mrz maa mrt",
    "apr avr abr",
    "may mai mag mei maj",
    "jun juin giu",
    "jul juil lug",
    "aug aou ago",
    "sep set",
    "oct okt ott out",
    "nov",
    "dec dez dic",
)
_TIME = re.compile(r"[T ]\d\d?:\d\d.*")
# What programs write for "no date".
_NO_DATE = re.compile(r"[0:./ -]+|1899-12-3[01].*|1900-01-0[01].*|0?[01][./]0?[01][./]1900|0001-01-01.*")
_SPREADSHEET_EPOCH = date(1899, 12, 30)
_BUDDHIST_ERA = 543


def is_no_date(cell: str) -> bool:
    return bool(_NO_DATE.fullmatch(cell))


@lru_cache(maxsize=50_000)
def readings(cell: str) -> list[date]:
    """Every day that a cell could mean. A month or a year gives its first and last days."""
    text = _TIME.sub("", cell[:60])
    if re.fullmatch(r"[1-6]\d{4}([.,]\d+)?", text):
        return [_SPREADSHEET_EPOCH + timedelta(int(text[:5]))]
    if re.fullmatch(r"(19|20)\d{6}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    numbers = re.findall(r"\d+", text)
    if not 0 < len(numbers) <= 3 or max(map(len, numbers)) > 4:
        return []
    words = words_of(re.sub(r"\d", " ", text))
    named = [n for n, starts in enumerate(_MONTHS, 1) for word in words if word.startswith(tuple(starts.split()))]
    years = [at for at, number in enumerate(numbers) if len(number) == 4]
    if not years and (len(numbers) == 3 or named):
        years = [len(numbers) - 1]
    if len(years) != 1 or len(words) > 4:
        return []
    year = int(numbers.pop(years[0]))
    year += (2000 if year < 70 else 1900) if year < 100 else -_BUDDHIST_ERA if 2400 < year < 2700 else 0
    rest = [*named[-1:], *map(int, numbers)]
    if len(rest) == 2:
        is_month_first = named or years == [0]
        choices = [rest] if is_month_first else [rest[::-1]] if "." in text else [rest, rest[::-1]]
    elif rest and (named or not words):
        choices = [[rest[0], day] for day in (1, 28, 29, 30, 31)]
    else:
        choices = [[1, 1], [12, 31]]
    days = []
    for month, day in choices:
        with suppress(ValueError):
            days.append(date(year, month, day))
    return days if year >= 1900 else []
