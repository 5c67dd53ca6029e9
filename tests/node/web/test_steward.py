"""What the steward's forms do beyond the story's happy path."""

import re

import pytest

from tests.node.web.support import add_people, eventually, hidden, words

CLUB = b"Name,Email,Status\nAda Madeup,ada@example.org,Honorary\nBo Madeup,bo@example.org,Lapsed\n"


async def resubmit(site, preview, **fields):
    form = {name: hidden(preview, name) for name in ("token", "seen")}
    return await site.steward.post(preview.url, data=form | fields)


async def test_an_unknown_status_word_is_asked_about(village):
    unclear = await village.steward.submit("/import", file=CLUB)
    assert "“Honorary” means" in words(unclear) and "--" not in words(unclear)
    answer = {"means:Honorary": "active"}
    preview = await resubmit(village, unclear, do="preview", **answer)
    assert village.service.roster.search("Madeup")[1] == 0
    assert "has been imported" in words(await resubmit(village, preview, do="import", **answer))
    assert [one.status for one in village.service.roster.search("Madeup")[0]] == ["active", "ineligible"]
    assert (await resubmit(village, preview, do="import", **answer)).status_code == 410


async def test_only_what_was_previewed_is_imported(village):
    preview = await village.steward.submit("/import", file=b"Name,Email\nAda Madeup,ada@example.org\n")
    changed = await resubmit(village, preview, do="import", remove_missing="yes")
    assert "Nothing was imported" in words(changed) and "To erase12" in words(changed)
    assert village.service.roster.counts()["active"] == 12
    await resubmit(village, changed, do="import", remove_missing="yes")
    assert village.service.roster.counts()["active"] == 1


async def test_files_that_cannot_be_imported_say_why(village):
    for content, reason in [(b"", "it is empty"), (b"%PDF-1.7", "not a table"), (b"Name,Email\n", "lists nobody")]:
        response = await village.steward.submit("/import", file=content)
        assert response.status_code == 400 and reason in words(response) and "/dev/fd" not in response.text
    for option in ({"header_row": "two"}, {"name": "99"}, {"encoding": "nonsense"}, {"new_names": "x"}):
        assert 'role="alert"' in (await resubmit(village, response, do="preview", **option)).text
    await resubmit(village, response, do="cancel")
    assert (await village.steward.get(response.url)).status_code == 410


async def test_search_turns_pages_and_keeps_its_words(village):
    add_people(village.service, range(100, 160), "Madeup")
    first = await village.steward.get("/members", params={"q": "madeup"})
    assert "60 found" in words(first) and first.text.count("Madeup Person") == 50
    following = re.search(r'href="(\?[^"]*)">Next', first.text)[1].replace("&amp;", "&")
    assert (await village.steward.get(f"/members{following}")).text.count("Madeup Person") == 10
    for odd in ("page=0", "page=-1", "page=999999999", "page=" + "9" * 30, "status=x", "q=%00%25"):
        assert (await village.steward.get(f"/members?{odd}")).status_code == 200


async def test_a_refused_edit_keeps_what_was_typed(village):
    member = village.service.roster.find("person1@example.org")
    details = {"name": "Changed Name", "email": "person1", "status": "opted-out"}
    refused = await village.steward.submit(f"/members/{member.id}", **details)
    assert refused.status_code == 400 and "is not an email address" in words(refused)
    assert 'value="Changed Name"' in refused.text and 'value="opted-out" selected' in refused.text
    moved = await village.steward.submit(f"/members/{member.id}", **details | {"email": "new@example.org"})
    assert "new private link" in words(moved)
    assert (await village.steward.get(f"/members/{member.id}")).status_code == 404


async def test_declining_for_a_member_and_erasing_one_refill_their_seats(village):
    await village.service.draw()
    declining, erased, staying = village.seated()
    await village.steward.submit(f"/members/{declining}", do="decline")
    await village.steward.submit(f"/members/{erased}", do="erase")
    assert len(village.seated()) == 3 and {declining, erased, staying} & set(village.seated()) == {staying}
    page = await village.steward.words("/assemblies")
    assert "Village” declined" in page and "Village” left" in page
    assert village.service.roster.get(staying).email in (await village.steward.get("/assemblies.csv")).text


async def test_a_sign_up_with_a_members_details_tells_only_the_steward(village):
    page = await village.public.submit("/sign-up", name="Sample Person 1", email="person1@example.org")
    assert "Your sign-up is with the steward" in words(page)
    assert "Already listed" in await village.steward.words("/sign-ups")
    pending = village.service.roster.search(status="pending")[0][0].id
    assert (await village.steward.submit("/sign-ups", member=pending, do="approve")).status_code == 400
    await village.steward.submit("/sign-ups", member=pending, do="refuse")
    assert (await village.public.get(page.url)).status_code == 404


async def test_a_stale_page_cannot_turn_down_an_approved_member(village):
    member = village.service.roster.find("person1@example.org").id
    form = {"token": await village.steward.token("/settings"), "member": member, "do": "refuse"}
    assert "already been answered" in words(await village.steward.post("/sign-ups", data=form))
    assert village.service.roster.get(member)


async def test_a_lone_community_draws_and_past_terms_stay_readable(village):
    await village.steward.submit("/draw", do="due", wait="60")
    await eventually(lambda: village.service.status().term)
    assert "Term 1 is drawn" in await village.steward.words("/draw")
    again = await village.steward.submit("/draw", do="due", wait="60")
    assert again.status_code == 400 and "already drawn" in words(again) and "`" not in words(again)
    await village.service.draw(early=True)
    assert "This is a past term" in await village.steward.words("/assemblies?term=1")
    assert "Term 1" in await village.public.words("/?term=1")
    for client, path in ((village.steward, "/assemblies"), (village.public, "/"), (village.public, "/record")):
        assert (await client.get(path, params={"term": 9})).status_code == 404


async def test_joining_with_no_members_leads_on_to_entering_them(village, cluster, serve):
    region = await cluster.add("Region", federation=True, seats=2)
    empty = await serve(await cluster.add("Empty", seats=2))
    joined = await empty.steward.submit("/join", do="join", code=region.invite().code)
    assert "You have joined" in words(joined) and 'href="/import"' in joined.text and 'href="/join"' not in joined.text
    assert (await village.steward.submit("/join", do="join", code=region.invite().code)).url.path == "/federation"


@pytest.mark.slow
async def test_a_new_federation_draws_in_mid_term_and_can_be_left(village, cluster, serve):
    await village.service.draw()
    region = await serve(await cluster.add("Region", federation=True, seats=2))
    assert "Invite a community" in await region.steward.words("/draw")
    mistyped = await village.steward.submit("/join", code="invite1-abc")
    assert "mistyped" in words(mistyped) and ">invite1-abc</textarea>" in mistyped.text
    await cluster.federate({"Region": ["Sample Village"]})
    await cluster.settle()
    assert "new in mid-term" in await region.steward.words("/draw")
    await region.steward.submit("/draw", do="due", wait="60")

    async def is_drawn() -> bool:
        return "Term 1 is drawn" in await region.steward.words("/draw")

    await eventually(is_drawn)
    await village.steward.submit(f"/federation/{region.service.status().fingerprint}/part")
    assert "On its own so far" in await village.steward.words("/federation")
    await eventually(lambda: len(region.service.status().nodes) == 1)
    for site in (village, region):
        for path in ("/", "/draw", "/assemblies", "/history"):
            assert (await site.steward.get(path)).status_code == 200


async def test_the_charter_keeps_a_term_that_is_not_whole_days(village):
    village.service.amend(term_seconds=3600)
    form = {"do": "charter", "name": "Renamed", "seats": "5", "days": "1", "asks_first": "yes"}
    await village.steward.submit("/settings", **form)
    charter = village.service.amend()
    assert (charter.name, charter.seats, charter.term_seconds) == ("Renamed", 5, 3600)
    assert charter.asks_first and not charter.matches
    await village.steward.submit("/settings", **form | {"days": "30"})
    assert village.service.amend().term_seconds == 30 * 24 * 3600
    assert "whole number" in words(await village.steward.submit("/settings", **form | {"seats": "many"}))


async def test_setting_a_country_shows_who_is_listed_twice(village):
    ids = [village.service.roster.add("Ida Mock", phone=phone).id for phone in ("202 555 0101", "1 202 555 0101")]
    form = {"do": "charter", "name": "Renamed", "seats": "3"}
    assert "not one of the choices" in words(await village.steward.submit("/settings", **form, country="America"))
    assert village.service.amend().name == "Sample Village"
    assert "listed twice" in words(await village.steward.submit("/settings", **form, country="us"))
    assert "See who on the Members page" in await village.steward.words("/")
    listed = (await village.steward.get("/members")).text.partition("Listed twice")[2].partition("</section>")[0]
    assert all(f"/members/{id}" in listed for id in ids)
    await village.steward.submit(f"/members/{ids[0]}", do="erase")
    assert "Listed twice" not in await village.steward.words("/members")

    preview = await village.steward.submit("/import", file=b"name,phone\nUdo,202 555 0102\nUdo,1 202 555 0102\n")
    assert "Is the same person as in row 2." in words(preview)


async def test_the_country_is_chosen_by_its_name_in_the_readers_language(village):
    await village.steward.submit("/settings", do="charter", name="Village", seats="3", country="AT")
    assert '<option value="AT" selected>Austria</option>' in (await village.steward.get("/settings")).text
    german = (await village.steward.get("/settings", headers={"Accept-Language": "de"})).text
    assert german.index(">Norwegen<") < german.index('"AT" selected>Österreich<') < german.index(">Polen<")
    await village.steward.submit("/settings", do="charter", name="Village", seats="3", country="")
    assert village.service.roster.country() == ""
