"""Contacts as a phone or a mail program exports them: vCard 2.1, 3 and 4."""

import io
import quopri
import re
from collections.abc import Iterator

from vobject.base import ParseError, getLogicalLines, parseLine
from vobject.icalendar import stringToTextValues

from node.lists.files.kinds import FileKind
from node.lists.files.sheets import Sheet, as_csv
from node.lists.kinds import Cited
from node.lists.words.spelling import is_unspaced
from protocol.words.findings import Finding, Obstacle, Quote, found

_WANTED = re.compile(
    r"(?:[\w-]+\.)?(BEGIN|END|FN|N|NICKNAME|ORG|EMAIL|TEL|KIND|X-ADDRESSBOOKSERVER-KIND|X-ABSHOWAS|DEATHDATE)[;:]", re.I
)
_URI_PARTS = re.compile(r"^(tel|mailto):|;(ext|phone-context)=.*", re.I)
_KIND_KEYS = ("KIND", "X-ADDRESSBOOKSERVER-KIND", "X-ABSHOWAS")
_NOT_PEOPLE = {"group", "org", "location", "company", "device", "application"}

Card = dict[str, list[str]]


def read_cards(text: str) -> tuple[Sheet, list[Finding]]:
    """A row for each card, under a row of headings, and a note that names the cards that are not people."""
    rows, others = [["Name", "Email", "Phone", "Date of death"]], []
    for card in _cards(text):
        name = _name(card)
        if any(value.lower() in _NOT_PEOPLE for key in _KIND_KEYS for value in card.get(key, ())):
            others.append(Quote(name[:40]))
            rows.append([])
        else:
            emails, phones = (" ::: ".join(card.get(key, ())) for key in ("EMAIL", "TEL"))
            rows.append([name, emails, phones, "yes" if "DEATHDATE" in card else ""])
    if not any(row[3] for row in rows[1:] if row):
        rows = [row[:3] for row in rows]
    notes = [found(FileKind.CARDS_LEFT_OUT, names=Cited(others))] if others else []
    return Sheet(as_csv(rows)), notes


def _cards(text: str) -> Iterator[Card]:
    """Only the lines that matter are parsed, so that a broken photo or birthday costs nobody their place."""
    open_cards: list[Card] = []  # Version 2.1 can hold an assistant's card inside another.
    previous = ""
    for line, number in getLogicalLines(_as_lines(text), allowQP=True):
        is_agent, previous = previous.upper().startswith("AGENT"), line
        if not _WANTED.match(line):
            continue
        key, value, parameters = _parsed(line, number)
        if key == "BEGIN":
            if open_cards and not is_agent:
                break
            open_cards.append({})
        elif key == "END" and open_cards:
            card = open_cards.pop()
            if not open_cards:
                yield card
        elif open_cards and value and "FAX" not in parameters:
            values = open_cards[-1].setdefault(key, [])
            is_preferred = "PREF" in parameters and not re.search(r"PREF,([2-9]|1\d)", ",".join(parameters))
            values.insert(0 if is_preferred else len(values), value)
    if open_cards:
        raise Obstacle(FileKind.CARD_CUT_SHORT, who=_name(open_cards[0])[:40])


def _as_lines(text: str) -> io.TextIOWrapper:
    """A StringIO would take four bytes for each letter."""
    parted = re.sub(r"(?i)(END:VCARD)\ufeff?(?=BEGIN:VCARD)", "\\1\n", text).replace("\ufeff", "").lstrip()
    return io.TextIOWrapper(io.BytesIO(parted.encode(errors="surrogatepass")), "utf-8", "surrogatepass")


def _parsed(line: str, number: int) -> tuple[str, str, list[str]]:
    try:
        key, given, value, _ = parseLine(line, number)
        parameters = [word.strip().upper() for parameter in given for part in parameter for word in part.split(",")]
        if "QUOTED-PRINTABLE" in parameters:
            charset = next((part[1] for part in given if part[0].upper() == "CHARSET" and part[1:]), None)
            value = _decoded(quopri.decodestring(value.encode()), charset)
    except (ParseError, LookupError, ValueError):
        raise Obstacle(FileKind.CARD_DAMAGED, line=number) from None
    key = key.upper()
    if key == "ORG":
        value = " ".join(stringToTextValues(value, ";"))
    elif key != "N" and ("\\" in value or "," in value):  # The library goes letter by letter.
        value = ",".join(stringToTextValues(value))
    return key, _URI_PARTS.sub("", value.strip()), parameters


def _decoded(value: bytes, charset: str | None) -> str:
    try:
        return value.decode(charset or "utf-8")
    except UnicodeDecodeError:
        return value.decode(charset or "cp1252", "replace")


def _name(card: Card) -> str:
    if "FN" in card:
        return card["FN"][0]
    given: list[str] = stringToTextValues(card.get("N", [""])[0], ";")
    last, first, middle = [*given, "", "", ""][:3]
    parts = (last, first) if is_unspaced(last) else (first, middle, last)
    return " ".join(" ".join(parts).replace(",", " ").split()) or card.get("NICKNAME", card.get("ORG", [""]))[0]
