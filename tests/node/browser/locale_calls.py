"""Runs on all of Babel's data and on the folder's cut-down copy, and the two must agree."""

from fractions import Fraction

from node.words.languages import LANGUAGES, own_name
from node.words.speaker import countries, speaker
from node.words.zones import LocalTime
from protocol.words.findings import Date, Names, Span


def sayings():
    moments = [1_927_843_200 + days * 86_400 + 3_600 * (days % 24) for days in range(0, 365, 29)]
    values = [
        *(Date(one, span) for one in moments for span in (60, 10**8)),
        *(LocalTime(one, 330) for one in moments),
        *(Span(count * unit) for count in (1, 2, 3, 11) for unit in (1, 60, 3_600, 86_400, 7 * 86_400, 365 * 86_400)),
        *(Names("ABCDEFGHIJKLMNOP"[:count]) for count in (1, 2, 3, 16)),
        1_234_567,
        2.5,
    ]
    return [
        [
            *map(words.say, values),
            *(words.say(count, "seat") for count in (0, 1, 2, 3, 11)),
            *(words.short_number(10**digits) for digits in range(10)),
            words.percent_up(Fraction(1, 80)),
            words.odds(2, 3),
            own_name(words.language),
            words.locale.text_direction,
            str(countries(words.locale)),
        ]
        for words in map(speaker, LANGUAGES)
    ]
