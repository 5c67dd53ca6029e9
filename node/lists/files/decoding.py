"""Finding the encoding of a text file."""

import codecs
import re

from node.lists.files.kinds import FileKind
from node.lists.kinds import Cited
from node.lists.layout import Layout, UnclearLayout
from protocol.words.findings import Finding, Obstacle, found

# UTF-32's little-endian mark starts with UTF-16's, so it goes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_BEYOND_ASCII = re.compile(rb"[\x80-\xff]")
_LINE_END = re.compile(rb"[\r\n]")
_SAMPLE_WORDS, _SAMPLE_LINES = 300, 5000


def to_utf8(content: bytes, layout: Layout, declared: str | None) -> tuple[bytes, list[Finding]]:
    """The content in UTF-8 without a byte-order mark, and a note if its encoding had to be guessed."""
    notes = []
    encoding = layout.encoding or _evident_encoding(content) or _if_it_fits(content, declared)
    if encoding is None:
        words = _words_beyond_ascii(content)
        encoding = _guess_code_page(words, layout.country)
        notes.append(found(FileKind.ENCODING_GUESSED, encoding=encoding, examples=_examples(words, encoding)))
    try:
        text = content.decode(encoding).lstrip("\ufeff")
        if "\0" in text.rstrip("\0"):
            line = text.count("\n", 0, text.index("\0")) + 1
            raise Obstacle(FileKind.NOT_TEXT, line=line)
        return text.rstrip("\0\x1a").encode(), notes
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise UnclearLayout(FileKind.ENCODING_WRONG, "encoding", line=line, encoding=encoding) from None
    except (LookupError, ValueError):
        raise UnclearLayout(FileKind.ENCODING_UNKNOWN, "encoding", encoding=encoding) from None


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


def _if_it_fits(content: bytes, declared: str | None) -> str | None:
    """As in a browser, a page that says Latin-1 or GB2312 means the larger set that grew from it."""
    try:
        name = codecs.lookup(declared or "?").name
        name = {"iso8859-1": "cp1252", "gb2312": "gb18030", "shift_jis": "cp932"}.get(name, name)
        return name if content.decode(name).lstrip()[:1].isascii() else None
    except (LookupError, ValueError):
        return None


def _words_beyond_ascii(content: bytes) -> list[bytes]:
    """The first few hundred different ones, however far down the file they are."""
    words: dict[bytes, None] = {}
    end = 0
    for _ in range(_SAMPLE_LINES):
        if len(words) >= _SAMPLE_WORDS or not (beyond := _BEYOND_ASCII.search(content, end)):
            break
        start = max(end, beyond.start() - 100)
        line = _LINE_END.search(content, beyond.start())
        end = line.end() if line else len(content)
        # No code page uses one of these bytes as the second half of a character.
        parts = re.split(rb'[\s,;:"<>()/.=-]+', content[start:end], maxsplit=_SAMPLE_WORDS)[:_SAMPLE_WORDS]
        words |= dict.fromkeys(word for word in parts if not word.isascii() and len(word) < 200)
    return list(words)


def _guess_code_page(words: list[bytes], country: str) -> str:
    from node.lists.files.code_pages import likely_pages

    pages = likely_pages(words, country)
    if len(pages) == 1 and words:
        return pages[0]
    telling = [word for word in words if len({word.decode(page) for page in pages}) > 1]
    if not telling:
        raise UnclearLayout(FileKind.ENCODING_UNCLEAR, "encoding")
    readings = Cited((f"{page} ({_examples(telling, page)})" for page in pages[:4]), " or ")
    raise UnclearLayout(FileKind.ENCODING_IS_ONE_OF, "encoding", pages, readings=readings)


def _examples(words: list[bytes], page: str) -> str:
    return ", ".join(word.decode(page, "replace")[:30] for word in words[:3])
