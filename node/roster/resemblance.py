"""Whether a row that differs from a member is that member all the same."""

from difflib import SequenceMatcher

from node.roster.identity import IDENTIFYING, kind_of, number_key, phone_key
from node.roster.records import Entry

NEW_NAME_RULES = ("guess", "rename", "add")
_TITLES = {"mr", "mrs", "ms", "miss", "mx", "dr", "jr", "sr", "herr", "frau", "mme", "mlle", "sra"}


def detail_key(kind: str, entry: Entry) -> str:
    if kind == "phone":
        return phone_key(entry.phone)
    return number_key(entry.number) if kind == "number" else entry.email


def is_renamed(rule: str, old: Entry, new: Entry) -> bool:
    """For two entries that share what identifies the old one."""
    if rule == "rename" or old.name_key == new.name_key or not (old.name_key and new.name_key):
        return True
    return rule == "guess" and not _numbers_differ(old, new) and _is_respelling(old.name_key, new.name_key)


def has_other_details_of(old: Entry, new: Entry) -> bool:
    """For two entries with one name: whether they share another detail, or one of them is no more than that name."""
    if "name" in (kind_of(old.identifier), kind_of(new.identifier)):
        return True
    shared = any(detail_key(kind, old) == detail_key(kind, new) != "" for kind in IDENTIFYING)
    return shared and not _numbers_differ(old, new)


def _numbers_differ(old: Entry, new: Entry) -> bool:
    return bool(old.number and new.number) and number_key(old.number) != number_key(new.number)


def _is_respelling(old: str, new: str) -> bool:
    """A couple differ in first name or title, whereas one person's name changes by a slip, an initial or marriage."""
    shorter, longer = sorted((old.split(), new.split()), key=len)
    titles = [_TITLES.intersection(words) for words in (shorter, longer)]
    if all(titles) and titles[0] != titles[1]:
        return False
    shorter, longer = ([word for word in words if word not in _TITLES] for words in (shorter, longer))
    return shorter[:1] == longer[:1] or all(any(_is_close(word, other) for other in longer) for word in shorter)


def _is_close(one: str, other: str) -> bool:
    return one == other[0] or other == one[0] or SequenceMatcher(None, one, other).ratio() >= 0.75
