import os

from tests.node.seats.conftest import clock, office  # noqa: F401
from tests.node.web import full_room
from tests.node.web.person import Person
from tests.node.web.support import eventually


async def test_a_room_fills_with_mail_and_without(browser, cluster, serve, office):  # noqa: F811
    language = os.environ.get("ASSEMBLY_LANGUAGE") or "en"
    by_mail = os.environ.get("ASSEMBLY_BY_MAIL", "north south").split()
    costs = await full_room.play(browser, cluster, serve, office, by_mail, language)
    print("Taps and replacements:", costs, "Messages:", len(office.received))
    told = [(one["To"], one["Subject"]) for one in office.received]
    assert len(told) == len(set(told))
    assert all(taps <= 2 * replacements for taps, replacements in costs.values())


async def test_telling_by_hand_in_a_browser_with_and_without_scripts(browser, village):
    service, language = village.service, os.environ.get("ASSEMBLY_LANGUAGE") or "ar"
    service.amend(seats=4, language=language)
    await service.draw()

    def told():
        return service.attendance().assemblies[0].told

    plain = await Person.at(browser, "phone", village.pages.steward_link, language, java_script_enabled=False)
    await plain.page.goto(str(village.steward.base_url.join("/tell")))
    async with plain.page.expect_request(lambda one: one.url.startswith("mailto:")):
        await plain.page.get_by_role("button", name=plain.says("Email")).first.tap(no_wait_after=True)
    assert told() == 1 and plain.mishaps == []

    steward = await Person.at(browser, "phone", village.pages.steward_link, language, names="Sample Person Village")
    # Chromium on Linux has no share sheet. The first share is cancelled.
    await steward.page.add_init_script(
        "navigator.share = async ({text}) => { if (!(window.tries = [...(window.tries ?? []), text])[1]) throw 0; }"
    )
    await steward.page.goto(str(village.steward.base_url.join("/tell")))
    await steward.page.get_by_role("button", name=steward.says("Send by another app")).first.tap()
    message = await steward.page.evaluate("tries[0]")
    assert "/m/" in message and "\ufffd" not in message and told() == 1
    await steward.press("Send by another app")
    await eventually(lambda: told() == 2)
    await steward.press("Print letters for all of these")
    await steward.inspects("letters", "These people now count as told.")
    assert "\ufffd" not in await steward.page.inner_text("main")
    assert told() == 4 and (await steward.page.pdf()).count(b"/Type /Page\n") == 2
