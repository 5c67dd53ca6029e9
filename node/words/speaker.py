"""Messages and their values as HTML in one language.

A catalogue holds no markup, and others' text is set apart so that it keeps its own direction.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import UTC, datetime, timedelta, timezone
from decimal import ROUND_CEILING, Context
from fractions import Fraction
from functools import cache
from gettext import GNUTranslations, NullTranslations
from html import unescape
from io import BytesIO
from string import Formatter
from unicodedata import combining, normalize

from babel import Locale
from babel.dates import format_date, format_time, get_datetime_format
from babel.lists import format_list
from babel.numbers import format_compact_decimal, format_decimal, format_percent
from babel.units import format_unit
from markupsafe import Markup, escape

from node.words.languages import CATALOGUES, ENGLISH
from node.words.zones import LocalTime
from protocol.words.findings import Date, Finding, Names, Paragraph, Quote, Span
from protocol.words.phrases import MOST_LISTED, in_units, is_brief, noun_forms

# Characters with which a name could reverse the text after it, or that UTF-8 cannot carry.
_DISRUPTIVE = dict.fromkeys([0, *range(0x202A, 0x202F), *range(0x2066, 0x206A), *range(0xD800, 0xE000)], "\ufffd")
# With which a name could seem to end its own quotation.
_LIKE_GUILLEMETS = re.compile("[<\u2039]{2,}|[>\u203a]{2,}|[\u226a\u226b\u27ea\u27eb\u300a\u300b]")


def tamed(text: str) -> str:
    return text.translate(_DISRUPTIVE)


def counted_forms(noun: str) -> tuple[str, str]:
    """The catalogue's entry for a placeholder such as `{held:seat}`."""
    one, several = noun_forms(noun)
    return f"{{count}} {one}", f"{{count}} {several}"


class Speaker:
    def __init__(self, language: str) -> None:
        self.language = language
        self.locale = Locale.parse("en_GB" if language == ENGLISH else language)
        self._catalogue = NullTranslations() if language == ENGLISH else GNUTranslations(BytesIO(compiled(language)))

    def gettext(self, message: str, /, **values: object) -> Markup:
        return self._filled(self._catalogue.gettext(message), values)

    def ngettext(self, one: str, several: str, count: int, /, **values: object) -> Markup:
        return self._filled(self._catalogue.ngettext(one, several, count), values | {"count": count})

    def say(self, value: object, style: str = "") -> Markup:
        match value:
            case Markup():
                return value
            case Finding():
                text = self.gettext(value.kind.page, **value.values)
                return text + " " + self.gettext(value.action.page, **value.values) if value.action else text
            case Paragraph():
                return Markup(" ").join(map(self.say, value))
            case Quote():
                return self.say(value.means) if value.means else self._requoted(str(value))
            case Names():
                return self.listed(map(self._requoted, value.each()), len(value) if style == "all" else MOST_LISTED)
            case list():
                return self.listed(value, len(value))
            case Date():
                return escape(self._date(value))
            case Span():
                count, unit = in_units(value.seconds)
                return escape(format_unit(count, f"duration-{unit}", locale=self.locale))
            case int():
                return self.ngettext(*counted_forms(style), value) if style else escape(self.number(value))
            case float():
                return escape(format_decimal(value, "#,##0.00", self.locale))
        return Markup("<bdi>{}</bdi>").format(tamed(str(value)))

    def plain(self, value: object) -> str:
        """As text for a letter. Only a language that runs right to left needs others' text set apart."""
        start, end = ("\u2068", "\u2069") if self.locale.character_order == "right-to-left" else ("", "")
        return unescape(str(self.say(value)).replace("<bdi>", start).replace("</bdi>", end))

    def listed(self, values: Iterable[object], most: int = MOST_LISTED) -> Markup:
        said: Sequence[Markup] = list(map(self.say, values))
        if (rest := len(said) - most) > 0:
            said = [*said[:most], self.ngettext("{count} other", "{count} others", rest)]
        # The locale joins placeholders, so that nothing in a name is read as part of its pattern.
        pattern = format_list([f"\0{place}\1" for place in range(len(said))], locale=self.locale)
        return escape(pattern.replace("\0", "{").replace("\1", "}")).format(*said)

    def number(self, value: int) -> str:
        return format_decimal(value, locale=self.locale)

    def short_number(self, value: int) -> str:
        return format_compact_decimal(value, locale=self.locale)

    def percent(self, part: float) -> Markup:
        return escape(format_percent(part, locale=self.locale))

    def percent_up(self, fraction: Fraction) -> Markup:
        """Rounded up to two figures, since it is a bound."""
        bound = Context(2, ROUND_CEILING).divide(fraction.numerator, fraction.denominator)
        return escape(format_percent(bound, locale=self.locale, decimal_quantization=False))

    def odds(self, seats: int, population: int) -> Markup:
        if seats == 0 or population == 0:
            return self.gettext("no chance")
        if seats >= population:
            return self.gettext("certain")
        if population % seats == 0:
            return self.gettext("1 in {people}", people=population // seats)
        if population >= 5 * seats:
            return self.gettext("about 1 in {people}", people=round(population / seats))
        percent = escape(format_percent(min(seats / population, 0.99), locale=self.locale))
        if seats > 0.99 * population:
            return self.gettext("over {percent}", percent=percent)
        return self.gettext("about {percent}", percent=percent)

    def _requoted(self, text: str) -> Markup:
        """With this language's quotation marks in place of the terminal's, if it has any."""
        if not text.startswith("\u201c"):
            return self.say(text)
        # Translators: put the language's own quotation marks around the text.
        return self.gettext("\u201c{text}\u201d", text=_LIKE_GUILLEMETS.sub("'", text[1:-1]))

    def _date(self, date: Date) -> str:
        zone = timezone(timedelta(minutes=date.minutes_ahead_of_utc)) if isinstance(date, LocalTime) else UTC
        moment = datetime.fromtimestamp(date.seconds, zone)
        day = format_date(moment, "long", self.locale)
        if not is_brief(date.span):
            return day
        pattern = str(get_datetime_format("long", self.locale)).replace("'", "")
        if not isinstance(date, LocalTime):
            return pattern.format(format_time(moment, "long", UTC, self.locale), day)
        offset = self.locale.zone_formats["gmt"] % moment.isoformat()[-6:]
        return pattern.format(f"{format_time(moment.time(), 'short', locale=self.locale)} ({offset})", day)

    def _filled(self, message: str, values: Mapping[str, object]) -> Markup:
        parts = Formatter().parse(message)
        return Markup().join(
            escape(text) + (self.say(values[field], style or "") if field else "") for text, field, style, _ in parts
        )


@cache
def speaker(language: str) -> Speaker:
    return Speaker(language)


@cache
def compiled(language: str) -> bytes:
    """In memory, so that a corrected catalogue needs no step to build it."""
    if not (path := CATALOGUES / f"{language}.po").exists():
        return path.with_suffix(".mo").read_bytes()
    from babel.messages.mofile import write_mo
    from babel.messages.pofile import read_po

    with path.open("rb") as source:
        write_mo(written := BytesIO(), read_po(source, language))
    return written.getvalue()


def countries(locale: Locale) -> list[tuple[str, str]]:
    """The two letters and the name of each that has phone numbers, in the order of the names."""
    from phonenumbers import SUPPORTED_REGIONS

    named = ((code, locale.territories.get(code, code)) for code in SUPPORTED_REGIONS)
    return sorted(named, key=lambda country: _unaccented(country[1]))


def _unaccented(name: str) -> str:
    return "".join(letter for letter in normalize("NFD", name.casefold()) if not combining(letter))
