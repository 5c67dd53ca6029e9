"""No tick stands beside a figure that seems to contradict it."""

import re
from dataclasses import replace

import pytest

from node.views.assemblies import ChildShare
from tests.node.web.support import add_people

MINIMUM = "A guaranteed minimum"
ROUNDED, GIVEN_UP, UNLUCKY = "a seat cannot be split", "people gave up seats", "could not promise a minimum"


def ticked(page):
    return re.findall(r'<li><span class="medal small">.*?<p><b>(.*?)</b>', page, re.DOTALL)


def rows(page):
    listed = page.partition('<ul class="shares">')[2].partition("</ul>")[0]
    return {re.search("<bdi>(.*?)</bdi>", row)[1]: row for row in listed.split("<li>")[1:]}


@pytest.fixture
async def valley(cluster, serve):
    """Five seats for two halves: one gets three, and the other two."""
    top = await cluster.add("valley", federation=True, seats=5)
    for name, numbers in (("north", range(4)), ("south", range(4, 8))):
        add_people(await cluster.add(name, seats=4), numbers)
    await cluster.federate({"valley": ["north", "south"]})
    await top.draw()
    return await serve(top)


async def shown(site):
    return [(await site.steward.get("/assemblies")).text, (await site.public.get("/")).text]


@pytest.mark.slow
async def test_less_than_a_share_is_explained_and_less_than_a_minimum_loses_its_tick(valley, cluster):
    fewer, more = sorted(valley.service.assemblies().assemblies[0].children, key=lambda one: one.held)
    for page in await shown(valley):
        assert "has 2 seats · share 2.50 · minimum 2" in rows(page)[fewer.child] and ROUNDED in rows(page)[fewer.child]
        assert "<small>" not in rows(page)[more.child]
        assert MINIMUM in ticked(page) and "A fair share, on average" in ticked(page)

    for member in cluster[fewer.child].roster.search()[0][:3]:
        cluster[fewer.child].decline(member.id)
    await cluster.until(lambda: len(valley.service.show()["vacancies"]) == 3)
    checked = (await valley.steward.submit("/check", file=valley.service.export())).text
    for page in await shown(valley):
        assert "has 1 seat · share 2.50 · minimum 2" in rows(page)[fewer.child] and GIVEN_UP in rows(page)[fewer.child]
    for page in (*await shown(valley), checked):
        assert "A minimum is no longer met" in page and "The same chance for everyone" in ticked(page)
        assert not any("minimum" in title for title in ticked(page))


@pytest.mark.slow
@pytest.mark.parametrize("floors", ["none", "minus-one"])
async def test_a_draw_that_promised_no_minimum_has_no_tick_for_one(valley, floors, monkeypatch):
    term = valley.service.assemblies()
    unlucky = replace(
        term.assemblies[0], children=[ChildShare("north", 1, 2.5, 2, 1), ChildShare("south", 4, 2.5, 2, 4)]
    )
    term = replace(term, assemblies=[unlucky], guarantees=replace(term.guarantees, floors=floors))
    monkeypatch.setattr(valley.service, "assemblies", lambda: term)
    page = (await valley.steward.get("/assemblies")).text
    assert UNLUCKY in rows(page)["north"] and ticked(page)
    assert not any("minimum" in title for title in ticked(page))
