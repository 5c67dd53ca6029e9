"""Finds what a page says in any language, from its English."""

import re
from functools import cache

from node.words.extraction import messages, placeholders
from node.words.speaker import speaker

ANYTHING = "\ue000"


@cache
def _messages() -> list[tuple[str, ...]]:
    return [one.id if one.pluralizable else (one.id,) for one in messages() if one.id]


def _message(english: str) -> tuple[str, ...]:
    """The one that is this, or else the only one that has it."""
    found = [forms for forms in _messages() if english in forms]
    found = found or [forms for forms in _messages() if any(english in form for form in forms)]
    assert len(found) == 1, f"{english!r} should name one message, and names {found}"
    return found[0]


def said(language: str, english: str, /, **values: object) -> str:
    forms, words = _message(english), speaker(language)
    values = {field: ANYTHING for field, _ in placeholders(forms[-1])} | values
    markup = words.ngettext(*forms, values.pop("count"), **values) if forms[1:] else words.gettext(*forms, **values)
    return markup.striptags()


def pattern(text: str) -> re.Pattern[str]:
    """With any spacing, and anything for a value that was not given."""
    # A name of the other direction is a block, which a control's accessible name sets off with spaces.
    words = text.replace("«", "« ").replace("»", " »").split()
    return re.compile(r"\s*".join(map(re.escape, words)).replace(ANYTHING, ".+"))
