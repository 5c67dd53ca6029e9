"""The pages that the story does not pass: empty ones, errors, a larger federation and hostile names."""

import pytest
from playwright.async_api import expect

from node.words.languages import LANGUAGES
from protocol.words.findings import Names
from simulations.demo import story as demo
from tests.node.web.person import DEVICES, Person
from tests.node.web.phrasebook import pattern
from tests.node.web.support import HOSTILE, add_people, eventually


async def tour(person: Person, origin, stops: list[tuple]) -> None:
    for name, path, text in stops:
        await person.page.goto(str(origin.join(path)))
        await person.inspects(name, text)


@pytest.mark.parametrize("language", ["en", "ar"])
async def test_empty_and_error_pages(language, browser, cluster, serve):
    site = await serve(await cluster.add("Riverside"))
    person = await Person.at(
        browser, "phone", str(site.steward.base_url), language, names="Riverside Name Status Ada Madeup Honorary"
    )
    await person.inspects("no-key", "These pages are for the steward")
    await person.page.goto(site.pages.steward_link)
    stewards = [
        ("empty-members", "/members", "Nobody is on the member list yet"),
        ("new-member", "/members/new", "Add to the list"),
        ("empty-federation", "/federation", "On its own so far"),
        ("empty-assemblies", "/assemblies", "Nobody sits yet"),
        ("empty-history", "/history", "No draw has been held yet"),
        ("join", "/join", "Paste it whole"),
    ]
    await tour(person, site.steward.base_url, stewards)
    await person.page.goto(str(site.steward.base_url.join("/import")))
    await person.attach("File with your members", "club.csv", b"Name,Status\nAda Madeup,Honorary\n")
    await person.press("Preview")
    await person.inspects("unclear", "unclear whether they are in the draw")
    members = [("empty-public", "/", "No draw has been held yet"), ("dead-link", "/m/0123", "does not open a page")]
    await tour(person, site.public.base_url, members)


async def test_faint_text_is_found_in_either_scheme_on_a_page_that_has_passed(browser, village):
    person = await Person.at(browser, "phone", village.pages.member_url + "/nowhere")
    await person.inspects("nowhere", "There is no such page")
    for scheme, planted in [
        ("dark", "main h1 { color: #333 !important }"),
        ("dark", "main h1 { color: #707070 !important }"),
        ("light", "main h1 { opacity: .3 }"),
        ("light", "main h1 { background: #333 }"),
    ]:
        rule = f"@media (prefers-color-scheme: {scheme}) {{ {planted} }}"
        await person.page.evaluate("(rule) => document.styleSheets[0].insertRule(rule)", rule)
        with pytest.raises(AssertionError, match=f"faint, {scheme}: .*color-contrast"):
            await person.inspects("faint", "There is no such page")
        await person.page.evaluate("document.styleSheets[0].deleteRule(0)")


async def test_the_valley_shows_who_goes_offline(browser, cluster, serve):
    await demo.build_valley(cluster, lambda news: None)
    await cluster[demo.TOP].draw()
    site = await serve(cluster[demo.TOP])
    people = [await Person.at(browser, device, site.pages.steward_link) for device in DEVICES]
    for person in people:
        await person.inspects("home", pattern("7 of 7 online"))
        await person.go_to_section("Assemblies")
        await person.inspects("valley-assemblies", "Seats against fair share")
        await person.go_to_section("Federation")
        await expect(person.page.locator(".graph:visible .node:not(.repeat)")).to_have_count(7)
    await cluster.stop("Hilltop")
    public = [
        ("public-federation", "/", pattern("Villages has")),
        ("invite-landing", f"/invite#{site.service.invite().code}", pattern("An invite to join Sample Valley")),
    ]
    for person in people:
        await expect(person.page.locator(".graph:visible .node.offline")).to_contain_text("Hilltop")
        await person.inspects("federation", pattern("Cyclists and “Old Town” 20 people"))
        await person.go(pattern("Remove Villages"))
        await person.inspects("part", "Remove {who}?", who=Names(["Villages"]))
        await tour(person, site.public.base_url, public)
        assert await person.copy("Invite link") == person.page.url


async def test_hostile_names_stay_text_when_a_page_updates_itself(browser, cluster, serve):
    site = await serve(await cluster.add("W" * 80, federation=True, seats=2))
    person = await Person.at(browser, "phone", site.pages.steward_link)
    await person.go_to_section("Federation")
    add_people(await cluster.add(HOSTILE, seats=2), range(3), HOSTILE)
    await cluster.federate({"W" * 80: [HOSTILE]})
    await person.inspects("hostile-federation", pattern(HOSTILE))
    await expect(person.page.locator(".graph.narrow .node title").last).to_have_text(HOSTILE)
    await expect(person.page.locator("main img")).to_have_count(0)
    await site.service.draw()
    await person.go_to_section("Assemblies")
    await person.inspects("hostile-assemblies", pattern(f"{HOSTILE} Person"))


async def test_a_search_says_when_the_node_has_stopped(browser, village):
    person = await Person.at(browser, "phone", village.pages.steward_link)
    await person.go_to_section("Members")
    await village.pages.steward.close()
    await person.type("Search", "ada")
    await person.sees("The program is not answering")


async def test_a_form_on_another_port_of_this_host_changes_nothing(browser, village):
    """The browser sends it the steward's cookie, and here it even has the token."""
    person = await Person.at(browser, "desktop", village.pages.steward_link)
    token = await village.steward.token("/members/new")
    form = f'<form method="post" action="{village.steward.base_url}members/new">'
    form += f'<input name="token" value="{token}"><input name="name" value="Intruder">'
    form += '<input name="status" value="active"><button>Send</button></form>'
    await person.page.route("**/elsewhere", lambda route: route.fulfill(body=form, content_type="text/html"))
    await person.page.goto(f"{village.pages.member_url}/elsewhere")
    await person.press(pattern("Send"))
    await person.sees("Nothing was changed")
    assert village.service.roster.search("Intruder") == ([], 0)


async def test_signing_up_needs_no_script_and_sends_no_referrer(browser, village):
    person = await Person.at(browser, "desktop", f"{village.pages.member_url}/sign-up", java_script_enabled=False)
    requests = []
    person.page.on("request", lambda request: requests.append(request))
    await person.type("Your name", "Nia Madeup")
    await person.type("Phone number", "+44 7700 900123")
    await person.press("Sign up")
    await eventually(lambda: village.service.roster.counts()["pending"] == 1)
    await person.go(pattern("Sample Village An assembly chosen by lottery"))
    assert any("/m/" in request.url for request in requests)
    for request in requests:
        assert request.url.startswith(village.pages.member_url)
        assert not (await request.all_headers()).get("referer")


async def test_no_tab_is_broken_or_hidden_on_a_narrow_phone_in_any_language(browser, village):
    page = (await Person.at(browser, "phone", village.pages.steward_link)).page
    await page.set_viewport_size({"width": 320, "height": 640})
    broken = """(tabs) => tabs.filter((tab) => {
        const text = document.createRange(), box = tab.getBoundingClientRect();
        text.selectNode([...tab.childNodes].find((one) => one.data?.trim()));
        return text.getClientRects().length > 1 || box.left < -1 || box.right > 321;
    }).map((tab) => tab.innerText)"""
    for language in LANGUAGES:
        for path in ("/invitation", "/sign-ups"):
            await page.goto(str(village.steward.base_url.join(f"{path}?lang={language}")))
            tabs = page.locator(".tabs a, .sections a")
            assert await tabs.count() > 8 and await tabs.evaluate_all(broken) == []


async def test_a_page_does_not_update_itself_under_a_finger(browser, village):
    person = await Person.at(browser, "phone", village.pages.steward_link)
    await person.sees("{count} people are in the draw", count=12)
    tapping = await person.page.evaluate("""() => {
        const tap = () => dispatchEvent(new Event("pointerdown"));
        return tap() && setInterval(tap, 20);
    }""")
    add_people(village.service, [99])
    for _ in range(2):  # It asks again only once it has dealt with the first answer.
        await person.page.wait_for_event("response")
    assert "12 people are in the draw" in await person.page.inner_text("main")
    await person.page.evaluate("clearInterval", tapping)
    await person.sees("{count} people are in the draw", count=13)
