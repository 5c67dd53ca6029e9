"""Finding someone's address and phone number among several columns, or several values in a cell."""

import re

from node.roster.details.decimals import undo_decimal
from node.roster.details.identity import split_address, tidy
from node.roster.details.phones import phone_key

_PART = r"""[^\s@<>,;:"()\[\]|/]"""
_ADDRESS = re.compile(rf"(?<!{_PART}){_PART}{{1,99}}@{_PART}{{1,200}}")
_BETWEEN_NUMBERS = re.compile(r":::|[;,|\r\n\u060c\u3001\uff0c]")
_NUMBER = re.compile(r"(?<![\w.@-])\(?\+?\d[\d ()./\u2010-\u2015-]{4,60}\d(?![\w@])")
_NEXT_NUMBER = re.compile(r" ?/ ?| (?=[+(0])| - ")
_BULLET = re.compile(r"([-*\u2022\u00b7\u2013\u25cf\u25aa]|\d{1,6}[.)]) +(?=[^\W\d])|(\u2022|\d{1,6}[.)])(?=[^\W\d])")
_FEWEST_DIGITS, _MOST_DIGITS = 7, 15


def addresses_in(cell: str) -> tuple[str, list[str]]:
    """The name that goes with the address, if any, and the valid addresses."""
    if "@" not in cell:
        return "", []
    name, address = split_address(cell)
    if address:
        return name, [address]
    found = list(_ADDRESS.finditer(cell))
    # In "ann example@example.org" the space is a slip, and the rest is somebody else's address.
    if len(found) == 1 and re.search(r"[\w.] $", cell[: found[0].start()]):
        return "", []
    return "", [address for match in found if (address := split_address(match[0].strip(".'"))[1])]


def numbers_in(raw: str) -> list[str]:
    """The valid phone numbers, as they were typed."""
    if undo_decimal(whole := raw.strip()) != whole:
        return [whole] if phone_key(whole) else []
    numbers = []
    for part in map(tidy, _BETWEEN_NUMBERS.split(raw)):
        if "/" not in part and len(part) < 19 and phone_key(part):
            numbers.append(part)
        elif not re.search(r"\bfax\b|E\+", part, re.I):
            found = [number for match in _NUMBER.findall(part) for number in _told_apart(match) if phone_key(number)]
            numbers += [part] if len(found) < 2 and phone_key(part) else found
    return numbers


def _told_apart(text: str) -> list[str]:
    """A slash or a space may stand between two numbers, or within one as in 0171/3920001."""
    for cut in _NEXT_NUMBER.finditer(text):
        before, after = text[: cut.start()], text[cut.end() :]
        fewest = _FEWEST_DIGITS if "/" in cut[0] else _FEWEST_DIGITS + 1
        if min(_digits(before), _digits(after)) >= fewest and ("/" in cut[0] or _digits(text) > _MOST_DIGITS):
            return [before, *_told_apart(after)]
    return [text]


def _digits(text: str) -> int:
    return sum(map(str.isdigit, text))


def split_line(line: str) -> tuple[str, str, str]:
    """The name, the address and the phone number in a line of a plain list, such as `1. Ann - ann@example.org`."""
    line = line[bullet.end() :] if (bullet := _BULLET.match(line)) else line
    emails = _ADDRESS.findall(line)
    if line.find("@", 1) > 0 and (not emails or split_address(line)[1]):  # "@ann" is a name.
        return "", line, ""
    rest = _ADDRESS.sub("", line)
    phones = [number for number in _NUMBER.findall(rest) if _digits(number) > _FEWEST_DIGITS + 1 and numbers_in(number)]
    if not emails and not phones:
        return line, "", ""
    for number in phones:
        rest = rest.replace(number, "")
    name = re.sub(r"(?i)\b(mailto|e-?mail|tel|phone|mobile)\.?:|[<(\[] *[>)\]]", "", rest).strip(' ,;:|/"-\u2013\u2014')
    return " ".join(name.split()), "; ".join(emails), "; ".join(phones)
