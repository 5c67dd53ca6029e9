"""Setting apart what another node chose, where it reaches us inside text that is not made from findings."""

import re
from collections.abc import Iterable

from protocol.words.findings import Quote, name

_EMAIL_OR_PHONE = re.compile(r"[\w.+'-]+@[\w.-]+|[0-9+(). /-]*")


def with_names_quoted(text: str, names: Iterable[str]) -> str:
    """For the sentences of `selection`, which puts names in as they are."""
    marked = [False] * len(text)
    for one in (one for one in names if str(name(one)) != one):
        for match in re.finditer(f"(?={re.escape(one)})", text):
            marked[match.start() : match.start() + len(one)] = [True] * len(one)
    # Names that overlap go in one quotation, so that none can leave the end of another outside.
    parts, done = [], 0
    for span in re.finditer(b"\1+", bytes(marked)):
        start, end = span.span()
        if text[start - 1 : end + 1] != (quoted := str(Quote(text[start:end]))):
            parts += [text[done:start], quoted]
            done = end
    return "".join([*parts, text[done:]])


def one_line(text: str) -> str:
    return " ".join(text.split())


def contact_detail(text: str) -> str:
    """A child may send anything as a member's email or phone."""
    return one_line(text) if _EMAIL_OR_PHONE.fullmatch(text) else str(Quote(text))
