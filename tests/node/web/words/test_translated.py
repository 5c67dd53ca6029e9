"""What is not in a template is in the reader's language too: refusals, notices, dates, numbers and lists."""

import re
from fractions import Fraction

import pytest
from jinja2 import DictLoader

from node.peers.kinds import InviteKind
from node.views.kinds import Notice
from node.web.kinds import PageKind
from node.web.markup import environment_for
from node.words.languages import ENGLISH, LANGUAGES, Choice
from node.words.speaker import speaker
from protocol.words.facts import Fact
from protocol.words.findings import Date, Names, Quote, Span, found, name
from protocol.words.flaws import Flaw
from tests.node.web.phrasebook import said
from tests.node.web.support import HOSTILE, add_people, words

TRANSLATED = [language for language in LANGUAGES if language != ENGLISH]
THIRD_OF_FEBRUARY_2031 = 1_927_843_200


def plain(markup):
    return " ".join(markup.striptags().split())


@pytest.mark.slow
async def test_refusals_notices_and_error_pages_are_translated(village, cluster):
    region, other = await cluster.add("Region", federation=True), await cluster.add("Other")
    await other.join(used := region.invite().code)
    await cluster.federate({"Region": ["Sample Village"]})
    await cluster.settle()
    village.service.amend(convenes=True)
    steward, public = village.steward, village.public
    for language in TRANSLATED:
        steward.headers["Accept-Language"] = public.headers["Accept-Language"] = language
        for page, message in [
            (await steward.submit("/join", code=used), InviteKind.USED.page),
            (await steward.submit("/check", file=b"junk"), Flaw.NOT_A_RECORD.page),
            (await steward.get("/"), Notice.CONVENES_IN_VAIN.page),
            (await steward.get("/?done=saved"), "Saved."),
            (await public.submit("/sign-up", name="Nia Madeup"), PageKind.DETAILS_MISSING.page),
            (await public.get("/record"), PageKind.NO_RECORD_YET.page),
            (await public.get("/nowhere"), "There is no such page"),
            (await public.post("/sign-up", data={"token": "stale"}), "Nothing was changed"),
        ]:
            assert said(language, message) in words(page) and message not in words(page), (language, message)


@pytest.mark.parametrize(
    ("language", "expected"),
    [
        ("en", ["3 February 2031", "1,234,567", "2.50", "A, B and C", "3 days", "1.3%"]),
        ("es", ["3 de febrero de 2031", "1.234.567", "2,50", "A, B y C", "3 días", "1,3 %"]),
        ("fr", ["3 février 2031", "1 234 567", "2,50", "A, B et C", "3 jours", "1,3 %"]),
        ("de", ["3. Februar 2031", "1.234.567", "2,50", "A, B und C", "3 Tage", "1,3 %"]),
        ("ar", ["3 فبراير 2031", "1,234,567", "2.50", "A وB وC", "3 أيام", "1.3%"]),
    ],
)
def test_dates_numbers_and_lists_come_from_the_locale(language, expected):
    values = [Date(THIRD_OF_FEBRUARY_2031), 1_234_567, 2.5, Names("ABC"), Span(3 * 24 * 3600)]
    spoken = [*map(speaker(language).say, values), speaker(language).percent_up(Fraction(1, 80))]
    assert list(map(plain, spoken)) == expected


def test_a_constant_does_not_keep_the_language_that_its_template_was_first_shown_in():
    loader = DictLoader({"constants": "{{ 1234 | number }} {% set size = 5678 | number %}{{ size }}"})
    templates = (environment_for(Choice(one)).overlay(loader=loader).get_template("constants") for one in ("en", "de"))
    assert [one.render() for one in templates] == ["1,234 5,678", "1.234 5.678"]


def test_arabic_counts_in_six_ways_and_french_takes_none_as_one():
    def form(language, count):
        return re.sub(r"\d+", "#", speaker(language).say(count, "seat"))

    catalogue = speaker("ar")._catalogue
    assert [catalogue.plural(count) for count in (0, 1, 2, 3, 10, 11, 99, 100, 103)] == [0, 1, 2, 3, 3, 4, 4, 5, 3]
    assert len({form("ar", count) for count in (1, 2, 3, 11, 100)}) == 5 and form("ar", 103) == form("ar", 3)
    assert [plain(speaker("ar").say(Span(days * 86400))) for days in (2, 3, 11)] == ["يومان", "3 أيام", "11 يومًا"]
    assert form("fr", 0) != form("fr", 2) and form("de", 0) == form("de", 2)


@pytest.mark.parametrize("language", LANGUAGES)
def test_names_keep_their_own_direction_and_cannot_turn_the_sentence(language):
    who = Names(["Ward-2", "الحي", "x\u202ey\u2069"])
    spoken = speaker(language).say(found(Fact.LEFT_OUT, who=who))
    assert re.findall("<bdi>(.*?)</bdi>", spoken) == ["Ward-2", "الحي", "x y"]
    assert speaker(language).say("x\u202ey\u2069") == "<bdi>x\ufffdy\ufffd</bdi>"


@pytest.mark.parametrize("language", LANGUAGES)
def test_others_text_is_neither_markup_nor_a_placeholder_nor_a_message(language):
    say = speaker(language).say
    for text in (HOSTILE, "{0} {1} {who} {", "%(who)s %s", "Saved."):
        for value in (text, Quote(text), name(text), Names([text, text])):
            spoken = say(found(Fact.CALLED_OFF_SAYING, reason=value))
            assert set(re.findall("<[^>]*>", spoken)) == {"<bdi>", "</bdi>"}
            assert text.replace('"', "'") in spoken.striptags().replace('"', "'")


async def test_a_name_is_isolated_wherever_a_page_of_the_other_direction_shows_it(cluster, serve):
    service = await cluster.add("Ward-2", seats=2)
    add_people(service, range(3), "Ward-2")
    top = await cluster.add("Ward-2s", federation=True, seats=2)
    await cluster.federate({"Ward-2s": ["Ward-2"]})
    await top.draw()
    site = await serve(service)
    member = site.seated()[0]
    stewards = ("/", "/members", f"/members/{member}", "/sign-ups", "/federation", "/draw", "/assemblies", "/history")
    for client, paths in ((site.steward, stewards), (site.public, ("/", "/sign-up", site.path_of(member)))):
        for path in paths:
            page = (await client.get(path, params={"lang": "ar"})).text.partition("<body")[2]
            # In a picture each name is a text of its own.
            outside = re.sub(r"<bdi>.*?</bdi>|<g class=.node.*?</g>|<[^>]*>", "", page, flags=re.DOTALL)
            assert "<bdi>Ward-2" in page and "Ward-2" not in outside, path


def test_names_stand_in_each_languages_own_quotation_marks_and_cannot_close_them():
    said = {one: speaker(one).plain(name("Ash >> Vale \u00bb \u201c")) for one in ("en", "de", "es", "fr")}
    marks = {"en": "\u201c{}\u201d", "de": "\u201e{}\u201c", "es": "\u00ab{}\u00bb", "fr": "\u00ab\u00a0{}\u00a0\u00bb"}
    assert said == {language: one.format("Ash ' Vale ' '") for language, one in marks.items()}
    assert speaker("de").plain(name("Ash")) == "Ash"
