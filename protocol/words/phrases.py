"""Times, counts and lists as people read and type them."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime

from selection import Refusal

_UNITS = {"d": 24 * 3600, "h": 3600, "m": 60, "s": 1}
_UNIT_NAMES = {"d": "day", "h": "hour", "m": "minute", "s": "second"}


def day(seconds: float) -> str:
    return datetime.fromtimestamp(seconds, UTC).strftime("%Y-%m-%d")


def moment(seconds: float, span: float) -> str:
    """With the time of day, if that matters over such a span."""
    return (
        day(seconds)
        if span >= 2 * _UNITS["d"]
        else datetime.fromtimestamp(seconds, UTC).strftime("%Y-%m-%d %H:%M:%S UTC")
    )


def parse_span(text: str, unit: str) -> int:
    """Seconds in "90d", "12h", "5m" or "30s". A bare number is in `unit`."""
    if not (match := re.fullmatch(r"([0-9]{1,30}) ?([dhms]?)", text.strip().lower())):
        raise Refusal(f"{text!r} is not a length of time. Write it like 90d, 12h, 5m or 30s.")
    return int(match[1]) * _UNITS[match[2] or unit]


def describe_span(seconds: int) -> str:
    unit = next(unit for unit, length in _UNITS.items() if seconds % length == 0)
    return counted(seconds // _UNITS[unit], _UNIT_NAMES[unit])


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(names: Sequence[str], most: int = 8) -> str:
    shown = [*names[:most], *([counted(len(names) - most, "other")] if len(names) > most else [])]
    return f"{', '.join(shown[:-1])} and {shown[-1]}" if len(shown) > 1 else "".join(shown)
