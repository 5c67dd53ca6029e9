"""Times as a community's own clocks show them."""

from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

from protocol.words.findings import Date


@dataclass(frozen=True)
class LocalTime(Date):
    span: float = field(default=0, kw_only=True)
    minutes_ahead_of_utc: int = 0


def local_time(seconds: float, zone: str | None) -> LocalTime:
    """In this computer's zone if none is given, or if it lacks that one, as it may after a restore."""
    moment = datetime.fromtimestamp(seconds, UTC).astimezone()
    with suppress(ZoneInfoNotFoundError, ValueError, OSError):
        moment = moment.astimezone(ZoneInfo(zone)) if zone else moment
    return LocalTime(seconds, (moment.utcoffset() or timedelta()) // timedelta(minutes=1))


def zone_named(text: str) -> str | None:
    """From "America/New_York", or from "new york". Bare abbreviations are refused: most ignore summer time."""
    wanted = "_".join(text.split()).casefold()
    places = (one for one in sorted(available_timezones()) if "/" in one and not one.startswith("Etc/GMT"))
    return next((one for one in places if wanted in (one.casefold(), one.rpartition("/")[2].casefold())), None)
