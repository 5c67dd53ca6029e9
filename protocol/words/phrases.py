"""Times, counts and lists in the English of the terminal and of JSON. The pages have their own, by locale."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime

from selection import Refusal

HOUR, DAY = 3600, 24 * 3600
_UNITS = {"d": DAY, "h": HOUR, "m": 60, "s": 1}
_UNIT_NAMES = {"d": "day", "h": "hour", "m": "minute", "s": "second"}
MOST_LISTED = 8


def day(seconds: float) -> str:
    return datetime.fromtimestamp(seconds, UTC).strftime("%Y-%m-%d")


def is_brief(span: float) -> bool:
    """Whether the time of day matters over it."""
    return span < 2 * _UNITS["d"]


def moment(seconds: float, span: float) -> str:
    return datetime.fromtimestamp(seconds, UTC).strftime("%Y-%m-%d %H:%M:%S UTC") if is_brief(span) else day(seconds)


def parse_span(text: str, unit: str) -> int:
    """Seconds in "90d", "12h", "5m" or "30s". A bare number is in `unit`."""
    if not (match := re.fullmatch(r"([0-9]{1,30}) ?([dhms]?)", text.strip().lower())):
        raise Refusal(f"{text!r} is not a length of time. Write it like 90d, 12h, 5m or 30s.")
    return int(match[1]) * _UNITS[match[2] or unit]


def in_units(seconds: int) -> tuple[int, str]:
    """In the largest unit that divides it."""
    unit = next(unit for unit, length in _UNITS.items() if seconds % length == 0)
    return seconds // _UNITS[unit], _UNIT_NAMES[unit]


def describe_span(seconds: int) -> str:
    return counted(*in_units(seconds))


def noun_forms(noun: str) -> tuple[str, str]:
    """Of "seat", or of "person/people"."""
    one, _, several = noun.partition("/")
    return one, several or f"{one}s"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun_forms(noun)[count != 1]}"


def listed(names: Sequence[str], most: int = MOST_LISTED) -> str:
    shown = [*names[:most], *([counted(len(names) - most, "other")] if len(names) > most else [])]
    return f"{', '.join(shown[:-1])} and {shown[-1]}" if len(shown) > 1 else "".join(shown)
