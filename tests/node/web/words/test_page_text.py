"""All that a page says goes through the catalogues, in everyday words, and is laid out for either direction."""

import re

import pytest
from jinja2 import nodes

from node.words.extraction import messages, placeholders, wordings
from node.words.speaker import counted_forms
from tests.node.web.words.template_reading import (
    PROSE,
    TEMPLATES,
    WEB,
    callee,
    counted_nouns,
    everyday_messages,
    message_calls,
    parsed,
    stray_text,
)

JARGON = re.compile(
    r"`|(?<![\w-])--?[a-z]|\b(?:(?:node|ledger|quorum|key-?holder|freeze|seed|floor|roster|charter|conven[oe]r|fork"
    r"|parent|(?<!way )round)s?|fr(?:oze|ozen|eezing)|forked|child|children)\b",
    re.IGNORECASE,
)
ONE_SIDED = re.compile(
    r"\b(?:left|right)\b|\b(?:margin|padding|inset|border-(?:width|style|color)):\s*(?:[^\s;}]+ +){3}[^\s;}]+"
    r"|\bborder-radius:\s*[^\s;}]+ +[^\s;}]+"
)


@pytest.mark.parametrize("name", TEMPLATES)
def test_a_template_has_no_text_of_its_own(name):
    assert stray_text(TEMPLATES[name]) == []


@pytest.mark.parametrize(
    "planted",
    [
        "<p>planted</p>",
        "{% if never %}<b>{{ count }} planted</b>{% endif %}",
        '<img alt="planted">',
        '<nav aria-label="{{ "planted" if one else _("Main") }}"></nav>',
        '<input placeholder="planted">',
        '<input type="submit" value="planted">',
        '<p>{{ name or "planted" }}</p>',
        '<p>{{ total ~ " planted" }}</p>',
        '<p>{{ names | join(" planted ") }}</p>',
        '{% set words = {"key": "planted"} %}<p>{{ words[key] }}</p>',
        '{{ forms.field("name", "planted") }}',
        '{{ forms.field("name", _("Name"), hint="planted") }}',
        '{{ forms.select("name", _("Name"), [("key", "Planted")]) }}',
        '{{ _("Step: {step}", step="planted") }}',
        "<pre>code</pre>planted",
    ],
)
def test_text_that_is_planted_in_a_template_is_found(planted):
    found = stray_text(TEMPLATES["templates/steward/join.html"] + planted)
    assert found and all("planted" in one.lower() for one in found)


def unfilled(source):
    for call, forms in message_calls(parsed(source)):
        given = {one.key for one in call.kwargs} | ({"count"} if callee(call) == "ngettext" else set())
        for form in forms:
            if not isinstance(form, nodes.Const):
                yield f"The message on line {call.lineno} is worked out, so it cannot be extracted."
            elif missing := {field for field, _ in placeholders(form.value)} - given:
                yield f"{form.value} lacks {missing}"


def test_templates_give_each_message_its_values():
    assert [fault for source in TEMPLATES.values() for fault in unfilled(source)] == []
    for planted in ('_("Term {term}", number=1)', 'ngettext("One", "{count} of {all}", 2)', '_("Term " ~ term)'):
        assert len(list(unfilled(f"{{{{ {planted} }}}}"))) == 1


def test_every_message_and_counted_noun_of_the_templates_is_extracted():
    extracted = {one.id for one in messages()}
    for tree in map(parsed, TEMPLATES.values()):
        written = [tuple(form.value for form in forms) for _, forms in message_calls(tree)]
        wanted = {forms if len(forms) > 1 else forms[0] for forms in written}
        assert (wanted | set(map(counted_forms, counted_nouns(tree)))) - extracted == set()


def jargon_in(texts):
    return [text for text in texts if JARGON.search(re.sub(r"{\w+:?", "{", text))]


def test_our_own_terms_flags_and_backticks_stay_under_how_it_works():
    written = [text for source in TEMPLATES.values() for text in everyday_messages(parsed(source))]
    of_kinds = [kind.page for wording in wordings() for kind in wording]
    assert len(written) > 300 and len(of_kinds) > 200
    assert jargon_in([*written, *of_kinds]) == []


@pytest.mark.parametrize("planted", ["Run `it`.", "Use --early.", "Nodes", "It is frozen.", "{count:roster}"])
def test_planted_jargon_is_found_unless_it_explains(planted):
    said = f'{{{{ _("{planted}") }}}}'
    assert jargon_in(everyday_messages(parsed(said))) == [planted]
    assert everyday_messages(parsed(f"{{% call how_it_works() %}}{said}{{% endcall %}}")) == []


def text_in_script(script):
    code = re.sub(r'^\s*//.*|"use strict"|\b(?:byId|all|querySelector|execCommand)\("[^"]*"', "", script, flags=re.M)
    literal = r""""[^"\n]*"|'[^'\n]*'|`[^`]*`"""
    shown = re.findall(r"(?:(?:textContent|innerText|innerHTML|title) =(?!=)|Validity\(|alert\(|confirm\()[^;]*", code)
    return [
        *(text for text in re.findall(literal, code) if PROSE.search(text) and text != '"a, button, summary, select"'),
        *(text for statement in shown for text in re.findall(literal, statement) if re.search("[A-Za-z]", text)),
    ]


def test_the_script_has_no_text_of_its_own():
    script = (WEB / "static/pages.js").read_text()
    assert text_in_script(script) == []
    for planted in ('const said = "Copied";', 'button.textContent = "done";', "alert(`over ${largest}`);"):
        assert text_in_script(script + planted)


def faults_in_style(sheet):
    rules = re.sub(r"/\*.*?\*/", "", sheet, flags=re.DOTALL)
    flat = re.sub(r"\((?:[^()]|\([^()]*\))*\)", "()", rules)
    return ONE_SIDED.findall(flat) + re.findall(r"""content:\s*["'][^"']*[A-Za-z]""", rules)


def test_styles_name_no_side_and_have_no_text():
    sheets = [path.read_text() for path in WEB.glob("static/*.css")]
    assert sheets and [fault for sheet in sheets for fault in faults_in_style(sheet)] == []
    for planted in ("margin-left: 0", "right: 0", "text-align: left", "padding: 0 0 0 1rem", 'content: "New"'):
        assert faults_in_style(f"p {{ {planted}; }}")
