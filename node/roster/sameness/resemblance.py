"""Whether a row that differs from a member is that member all the same."""

from difflib import SequenceMatcher
from functools import cache

from node.roster.details.identity import IDENTIFYING, kind_of
from node.roster.records import Entry
from node.roster.sameness.one_person import compare

NEW_NAME_RULES = ("guess", "rename", "add")
_TITLES = {"mr", "mrs", "ms", "miss", "mx", "dr", "jr", "sr", "herr", "frau", "mme", "mlle", "sra"}


def is_renamed(rule: str, kind: str, country: str, old: Entry, new: Entry) -> bool:
    """For two entries that seem to share this kind of detail. It says less if it is not what identifies the old one."""
    agree = {detail: compare(detail, country, old, new) for detail in IDENTIFYING}
    identifies = kind == kind_of(old.identifier)
    if not agree[kind] or (not identifies and False in agree.values()):
        return False
    if old.name_key == new.name_key or not (old.name_key and new.name_key) or (rule == "rename" and identifies):
        return True
    if rule == "add" or agree["number"] is False:
        return False
    return is_short_form(old.name_key, new.name_key) or (identifies and _is_respelling(old.name_key, new.name_key))


def has_other_details_of(country: str, old: Entry, new: Entry) -> bool:
    """For two entries with one name: whether they share another detail, or one of them is no more than that name."""
    if "name" in (kind_of(old.identifier), kind_of(new.identifier)):
        return True
    agree = {kind: compare(kind, country, old, new) for kind in IDENTIFYING}
    return any(agree.values()) and agree["number"] is not False


def is_short_form(one: str, other: str) -> bool:
    """As Rob Lee, R Lee or Dr Robert Lee is of Robert Lee. The initial must stay, as it must between communities."""
    ours, theirs = _untitled(one, other)
    if not (ours and theirs and ours[0][0] == theirs[0][0]):
        return False
    if len(ours) > 1 and len(theirs) > 1 and ours[-1] != theirs[-1]:
        return False
    short, long = sorted((ours[0], theirs[0]), key=len)
    # One more letter is often a partner's name: Paul and Paula.
    if short == long or (long.startswith(short) and len(long) > len(short) + 1):
        return True
    return long in _nicknames().get(short, ()) or short in _nicknames().get(long, ())


@cache
def _nicknames() -> dict[str, set[str]]:
    from nicknames import NickNamer

    return dict(NickNamer().nickname_lookup)


def _untitled(one: str, other: str) -> tuple[list[str], list[str]]:
    """The words of each name without titles, or none if their titles differ."""
    ours, theirs = one.split(), other.split()
    titles = _TITLES.intersection(ours), _TITLES.intersection(theirs)
    if all(titles) and titles[0] != titles[1]:
        return [], []
    return [word for word in ours if word not in _TITLES], [word for word in theirs if word not in _TITLES]


def _is_respelling(old: str, new: str) -> bool:
    """A couple differ in first name or title, whereas one person's name changes by a slip, an initial or marriage."""
    shorter, longer = sorted(_untitled(old, new), key=len)
    if not longer:
        return False
    if shorter[:1] == longer[:1]:
        return True
    ours, theirs = set(shorter) - set(longer), set(longer) - set(shorter)
    return all(any(_is_close(word, other) for other in theirs) for word in ours)


def _is_close(one: str, other: str) -> bool:
    """Mary and Gary are not."""
    return one[0] == other[0] and (1 in (len(one), len(other)) or SequenceMatcher(None, one, other).ratio() >= 0.75)
