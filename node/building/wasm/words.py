"""The translations, compiled, and as much of Babel's data as our pages use."""

import pickle
from collections.abc import Callable, Iterator
from typing import Any

from node.building.places import LIBRARIES
from node.words.languages import ENGLISH, LANGUAGES
from node.words.speaker import compiled

_SPOKEN = {one.partition("_")[0] for one in LANGUAGES}
_LOCALES = sorted({"root", "en_001", "en_GB", *LANGUAGES, *_SPOKEN})
_Wanted = Callable[[str], bool]


def _none(key: str) -> bool:
    return False


def _is_utc(zone: str) -> bool:
    return "UTC" in zone


# The tables that are cut down, and which of their entries stay.
_OF_LOCALE: dict[str, _Wanted] = {
    "languages": lambda key: key.partition("_")[0] in _SPOKEN,
    "time_zones": _is_utc,
    "unit_patterns": lambda key: key.startswith("duration-"),
} | dict.fromkeys(
    (
        "compound_unit_patterns", "currency_names", "currency_names_plural", "currency_symbols", "date_fields",
        "datetime_skeletons", "interval_formats", "meta_zones", "unit_display_names", "variants",
    ),
    _none,
)  # fmt: skip
_OF_ALL: dict[str, _Wanted] = {
    "likely_subtags": lambda key: key.partition("_")[0] in _SPOKEN,
    "zone_aliases": _is_utc,
} | dict.fromkeys(
    (
        "all_currencies", "currency_fractions", "meta_zones", "territory_currencies", "territory_languages",
        "windows_zone_mapping",
    ),
    _none,
)  # fmt: skip


def words() -> Iterator[tuple[str, bytes]]:
    """By place under site-packages."""
    yield from ((f"node/words/catalogues/{one}.mo", compiled(one)) for one in LANGUAGES if one != ENGLISH)
    yield _cut_down("babel/global.dat", _OF_ALL)
    yield from (_cut_down(f"babel/locale-data/{one}.dat", _OF_LOCALE) for one in _LOCALES)


def _cut_down(place: str, wanted: dict[str, _Wanted]) -> tuple[str, bytes]:
    tables: dict[str, Any] = pickle.loads((LIBRARIES / place).read_bytes())
    for name in wanted.keys() & tables.keys():
        tables[name] = {key: value for key, value in tables[name].items() if wanted[name](key)}
    return place, pickle.dumps(tables)
