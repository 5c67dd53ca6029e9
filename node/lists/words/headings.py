"""What a column's heading says that it holds."""

import re
from collections.abc import Sequence
from functools import lru_cache

from node.lists.words.heading_names import BARE_NAMES, HEADINGS, MENTIONS, NOT_A_PERSONS_NAME, SOMEONE_ELSE
from node.lists.words.spelling import Terms, squeezed, words_of

STATUS_KINDS = ("status", "eligible", "approved", "willing", "unwilling", "excluded")
LOOSE = 1000
OF_SOMEONE_ELSE = Terms(SOMEONE_ELSE)
OF_SOMETHING_ELSE = Terms(NOT_A_PERSONS_NAME)

_KNOWN = {squeezed(word): (role, rank) for role, words in HEADINGS.items() for rank, word in enumerate(words.split())}
_BARE = set(map(squeezed, BARE_NAMES.split()))
_MENTIONS = {role: Terms(terms) for role, terms in MENTIONS.items()}
_FILLER = set(words_of("what whats is s your please enter the required optional votre ihr ihre dein tu su uw je ваше"))
_AND = set(words_of("and et und y e i en och og ja a ir un ve și és и та και و"))
_PERSONAL = ("name", "first", "last", "second_last", "email", "phone", "number")


@lru_cache(maxsize=4096)
def meaning(heading: str) -> tuple[str, int]:
    """A heading's role, or "", and its rank among headings for that role. LOOSE only mentions the role."""
    if "@" in heading or len(heading) > 100:
        return "", 0
    if known := _exactly(heading):
        return known
    if OF_SOMEONE_ELSE.found_in(heading):
        return "", 0
    # "Name (as on your card)", or two languages: "Courriel / Email".
    outside, *others = re.split(r"[(\uff08/|]", heading)
    if "/" not in heading and OF_SOMETHING_ELSE.found_in(" ".join(others)) and _exactly(outside) == _KNOWN["name"]:
        return "", 0
    if others and (known := _exactly(outside) or (_exactly(others[-1]) if "/" in heading else None)):
        return known
    mentioned = [role for role, terms in _MENTIONS.items() if terms.found_in(heading)]
    return (mentioned[0], LOOSE) if mentioned else ("", 0)


def _exactly(heading: str) -> tuple[str, int] | None:
    words = [word for word in words_of(heading) if word not in _FILLER]
    joined = "".join(words)
    for spelling in (joined, joined.strip("#"), joined.removeprefix("member")):
        if spelling in _KNOWN and (spelling == joined or _KNOWN[spelling][0] != "counter"):
            return _KNOWN[spelling]
    role, rank = _KNOWN.get(re.sub(r"(?<=\D)\d(?=$|value$)", "", joined), ("", 0))
    if role in _PERSONAL:  # "Email 2" comes after "Email 1" by its place.
        return role, rank
    parts = [word for word in words if word not in _AND]
    roles = {"bare" if word in _BARE else _KNOWN.get(word, ("",))[0] for word in parts}
    if len(parts) > 1 and len(roles) > 1 and roles <= {"bare", "first", "last", "between"}:
        is_two_languages = "/" in heading and "bare" in roles  # "Name / Nom"
        is_whole = roles >= {"first", "last"} or not {"first", "last", "given"} & set(parts) or len(parts) < len(words)
        if is_whole:
            return _KNOWN["name" if is_two_languages else "fullname"]
    return None


def is_bare_name(heading: str) -> bool:
    return meaning(heading) in map(_KNOWN.get, _BARE)


def header_strength(row: Sequence[str]) -> int:
    """How many roles a row names. A row with an address in it is a person, whatever else it says."""
    if any(re.search(r"\w@\w", cell) and " " not in cell.strip() for cell in row):
        return 0
    if sum(map(bool, row)) == 1 and re.search(r"\d", "".join(row)):  # "Member 1" may be the first of many.
        return 0
    roles = {role for role, rank in map(meaning, row) if role and rank < LOOSE} - {"counter", "notes", "between"}
    return len(roles) if roles - {*STATUS_KINDS} else 0


def is_header(row: Sequence[str]) -> bool:
    return header_strength(row) > 0
