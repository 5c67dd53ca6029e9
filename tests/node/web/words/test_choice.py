"""Which language a reader gets, and how a choice is kept."""

import html
import re

import pytest

from node.words.languages import LANGUAGES, best_language
from tests.node.web.phrasebook import said
from tests.node.web.support import Client, hidden, words

NOTICE = "This page is machine-translated, and may have mistakes."


def language_of(response):
    language = re.search(r'<html lang="([^"]*)"', response.text)[1]
    assert response.headers["content-language"] == language
    return language


def chooser(response):
    links = re.findall(r'<a href="([^"]*)" lang="(\w+)"', response.text)
    return {language: response.url.join(html.unescape(href)) for href, language in links}


def own_links(response):
    targets = re.findall(r'<a (?![^>]*hreflang)[^>]*href="([^"#][^"]*)"|<form [^>]*action="([^"]*)"', response.text)
    return [html.unescape(link or action) for link, action in targets]


@pytest.mark.parametrize(
    ("header", "language"),
    [
        ("es-MX", "es"),
        ("ar-EG,ar;q=0.9,en;q=0.8", "ar"),
        ("FR-ca", "fr"),
        ("de-Latn-CH-1996", "de"),
        ("en-US,en;q=0.9,de;q=0.8", "en"),
        ("en;q=0.3, fr ; q=0.7", "fr"),
        ("de,fr", "de"),
        ("tlh,de;q=0.1", "de"),
        ("es;q=0", "en"),
        ("es;q=0,fr;q=0.001", "fr"),
        ("es;q=high,de;q=0.2", "de"),
        ("es;q=nan,de;q=0.2", "de"),
        ("est", "en"),
        ("*", "en"),
        ("", "en"),
        (";;,q=,-,\xff../es", "en"),
    ],
)
def test_the_browsers_wishes_are_weighed(header, language):
    assert best_language(header) == language


@pytest.mark.slow
async def test_both_listeners_follow_the_browser_and_own_up_to_the_translation(village):
    for language in LANGUAGES:
        for client in (village.steward, village.public):
            page = await client.get("/", headers={"Accept-Language": f"{language}-XX,tlh;q=0.5"})
            assert f'<html lang="{language}" dir="{"rtl" if language == "ar" else "ltr"}">' in page.text
            assert language_of(page) == language and "Accept-Language" in page.headers["vary"]
            assert (said(language, NOTICE) in words(page)) == (language != "en") and NOTICE not in words(page)
            assert list(chooser(page)) == list(LANGUAGES) and "Español" in page.text and "العربية" in page.text
    for junk in ("tlh", "../es", "<b>", ""):
        assert language_of(await village.public.get("/", params={"lang": junk})) == "en"


async def test_a_members_choice_goes_through_links_forms_and_redirects_without_a_cookie(village):
    await village.service.draw()
    public, seen = village.public, []

    async def note(response):
        seen.append(response)

    public.event_hooks["response"] = [note]
    public.headers["Accept-Language"] = "de"
    chosen = chooser(await public.get("/?term=1"))["ar"]
    assert dict(chosen.params) == {"term": "1", "lang": "ar"}
    first = await public.get(chosen)
    form = await public.get(next(link for link in own_links(first) if "sign-up" in link))
    refused = await public.post(form.url, data={"token": hidden(form, "token")})
    details = {"token": hidden(form, "token"), "name": "Nia Madeup", "email": "nia@example.org"}
    pending = await public.post(form.url, data=details)
    assert refused.status_code == 400 and pending.url.path.startswith("/m/")
    assert f'value="{pending.url}"' in pending.text

    own = await public.get(chooser(await public.get(village.path_of(village.seated()[0])))["ar"])
    answer = {name: hidden(own, name) for name in ("token", "draw")}
    accepted, left = [await public.post(own.url, data=answer | {"do": do}) for do in ("accept", "leave")]
    assert accepted.history and left.url.params["done"] == "left"
    for page in (first, form, refused, pending, own, accepted, left, await public.get(own.url)):
        assert language_of(page) == "ar"
        assert own_links(page) and [link for link in own_links(page) if "lang=ar" not in link] == []
    assert language_of(await public.get("/sign-up/?lang=ar")) == "ar"
    assert len(seen) > 12 and not any("set-cookie" in response.headers for response in seen)


async def test_the_stewards_choice_is_kept_and_the_members_pages_do_not_read_it(village):
    steward = village.steward
    steward.headers["Accept-Language"] = "de"
    assert language_of(await steward.get(chooser(await steward.get("/members"))["fr"])) == "fr"
    saved = await steward.submit("/members/new", name="Nia Madeup", status="active")
    assert saved.history and language_of(saved) == language_of(await steward.get("/draw")) == "fr"

    public = await steward.get(village.pages.member_url)
    assert "language=fr" in public.request.headers["cookie"] and language_of(public) == "de"
    await steward.get("/?lang=tlh")
    assert language_of(await steward.get("/")) == "fr"
    await steward.get("/?lang=en")
    assert language_of(await steward.get("/")) == "en"


async def test_the_chooser_passes_on_no_key_and_a_stranger_gets_no_cookie(village):
    async with Client(village.pages.steward_link) as stranger:
        locked = await stranger.get("/?key=mistyped&lang=es")
        assert (locked.status_code, language_of(locked)) == (401, "es")
        assert "mistyped" not in locked.text and not stranger.cookies
        assert language_of(await stranger.get(f"{village.pages.steward_link}&lang=es")) == "es"
        assert language_of(await stranger.get("/members")) == "es"
