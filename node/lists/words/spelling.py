"""Comparing words without their case, accents and punctuation."""

import re
import unicodedata
from functools import cached_property

_MARKS = re.compile("[\u0300-\u036f\u0591-\u05bd\u05c1\u05c2\u0640\u064b-\u0655]")
# Vowel signs of Indic scripts and Thai, and Japanese voicing marks, belong to a word though \w leaves them out.
_WORD = re.compile("(?:[^\\W_]|[#\u0900-\u0e7f\u3099\u309a])+")
_UNSPACED = re.compile("[\u0e00-\u0e7f\u1100-\u11ff\u3040-\u9fff\uac00-\ud7af]")
_ALIKE = str.maketrans("ıيكى", "iیکی")


def plain(text: str) -> str:
    if text.isascii():
        return text.lower()
    return (
        unicodedata.normalize("NFC", _MARKS.sub("", unicodedata.normalize("NFKD", text))).casefold().translate(_ALIKE)
    )


def words_of(text: str) -> list[str]:
    return _WORD.findall(plain(text))


def squeezed(text: str) -> str:
    return "".join(words_of(text))


def is_unspaced(text: str) -> bool:
    """Whether this is in a script that runs words together, as Chinese does."""
    return bool(_UNSPACED.search(text))


class Terms:
    """Words to look for. `eligib*` matches any ending, `*verein` any beginning, and `take_part` is two words."""

    def __init__(self, terms: str) -> None:
        self._terms = terms

    def found_in(self, text: str) -> bool:
        return bool(self._pattern.search(" ".join(words_of(text))))

    def begin(self, text: str) -> bool:
        return bool(self._pattern.match(" ".join(words_of(text))))

    def struck_from(self, text: str) -> str:
        return " ".join(self._pattern.sub(" ", " ".join(words_of(text))).split())

    def among(self, words: set[str]) -> set[str]:
        """Those of many plain words that may be one of the terms, or part of one. Far faster than `found_in`."""
        whole, starts, ends, within = self._parts
        found = words & whole
        found.update(word for word in words if word.startswith(starts) or word.endswith(ends))
        joined = " ".join(words)
        return found.union(word for part in within if part in joined for word in words if part in word)

    @cached_property
    def _parts(self) -> tuple[set[str], tuple[str, ...], tuple[str, ...], list[str]]:
        terms = [max(term.split("_"), key=len) for term in plain(self._terms).split()]
        return (
            set(terms),
            tuple(term[:-1] for term in terms if term.endswith("*")),
            tuple(term[1:] for term in terms if term.startswith("*")),
            [term.strip("*") for term in terms if term.count("*") > 1 or is_unspaced(term)],
        )

    @cached_property
    def _pattern(self) -> re.Pattern[str]:
        """Made when first needed, since most files need few of these."""
        terms = sorted(plain(self._terms).split(), key=len, reverse=True)
        spaced = "|".join(term.replace("*", r"\S{0,30}") for term in terms if not is_unspaced(term))
        return re.compile("|".join([rf"(?<!\S)(?:{spaced})(?!\S)", *filter(is_unspaced, terms)]).replace("_", " "))
