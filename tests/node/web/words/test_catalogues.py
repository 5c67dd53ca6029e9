"""Each catalogue has every message, whole, and says who made it. `make catalogues` adds those that it lacks."""

import re
from gettext import c2py
from io import BytesIO

import pytest
from babel import Locale
from babel.messages.pofile import read_po

from node.words.extraction import messages, placeholders
from node.words.languages import CATALOGUES, ENGLISH, LANGUAGES

SAMPLE = """# Machine-translated.
msgid ""
msgstr "Language: es\\nPlural-Forms: nplurals=2; plural=(n != 1);\\n"

msgid "Term {term}"
msgstr "Mandato {term}"

msgid "{count} seat in {name}"
msgid_plural "{count} seats in {name}"
msgstr[0] "un puesto en {name}"
msgstr[1] "{count} puestos en {name}"
"""


@pytest.fixture(scope="module")
def wanted():
    return messages()


def faults(source, language, wanted):
    catalogue = read_po(BytesIO(source), abort_invalid=True)
    if "machine-translated" not in catalogue.header_comment.lower():
        yield "not marked as machine-translated"
    if catalogue.fuzzy:
        yield "header is fuzzy"
    ours, locales = c2py(catalogue.plural_expr), Locale.parse(language).plural_form
    pairs = {(ours(count), locales(count)) for count in range(200)}
    if not len(pairs) == len(dict(pairs)) == len({category for _, category in pairs}):
        yield "plurals are not the locale's"
    held = {one.id: one for one in catalogue if one.id}
    yield from (f"no longer used: {id}" for id in held.keys() - {one.id for one in wanted})
    for id in (one.id for one in wanted if one.id):
        if id not in held:
            yield f"missing: {id}"
        else:
            yield from (f"{fault}: {id}" for fault in _faults_of(held[id], catalogue.num_plurals))


def _faults_of(message, plurals):
    forms = message.string if message.pluralizable else [message.string]
    needed = placeholders(message.id[1] if message.pluralizable else message.id)
    optional = {("count", "")} if message.pluralizable else set()
    if message.fuzzy:
        yield "fuzzy"
    if not all(form.strip() for form in forms) or len(forms) != (plurals if message.pluralizable else 1):
        yield "empty, or lacks a plural form"
    elif any(placeholders(form) - optional != needed - optional for form in forms):
        yield "placeholders differ"
    elif needed & optional and not any(placeholders(form) & optional for form in forms):
        yield "no form gives the count"
    if any(re.search(r"`|<\w|(?<![\w-])--[a-z]", form) for form in forms):
        yield "has markup or a flag"


def test_the_pages_speak_five_languages():
    assert set(LANGUAGES) >= {"en", "es", "fr", "de", "ar"}


@pytest.mark.parametrize("language", sorted(set(LANGUAGES) - {ENGLISH}))
def test_a_catalogue_is_whole(language, wanted):
    assert list(faults((CATALOGUES / f"{language}.po").read_bytes(), language, wanted)) == []


@pytest.mark.parametrize(
    ("right", "wrong", "fault"),
    [
        ("Machine-translated", "Translated", "not marked"),
        ('msgid ""', '#, fuzzy\nmsgid ""', "header is fuzzy"),
        ("n != 1", "n > 1", "plurals are not"),
        ('msgid "Term {term}"\nmsgstr "Mandato {term}"', "", "missing"),
        ('msgid "Term {term}"', 'msgid "Old"\nmsgstr "Viejo"\n\nmsgid "Term {term}"', "no longer used"),
        ("Mandato {term}", "", "empty"),
        ('msgid "Term', '#, fuzzy\nmsgid "Term', "fuzzy"),
        ('msgstr[1] "{count} puestos en {name}"', "", "empty, or lacks a plural form"),
        ("Mandato {term}", "Mandato {mandato}", "placeholders differ"),
        ("Mandato {term}", "Mandato {term:seat}", "placeholders differ"),
        ("un puesto en {name}", "un puesto", "placeholders differ"),
        ("{count} puestos", "puestos", "no form gives the count"),
        ("Mandato", "<b>Mandato", "has markup"),
    ],
)
def test_each_planted_fault_is_found(right, wrong, fault):
    sample = read_po(BytesIO(SAMPLE.encode()))
    assert list(faults(SAMPLE.encode(), "es", sample)) == []
    (found,) = faults(SAMPLE.replace(right, wrong).encode(), "es", sample)
    assert found.startswith(fault)


def test_the_speakers_own_words_are_extracted(wanted):
    assert "about 1 in {people}" in wanted and "{count} other" in wanted
