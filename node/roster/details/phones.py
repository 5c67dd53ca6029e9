"""What a phone number is, and which line it reaches. Plain ones are spared `phonenumbers`, which is slow."""

import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import NamedTuple

from node.roster.details.decimals import undo_decimal
from node.roster.kinds import RosterKind
from protocol.words.findings import Obstacle

_PHONE = re.compile(r"\(?\+?[\d ().\-/\u2010-\u2015]+")
_NOT_DIGITS = re.compile(r"\D+")

# A calling code, or 0 where it is unknown, and the number within that country, with no zeros in front.
Line = tuple[int, str]


class _Dialling(NamedTuple):
    """One country's prefixes, from the library's tables."""

    code: int
    code_digits: str
    abroad: re.Pattern[str]
    prefixes: re.Pattern[str]
    trunk: str | None
    lengths: tuple[int, ...]

    def has_prefix(self, digits: str) -> bool:
        prefix = self.prefixes.match(digits)
        return bool(prefix and prefix[0])


def checked_country(text: str) -> str:
    """A country's code in capitals. Empty for no text, or "none"."""
    code = text.strip().upper()
    if code in ("", "NONE"):
        return ""
    if not is_country(code):
        advice = "The United Kingdom's is GB" if code == "UK" else "Give its two letters, such as GB, US or DE"
        raise Obstacle(RosterKind.BAD_COUNTRY, text=text[:40], advice=advice)
    return code


def is_country(code: str) -> bool:
    from phonenumbers import SUPPORTED_REGIONS

    return code in SUPPORTED_REGIONS


def phone_key(phone: str) -> str:
    """The digits, after a plus sign if the number is international. Empty for what is not a phone number.

    Identifiers are made from this, so it depends on no country and no library's tables.
    """
    digits = _digits(phone)
    return f"+{digits[2:]}" if digits.startswith("00") else digits


def national_number(phone: str, country: str) -> str:
    """What all spellings of a number have in common, even on a list whose country is unknown."""
    if not phone:
        return ""
    usual = _usual(country)(phone.replace(" ", "").replace("-", "").replace("(", "").replace(")", ""))
    if usual and usual["prefix"] in ("", "0"):
        return usual["number"]
    return line_of(phone, country)[1]


def line_of(phone: str, country: str) -> Line:
    digits = _digits(phone)
    return _plain_line(digits, country) or _parsed_line(digits, country) if digits else (0, "")


def to_dial(phone: str, country: str) -> str:
    """With a plus sign and its calling code where those can be told, since a spreadsheet drops a leading zero."""
    from phonenumbers import NumberParseException, PhoneNumberFormat, ValidationResult, format_number, parse
    from phonenumbers import is_possible_number_with_reason as length_of

    digits = phone_key(phone)
    # In some countries that zero is part of the number, and is dialled from abroad too.
    for spelling in (_digits(phone), digits, f"0{digits}"):
        with suppress(NumberParseException):
            if length_of(number := parse(spelling, country or None)) == ValidationResult.IS_POSSIBLE:
                return format_number(number, PhoneNumberFormat.E164)
    return digits


@cache
def _usual(country: str) -> Callable[[str], re.Match[str] | None]:
    """Reads nearly every number of a list in one step. `prefix` is what the library would consider taking off."""
    front, prefixes = "", ""
    if country:
        home = _dialling(country)
        front = rf"(?:\+{home.code}|(?!{home.abroad.pattern}|{home.code}))"
        prefixes = home.prefixes.pattern
    return re.compile(rf"{front}(?=(?P<prefix>{prefixes}|))0?(?P<number>[1-9][0-9]{{5,10}})").fullmatch


def _digits(phone: str) -> str:
    plus = "+" if "+" in phone else ""
    digits = phone.replace(" ", "").replace("-", "").removeprefix("+")
    if not (digits.isascii() and digits.isdigit()):
        phone = undo_decimal(phone.replace("\uff0b", "+"))
        if not _PHONE.fullmatch(phone):
            return ""
        plus = "+" if "+" in phone else ""
        digits = _NOT_DIGITS.sub("", phone.replace("(0)", "") if plus else phone)
        if not digits.isascii():
            digits = "".join(str(int(digit)) for digit in digits)
    length = len(digits) - 2 if digits[:2] == "00" and not plus else len(digits)
    return plus + digits if 6 <= length <= 15 and digits.strip("0") else ""


def _plain_line(digits: str, country: str) -> Line | None:
    """None where only the library can tell."""
    if digits[0] == "+":
        return _plain_international(digits[1:])
    if country:
        home = _dialling(country)
        if abroad := home.abroad.match(digits):
            if digits[abroad.end() : abroad.end() + 1] not in ("", "0"):
                return _plain_international(digits[abroad.end() :]) if abroad[0] == "00" else None
            return _plain_national(digits, home) if digits[0] == "0" else None
        if digits.startswith(home.code_digits):
            number = digits[len(home.code_digits) :]
            is_plain = len(digits) > home.lengths[-1] and not home.has_prefix(number)
            return _plain_national(number, home) if is_plain else None
        if digits[:2] != "00":
            return _plain_national(digits, home)
    return _plain_international(digits[2:]) if digits[:2] == "00" else (0, digits.lstrip("0"))


def _plain_international(digits: str) -> Line | None:
    if digits[0] == "0":
        return 0, digits.lstrip("0")
    there = _dialling_for(digits[:3])
    return _plain_national(digits[len(there.code_digits) :], there) if there else None


def _plain_national(digits: str, dialling: _Dialling) -> Line | None:
    prefix = dialling.prefixes.match(digits)
    if prefix is None or prefix[0] in ("", "0"):
        return (dialling.code, number) if (number := digits.lstrip("0")) else None
    number = digits[prefix.end() :]
    is_trunk = prefix[0] == dialling.trunk and not prefix.lastindex and number[:1] != "0"
    if is_trunk and len(number) in dialling.lengths and len(digits) not in dialling.lengths:
        return dialling.code, number
    return None


def _parsed_line(digits: str, country: str) -> Line:
    from phonenumbers import NumberParseException, parse

    # People write 00 for the plus sign even where it is not what they would dial.
    if digits.startswith("00") and not (country and _dialling(country).abroad.match(digits)):
        digits = f"+{digits[2:]}"
    try:
        number = parse(digits, None if digits[0] == "+" else country or None)
    except NumberParseException:
        return 0, digits.lstrip("+0")
    return number.country_code or 0, str(number.national_number)


@cache
def _dialling_for(start: str) -> _Dialling | None:
    from phonenumbers import SUPPORTED_REGIONS, region_code_for_country_code

    regions = (region_code_for_country_code(int(start[:length])) for length in (1, 2, 3))
    return next((_dialling(region) for region in regions if region in SUPPORTED_REGIONS), None)


@cache
def _dialling(country: str) -> _Dialling:
    from phonenumbers import PhoneMetadata

    table = PhoneMetadata.metadata_for_region(country)
    assert table and table.country_code and table.international_prefix and table.general_desc
    return _Dialling(
        table.country_code,
        str(table.country_code),
        re.compile(table.international_prefix),
        re.compile(table.national_prefix_for_parsing or ""),
        table.national_prefix,
        tuple(table.general_desc.possible_length),
    )
