"""A federation that serves its pages, over a community that looks in now and then."""

import re
import time
from contextlib import AsyncExitStack, asynccontextmanager

from node.seats.holders import holders, note
from node.seats.links import link_of
from node.seats.lodging import stored_lodging
from node.system.http.server import HttpServer
from node.web.pages import Pages
from tests.node.web.support import Client, hidden, words

ANSWER_WITHIN = 600
YEAR = 366 * 24 * 3600


class Valley:
    def __init__(self, cluster) -> None:
        self.cluster = cluster
        self.skipped = 0
        self.serving = AsyncExitStack()
        cluster.clock = lambda: time.time() + self.skipped

    @property
    def parent(self):
        return self.cluster["valley"]

    @property
    def north(self):
        return self.cluster["north"]

    @property
    def shelf(self):
        return self.parent.running.desk.shelf

    def key(self, name):
        return self.cluster.homes[name].key

    async def open_pages(self):
        self.pages = await self.serving.enter_async_context(Pages(self.parent, HttpServer()))
        await self.pages.start({"member_pages": "on"})
        self.browser = await self.serving.enter_async_context(Client(self.pages.member_url))

    async def stop_parent(self):
        await self.serving.aclose()
        await self.cluster.stop("valley")

    async def start_parent(self):
        await self.cluster.start("valley")
        await self.open_pages()

    async def draw(self):
        term = (await self.parent.draw(wait=0))["term"]
        await self.cluster.until(lambda: self.shelf.terms.get(self.key("north")) == term, 20)

    @asynccontextmanager
    async def visit(self, *, is_honest=True):
        """North runs for as long as it has anything to do."""
        await self.cluster.start("north")
        await self.cluster.until(lambda: self.north.running.caller._calls, 20)
        await self.in_step(is_honest=is_honest)
        yield self.north
        await self.in_step(is_honest=is_honest)
        await self.cluster.stop("north")

    async def in_step(self, *, is_honest=True):
        def has_nothing_left():
            self.north.catch_up()
            if self.north.secretary.watch():
                return False
            lodging, held = stored_lodging(self.north.node), self.shelf.digests.get(self.key("north"))
            is_left = lodging.digests == ([held.hex()] if held else []) and bool(held) == bool(lodging.parent)
            return is_left and not (is_honest and self.shelf.untaken(self.key("north"))) and self.cluster.agree()

        await self.cluster.until(has_nothing_left, 20)

    def tell(self):
        """The links of everyone who is awaited, those with the most seats first."""
        seated = sorted(holders(self.north.node), key=lambda one: -len(one.seats))
        for holder in seated:
            note(self.north.node, holder, "told_at")
        self.north.secretary.watch()
        return {one.member.id: link_of(self.north.node, one.member.id) for one in seated if one.awaited}

    def let_pass(self, seconds):
        """At the parent, which stays awake."""
        for step in [0, *[20] * (seconds // 20)]:
            self.skipped += step
            self.parent.running.desk.tick(pages_are_up=self.parent.secretary.pages_are_up())

    async def read(self, link):
        return words(await self.browser.get(link))

    async def answer(self, link, do, **fields):
        form = await self.browser.get(link)
        seats = re.search(r'name="seats" value="([^"]*)"', form.text)
        fields = {"token": hidden(form, "token"), "do": do, "seats": seats[1] if seats else ""} | fields
        return await self.browser.post(link, data=fields)

    def standings(self):
        return {one.member.id: {seat.name: seat.is_accepted for seat in one.seats} for one in holders(self.north.node)}

    def vacancies(self):
        return [(one["member"], one["reason"], one.get("from")) for one in self.parent.show()["vacancies"]]
