"""Three communities fill a federation's seats, though two in three people decline or stay silent.

Stewards use a real browser at a phone's size. Members follow the link that they were really sent, by plain HTTP.
"""

import os
import re
from dataclasses import dataclass, field
from urllib.parse import unquote

from playwright.async_api import expect

from node.seats.holders import holders
from protocol.verify import verify_record
from tests.node.seats.post_office import SENDER
from tests.node.web.person import Person
from tests.node.web.support import Site, eventually, hidden

COMMUNITIES = ("north", "south", "east")
NAMES = " ".join((*COMMUNITIES, "valley Sample Person"))
SEATS = int(os.environ.get("ASSEMBLY_ROOM") or 6)
LOCAL_SEATS, MEMBERS, ANSWER_SECONDS = -(-SEATS // 3) + 1, 90, 1800


@dataclass
class Community:
    site: Site
    # Only where there is no mail.
    steward: Person | None
    links: dict[str, str] = field(default_factory=dict)
    taps: int = 0

    def awaited(self):
        return [one for one in holders(self.site.service.node) if one.awaited]

    def untold(self):
        return [one for one in self.awaited() if any(seat.answer.told_at is None for seat in one.awaited)]

    def button(self, holder, name):
        row = self.steward.page.get_by_role("group", name=holder.member.name, exact=True)
        return row.get_by_role("button", name=self.steward.says(name), exact=True)

    async def text_the_untold(self):
        if self.untold() and not all([await self.button(one, "SMS").count() for one in self.untold()]):
            await self.steward.page.reload()
            self.taps += 1
        for holder in self.untold():
            async with self.steward.page.expect_response(lambda one: one.request.method == "POST") as sent:
                await self.button(holder, "SMS").tap()
            self.taps += 1
            message = unquote((await sent.value).headers["location"])
            assert message.startswith(f"sms:{holder.member.phone}?body=")
            self.links[holder.member.id] = re.search(r"http\S+", message)[0]


def habit(holder):
    return ("accept", "decline", "silent")[int(holder.member.name.split()[-1]) % 3]


async def federate(cluster, serve, office, by_mail, language):
    valley = await cluster.add("valley", federation=True, seats=SEATS)
    sites = {}
    for place, name in enumerate(COMMUNITIES):
        service = await cluster.add(name, seats=LOCAL_SEATS)
        for number in range(100 * place, 100 * place + MEMBERS):
            service.roster.add(f"Sample Person {number}", f"person{number}@example.org", f"+447700900{number:03}")
        service.amend(answer_within=ANSWER_SECONDS, language=language)
        service.invitation(when="2030-03-02", where=name)
        sites[name] = await serve(service)
        if name in by_mail:
            service.mail(server=office.url, sender=SENDER, automatic=True)
    await cluster.federate({"valley": COMMUNITIES})
    await cluster.settle()
    return await serve(valley), sites


async def play(browser, cluster, serve, office, by_mail, language):
    """Returns, for each community, the steward's taps after the first telling, and the seats that were refilled."""
    valley, sites = await federate(cluster, serve, office, by_mail, language)
    organiser = await Person.at(browser, "phone", valley.pages.steward_link, language, names=NAMES)
    await organiser.go_to_section("Assemblies")
    await organiser.go("Invitation")
    await organiser.type("What it is for", "Sample valley")
    await organiser.press("Save")
    await organiser.inspects("invitation", "Saved.")
    await valley.service.draw()
    await cluster.settle()
    communities = {}
    for name, site in sites.items():
        steward = None if name in by_mail else await organiser.meets(site.pages.steward_link)
        communities[name] = Community(site, steward)
        if steward:
            await steward.go("See the answers")
            await steward.go("Tell people and record answers")
            await communities[name].text_the_untold()
            communities[name].taps = 0

    def verify(service):
        assert verify_record(service.export()).line["assemblies"] == service.show()["assemblies"]

    await _look_around(organiser, communities.values())
    while True:
        for one in communities.values():
            await _answer(one, office, verify)
        if all(not one.untold() and {*map(habit, one.awaited())} <= {"silent"} for one in communities.values()):
            if not any(one.awaited() for one in communities.values()):
                break
            cluster.clock.run(ANSWER_SECONDS + 40, *(site.service for site in sites.values()))
            await cluster.settle()
            verify(valley.service)
    await cluster.settle()
    verify(valley.service)
    await organiser.go("Answers")
    await organiser.inspects("answers-full", "Every seat is filled and confirmed.")
    await cluster.until(lambda: all(room.confirmed == room.seats for room in valley.service.attendance().assemblies))
    rows = (await organiser.download("Download the confirmed list")).decode().splitlines()[1:]
    assert len(rows) == SEATS and all(int(re.search(r"Person (\d+)", row)[1]) % 3 == 0 for row in rows)
    await organiser.page.goto(valley.pages.member_url)
    await organiser.inspects("responses", "How people responded")
    rates = verify_record(valley.service.export()).responses
    assert [one["sitting"] for one in rates] == [LOCAL_SEATS] * 3
    lost = [loss for each in valley.service.node.protocol.history.sitting().losses().values() for loss in each]
    return {
        name: (one.taps, sum(loss.declared_by == cluster.homes[name].key for loss in lost))
        for name, one in communities.items()
    }


async def _answer(community, office, verify):
    """Everyone who has been told does what they always do. Where there is no mail, a no comes by phone."""
    site, steward = community.site, community.steward
    await (community.text_the_untold() if steward else eventually(lambda: not community.untold()))
    for holder in community.awaited():
        if habit(holder) == "decline" and steward:
            # Their row may be the old one, or among the untold, if they have gained a seat meanwhile.
            await community.text_the_untold()
            await expect(community.button(holder, "Said no")).to_be_visible()
            async with steward.page.expect_navigation():
                await community.button(holder, "Said no").tap()
            community.taps += 1
        elif habit(holder) != "silent":
            link = community.links[holder.member.id] if steward else office.link(holder.member.email)
            page = await site.public.get(link)
            form = {name: hidden(page, name) for name in ("token", "draw", "seats")}
            assert (await site.public.post(link, data=form | {"do": habit(holder)})).status_code == 200
        if habit(holder) == "decline":
            verify(site.service)


async def _look_around(organiser, communities):
    await organiser.go("Answers")
    await organiser.inspects("answers", "These seats, by where they come from")
    last = list(communities)[-1]
    holder = max(last.awaited(), key=lambda one: len(one.awaited))
    member = await organiser.meets(last.site.pages.member_url + last.site.path_of(holder.member.id))
    await member.inspects("asked", "Please say whether you will take part.")
    if last.steward:
        await last.steward.page.goto(last.steward.page.url.partition("?")[0])
        await last.steward.inspects("tell", "Told, no answer yet")
