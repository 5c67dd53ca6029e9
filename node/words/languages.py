"""The languages that the pages speak, and which one a reader gets."""

import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from starlette.requests import Request

CATALOGUES = Path(__file__).with_name("catalogues")
ENGLISH = "en"
# A catalogue is all that another language needs. The static folder has them compiled.
LANGUAGES = (ENGLISH, *sorted(path.stem for path in CATALOGUES.glob("*.[pm]o")))
COOKIE = "language"
_MOST_RANGES = 30
_WEIGHT = re.compile(r"([01](\.[0-9]*)?)?")


@dataclass(frozen=True)
class Choice:
    language: str = ENGLISH
    # Chosen on a page that has no cookie to remember it by, so each link must carry it.
    is_in_links: bool = False


def choice_of(request: "Request") -> Choice:
    """The chooser's, or else the browser's. Only the steward's pages read a cookie."""
    has_cookies = request.scope.get("has_cookies", False)
    if (chosen := request.query_params.get("lang")) in LANGUAGES:
        return Choice(chosen, is_in_links=not has_cookies)
    if has_cookies and (kept := request.cookies.get(COOKIE)) in LANGUAGES:
        return Choice(kept)
    return Choice(best_language(request.headers.get("accept-language", "")))


def best_language(accept_language: str) -> str:
    ranges = [_weighed(one) for one in accept_language.lower().split(",")[:_MOST_RANGES]]
    for tag, weight in sorted(ranges, key=lambda one: -one[1]):
        for language in (tag, tag.partition("-")[0]):
            if weight > 0 and (known := next((one for one in LANGUAGES if tag_of(one).lower() == language), None)):
                return known
    return ENGLISH


@cache
def own_name(language: str) -> str:
    from babel import Locale

    own = Locale.parse(language).get_display_name() or language
    return own[0].upper() + own[1:]


def tag_of(language: str) -> str:
    return language.replace("_", "-")


def _weighed(text: str) -> tuple[str, float]:
    tag, _, weight = text.replace(" ", "").partition(";q=")
    return tag, float(weight or 1) if _WEIGHT.fullmatch(weight) else 0.0
