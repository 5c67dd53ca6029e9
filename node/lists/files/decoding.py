"""Finding the encoding of a text file."""

import codecs
import re
import unicodedata

from node.lists.layout import UnclearLayout
from selection.errors import Refusal

# UTF-32's little-endian mark starts with UTF-16's, so it goes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_LATIN_PAGES = ("cp1252", "cp1250", "mac_roman", "cp850")
_OTHER_PAGES = ("cp1251", "koi8_r", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gb18030", "big5", "cp949")
_PUNCTUATION = "\xa0\u2019\u2013"
_SAMPLE_BYTES = 1 << 16


def to_utf8(content: bytes, encoding: str | None) -> tuple[bytes, list[str]]:
    """The content in UTF-8 without a byte-order mark, and a note if its encoding had to be guessed."""
    notes = []
    encoding = encoding or _evident_encoding(content)
    if encoding is None:
        words = _words_beyond_ascii(content)
        encoding = _guess_code_page(words)
        examples = ", ".join(word.decode(encoding, "replace")[:30] for word in words[:3])
        notes.append(
            f"The file is not UTF-8, so it was read as {encoding}, which gives: {examples}. "
            "If that is misspelled, name the right encoding with --encoding."
        )
    try:
        text = content.decode(encoding).lstrip("\ufeff")
        if "\0" in text.rstrip("\0"):
            raise Refusal("This is not a text file or a spreadsheet. Save the roster as CSV, xlsx or ods.")
        return text.rstrip("\0\x1a").encode(), notes
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise UnclearLayout(
            f"Line {line} is not valid {encoding}. Save the file as CSV UTF-8, or name its encoding with --encoding.",
            "encoding",
        ) from None
    except (LookupError, ValueError):
        raise UnclearLayout(
            f"The file cannot be read with an encoding called {encoding!r}. Try utf-8, utf-16 or cp1252.", "encoding"
        ) from None


def _evident_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:4096]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 20 + 10 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    if 0 in start:
        return "latin-1"  # Decodes anything, so that a binary file is refused as one.
    if content.isascii():
        return "utf-8"
    # Mostly valid UTF-8 is damaged UTF-8: reading it as a code page would garble every other name.
    text = content.decode(errors="replace")
    invalid = text.count("\ufffd")
    return "utf-8" if not invalid or len(text) - len(text.encode("ascii", "ignore")) >= 2 * invalid else None


def _words_beyond_ascii(content: bytes) -> list[bytes]:
    first = re.search(rb"[\x80-\xff]", content)
    start = content.rfind(b"\n", 0, first.start() if first else 0) + 1
    words = re.split(rb'[\s,;"]+', content[start : start + _SAMPLE_BYTES])
    return [word for word in words[:-1] or words if not word.isascii()] or [word for word in words if word][-1:]


def _guess_code_page(words: list[bytes]) -> str:
    sample = b" ".join(words)
    high = sum(byte > 127 for byte in sample)
    if high < 0.5 * len(sample.replace(b" ", b"")) or high < 4:
        # Statistical detection is poor on a few accented names, where spelling alone tells the pages apart.
        return min(_LATIN_PAGES, key=lambda page: sum(_oddities(word.decode(page, "replace")) for word in words))
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=list(_OTHER_PAGES)).best()
    if best is None:
        raise UnclearLayout(
            "The file's encoding is unclear. Save it as CSV UTF-8, or name the encoding with --encoding.", "encoding"
        )
    return best.encoding


def _oddities(word: str) -> int:
    """How many characters of a word would be out of place in a name."""
    count = 0
    for before, character, after in zip(f" {word}", word, f"{word[1:]} ", strict=False):
        if character.isascii():
            continue
        category = unicodedata.category(character)
        if category == "Lu":
            count += before.islower() or (before.isupper() and after.islower())
        elif category != "Ll" or character in "\xb5\u0192":
            count += 0 if character in _PUNCTUATION and after.isalpha() == before.isalpha() else 2
    return count
