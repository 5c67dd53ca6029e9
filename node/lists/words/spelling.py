"""Comparing words without their case, accents and punctuation."""

import re
import unicodedata
from functools import cached_property

_MARKS = re.compile("[\u0300-\u036f\u0591-\u05bd\u05c1\u05c2\u0640\u064b-\u0655]")
# Vowel signs of Indic scripts and Thai, and Japanese voicing marks, belong to a word though \w leaves them out.
_WORD = re.compile("(?:[^\\W_]|[#\u0900-\u0e7f\u3099\u309a])+")
_UNSPACED = re.compile("[\u0e00-\u0e7f\u1100-\u11ff\u3040-\u9fff\uac00-\ud7af]")
_ALIKE = {"ı": "i", "ي": "ی", "ى": "ی", "ك": "ک"}


def plain(text: str) -> str:
    if text.isascii():
        return text.lower()
    text = unicodedata.normalize("NFC", _MARKS.sub("", unicodedata.normalize("NFKD", text))).casefold()
    for letter, alike in _ALIKE.items():
        text = text.replace(letter, alike)
    return text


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
        self.terms = terms

    def found_in(self, text: str) -> bool:
        return bool(self._pattern.search(" ".join(words_of(text))))

    def begin(self, text: str) -> bool:
        return bool(self._pattern.match(" ".join(words_of(text))))

    def struck_from(self, text: str) -> str:
        return " ".join(self._pattern.sub(" ", " ".join(words_of(text))).split())

    @cached_property
    def _pattern(self) -> re.Pattern[str]:
        """Made when first needed, since most files need few of these."""
        terms = sorted(plain(self.terms).split(), key=len, reverse=True)
        spaced = "|".join(term.replace("*", r"\S{0,30}") for term in terms if not is_unspaced(term))
        return re.compile("|".join([rf"(?<!\S)(?:{spaced})(?!\S)", *filter(is_unspaced, terms)]).replace("_", " "))


class Sieve:
    """Picks out the lines in which any of some terms may be, far faster than looking for them line by line."""

    def __init__(self, *terms: Terms) -> None:
        parts = {max(term.split("_"), key=len) for one in terms for term in plain(one.terms).split()}
        self._whole = parts
        self._starts = tuple(part[:-1] for part in parts if part.endswith("*"))
        self._ends = tuple(part[1:] for part in parts if part.startswith("*"))
        self._within = [part.strip("*") for part in parts if part.count("*") > 1 or is_unspaced(part)]

    def places(self, lines: list[str]) -> list[int]:
        text = plain("\n".join(lines))
        for mark in ",.-/()\"'":
            text = text.replace(mark, " ")
        words = set(text.split())
        found = words & self._whole
        found.update(word for word in words if word.startswith(self._starts) or word.endswith(self._ends))
        found.update(word for part in self._within if part in text for word in words if part in word)
        return [at for at, line in enumerate(text.split("\n")) if not found.isdisjoint(line.split())] if found else []
